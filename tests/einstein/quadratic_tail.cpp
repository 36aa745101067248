// The late power laws of a wave on Schwarzschild, at first and second order in its amplitude.
#include <doctest/doctest.h>

#include <cstdio>

#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"

namespace quadratic_tail_tests {

using namespace scriplus;

// The pulse has odd parity, so a reflection reverses its amplitude. The imaginary part of a mode
// (l, 0) of even l then holds the odd orders, and its real part the even ones.
constexpr int linear = 0, quadratic_2 = 1, quadratic_4 = 2;  // of the strain at scri
constexpr int at_radius = 3, columns = 6;                    // the same of Psi4 follow
using Row = std::array<double, columns>;

// The times rise by a constant factor, so means and differences of a power law keep its exponent.
constexpr double first_time = 160, factor = 1.02, radius = 20;
constexpr int samples = 80, span = 8;
// Each sample is a mean, since the quadratic Psi4 is not far above its round-off.
constexpr int looks = 16;

class Tail {
 public:
  Tail(double amplitude, int points) {
    // A broad pulse at R = 8 leaves a far larger tail than one at the horizon.
    const auto profile = [](long double x) {
      const long double y = 8 / 1.8L * x;
      return std::pow(y * std::exp(1 - y), 10);
    };
    einstein::BlackHole<> hole(ringdown::settling_gauge(),
                               {.radial = points,
                                .lmax = 4,
                                .axisymmetric = true,
                                .inner_radius = 1.8,
                                .interfaces = {5, 12, 40, 200},
                                .alpha = 1},
                               {{.l = 2,
                                 .m = 0,
                                 .parity = einstein::Parity::odd,
                                 .amplitude = amplitude,
                                 .profile = profile}},
                               {.threads = 1, .integrator = Integrator::exponential});
    for (int k = 0; k < samples; ++k) {
      Row& row = rows_.emplace_back();
      for (int look = 0; look < looks; ++look) {
        hole.advance_to(time(k + (look + 0.5) / looks - 0.5));
        double* to = row.data();
        for (const auto& f : {hole.strain(), hole.weyl(4, radius)}) {
          for (const double value : {f(2, 0).imag(), f(2, 0).real(), f(4, 0).real()}) {
            *to++ += value / looks;
          }
        }
      }
    }
    // For docs/plots/spectroscopy.py: the time, the rates, and their exponents.
    for (int k = 0; k + 3 * span <= samples; ++k) {
      std::printf("tail %g %d %.1f", amplitude, points, time(k + 1.5 * span - 0.5));
      for (int c = 0; c < columns; ++c)
        std::printf(" %.6e",
                    change(c, k + span / 2) / (time(k + 2 * span - 0.5) - time(k + span - 0.5)));
      for (int c = 0; c < columns; ++c) std::printf(" %.4f", local(c, k));
      std::printf("\n");
    }
  }

  // That of the approach to the final value, which is the memory at scri.
  [[nodiscard]] double exponent(int column, double t) const {
    return local(column, static_cast<int>(std::lround(std::log(t / first_time) / std::log(factor) -
                                                      1.5 * span + 0.5)));
  }

 private:
  static double time(double k) { return first_time * std::pow(factor, k); }

  [[nodiscard]] double change(int column, int first) const {
    double sum = 0;
    for (int k = first; k < first + span; ++k) sum += rows_.at(k + span)[column] - rows_[k][column];
    return sum / span;
  }
  [[nodiscard]] double local(int column, int first) const {
    return std::log(std::abs(change(column, first + span) / change(column, first))) /
           (span * std::log(factor));
  }

  std::vector<Row> rows_;
};

// Where a local exponent goes if it nears its limit like 1 / t.
double limit(const Tail& tail, int column) {
  return (490 * tail.exponent(column, 490) - 305 * tail.exponent(column, 305)) / (490 - 305);
}

Tail checked_at_scri(double amplitude, int points) {
  const Tail tail(amplitude, points);
  CHECK(std::abs(limit(tail, linear) + 4) < 0.1);  // Price's law
  CHECK(std::abs(limit(tail, quadratic_2) + 4) < 0.1);
  // Price's law for l = 4 would be -6.
  for (const double t : {260, 281, 305}) CHECK(std::abs(tail.exponent(quadratic_4, t) + 5.2) < 0.4);
  return tail;
}

TEST_SUITE("long") {
  TEST_CASE("the quadratic tail") {
    const Tail tail = checked_at_scri(0.12, 130);
    for (const double t : {330, 357, 386}) {
      CHECK(std::abs(tail.exponent(at_radius + linear, t) + 7.25) < 0.1);
      CHECK(std::abs(tail.exponent(at_radius + quadratic_2, t) + 7.25) < 0.45);
    }
  }
  TEST_CASE("the quadratic tail on a coarser grid") { checked_at_scri(0.12, 100); }
  TEST_CASE("the quadratic tail of a weaker wave") { checked_at_scri(0.04, 100); }
}

}  // namespace quadratic_tail_tests
