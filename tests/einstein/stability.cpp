// Schwarzschild on the grid: it stays put, and it does not amplify noise.
#include <doctest/doctest.h>

#include <random>

#include "larger.hpp"
#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"

namespace stability_tests {
namespace {

using namespace scriplus;
using Hole = einstein::BlackHole<>;

Hole unperturbed(bool paper, int lmax, bool axisymmetric) {
  return {paper ? ringdown::paper_gauge() : ringdown::settling_gauge(),
          {.radial = 24,
           .lmax = lmax,
           .axisymmetric = axisymmetric,
           .inner_radius = einstein::excision_radius},
          {},
          {.threads = 1}};
}

double largest(const Planes<double>& state) {
  double size = 0;
  for (const double value : state.storage()) size = testing::larger(size, std::abs(value));
  return size;
}

}  // namespace

void check_stays_put(double end) {
  for (const bool paper : {false, true}) {
    Hole hole = unperturbed(paper, 2, false);
    double worst = 0;
    for (const auto& slice : hole.until(end, {.every = 10}))
      worst = testing::larger(worst, largest(slice.state()));
    MESSAGE("paper's gauge: ", paper, ", largest variable ", worst);
    CHECK(worst < 1e-9);
    CHECK(std::abs(hole.bondi_mass() - 1) < 1e-9);
  }
}

TEST_CASE("Schwarzschild stays put") { check_stays_put(40); }
TEST_CASE("Schwarzschild stays put until t = 500" * doctest::test_suite("long")) {
  check_stays_put(500);
}

TEST_CASE("noise in every variable and harmonic does not grow exponentially" *
          doctest::test_suite("long")) {
  for (const bool paper : {false, true}) {
    Hole hole = unperturbed(paper, 3, false);
    // The right-hand side of any state is zero in just the harmonics that a spin weight lacks.
    std::mt19937 random(3);
    std::uniform_real_distribution<double> noise(-1e-10, 1e-10);
    Planes<double> y = hole.state(), rate = y;
    for (double& value : y.storage()) value = noise(random);
    hole.right_hand_side(0, y, rate);
    for (std::size_t k = 0; k < y.size(); ++k)
      hole.state().data()[k] = rate.data()[k] == 0 ? 0 : y.data()[k];

    // Noise moves the hole and the coordinates, which drift like a power of t. So the rate of
    // growth must fall, where that of an exponential would stay.
    std::vector<double> peak(4);
    for (const auto& slice : hole.until(1000, {.every = 5})) {
      double& of_quarter = peak[std::min(3, static_cast<int>(slice.time() / 250))];
      of_quarter = testing::larger(of_quarter, largest(slice.state()));
    }
    MESSAGE("paper's gauge: ", paper, ", peaks ", peak[0], " ", peak[1], " ", peak[2], " ",
            peak[3]);
    CHECK(std::log(peak[3] / peak[2]) < 0.8 * std::log(peak[2] / peak[1]));
    CHECK(peak[3] < 1e-4);
  }
}

TEST_CASE("an excision surface outside the horizon is refused") {
  CHECK_THROWS_WITH_AS(
      Hole(ringdown::settling_gauge(), {.radial = 16, .lmax = 2, .inner_radius = 2.1}, {}),
      doctest::Contains("the excision surface is not outflow at R = 2.1"), std::invalid_argument);
}

TEST_CASE("an axisymmetric grid, and two threads, give the results of the whole sphere") {
  const auto strain = [](bool axisymmetric, int threads) {
    Hole hole(
        ringdown::settling_gauge(),
        {.radial = 20,
         .lmax = 4,
         .axisymmetric = axisymmetric,
         .inner_radius = einstein::excision_radius},
        {{.l = 2, .m = 0, .amplitude = 0.05}, {.l = 3, .m = 0, .parity = einstein::Parity::odd}},
        {.time_step = 0.05, .threads = threads, .integrator = Integrator::exponential});
    hole.advance_to(8);
    return hole.strain()(3, 0);
  };
  const std::complex<double> whole = strain(false, 1);
  CHECK(std::abs(whole) > 1e-5);
  CHECK(std::abs(strain(true, 1) - whole) < 1e-12);
  CHECK(strain(false, 2) == whole);
}

TEST_CASE("both integrators converge at fourth order to the same wave") {
  const auto strain = [](Integrator integrator, double step) {
    Hole hole(
        ringdown::settling_gauge(),
        {.radial = 20, .lmax = 4, .axisymmetric = true, .inner_radius = einstein::excision_radius},
        {{.m = 0, .amplitude = 0.05}}, {.time_step = step, .integrator = integrator});
    std::vector<double> wave;
    for (auto slices = hole.until(20); slices != slices.end(); ++slices)
      wave.push_back(hole.strain()(2, 0).real());
    return wave;
  };
  const std::vector<double> finest = strain(Integrator::runge_kutta, 1.0 / 256);
  const auto error = [&](Integrator integrator, double step) {
    double worst = 0;
    for (int k = 0; const double h : strain(integrator, step))
      worst = testing::larger(worst, std::abs(h - finest[k++]));
    return worst;
  };
  for (const Integrator integrator : {Integrator::runge_kutta, Integrator::exponential}) {
    const double order = std::log2(error(integrator, 1.0 / 32) / error(integrator, 1.0 / 64));
    MESSAGE("order ", order);
    CHECK(order > 3.7);
  }
}

}  // namespace stability_tests
