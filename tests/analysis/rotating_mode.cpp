#include <doctest/doctest.h>

#include <scriplus/analysis/rotating_mode.hpp>

namespace rotating_mode_tests {
namespace {

using namespace std::complex_literals;
using Complex = std::complex<double>;

auto fit(double spacing, double sense, auto signal) {
  std::vector<double> times;
  std::vector<Complex> values;
  for (int k = 0; k * spacing <= 150; ++k) {
    times.push_back(k * spacing), values.push_back(signal(k * spacing));
  }
  return scriplus::fit_rotating_mode(times, values, sense);
}

Complex mode(Complex frequency, double t) { return std::exp(-1i * frequency * t); }

constexpr Complex prograde{0.5326, -0.0808}, retrograde{0.3098, -0.0887};

}  // namespace

TEST_CASE("each sense of rotation has its own dominant mode") {
  // The retrograde mode is the louder, and a weak one is almost the mirror of the prograde.
  const auto signal = [](double t) {
    return 0.2 * mode(prograde, t) + 1i * mode(-conj(retrograde), t) +
           0.03 * mode({-0.535, -0.092}, t) + 0.5 * mode({0.521, -0.244}, t) +
           0.01 * mode({0.759, -0.084}, t) + 0.1 / std::pow(1 + t / 10, 4);
  };
  for (const double spacing : {0.25, 1.0}) {
    for (const auto& [sense, known] : {std::pair{2.0, prograde}, {-1.0, retrograde}}) {
      const auto found = fit(spacing, sense, signal);
      REQUIRE(found);
      CHECK(abs(found->frequency - known) < found->error);
      CHECK(found->error < 1e-7);
    }
  }
}

TEST_CASE("there is no rotating mode in the wrong sense, a tail, a growing wave or nothing") {
  const auto one = [](double t) { return mode(prograde, t); };
  CHECK(abs(fit(1, 1, one).value().frequency - prograde) < 1e-10);
  CHECK(!fit(1, -1, one));
  CHECK(!fit(1, 1, [](double t) { return Complex(1 / (1 + t * t)); }));
  CHECK(!fit(1, 1, [](double t) { return mode({0.5, 0.01}, t); }));
  CHECK(!fit(1, 1, [](double) { return Complex(); }));
}

}  // namespace rotating_mode_tests
