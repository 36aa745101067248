// The engine's error control on Einstein's equations.
#include <doctest/doctest.h>

#include "larger.hpp"
#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"

namespace scriplus::einstein::error_control {

TEST_CASE("the exponential method is beyond third order in the mass at scri") {
  const auto masses = [](double step) {
    BlackHole<> hole(ringdown::settling_gauge(),
                     {.radial = 32, .lmax = 2, .axisymmetric = true, .inner_radius = 1.8},
                     {{.l = 2, .m = 0, .amplitude = 0.1}},
                     {.time_step = step, .threads = 1, .integrator = Integrator::exponential});
    std::vector<double> result;
    for ([[maybe_unused]] auto& now : hole.until(6, {.every = 0.5}))
      result.push_back(hole.bondi_mass());
    return result;
  };
  std::vector<double> changes, before = masses(0.125);
  for (const double step : {0.0625, 0.03125, 0.015625}) {
    const std::vector<double> after = masses(step);
    double& change = changes.emplace_back(0);
    for (std::size_t k = 0; k < after.size(); ++k)
      change = testing::larger(change, std::abs(after[k] - before[k]));
    before = after;
  }
  MESSAGE("the orders are ", std::log2(changes[0] / changes[1]), " and ",
          std::log2(changes[1] / changes[2]));
  CHECK(std::log2(changes[1] / changes[2]) > 3);
}

TEST_CASE("data that violate the constraints give a warning, and solved ones none") {
  const Grid grid{.radial = 20, .lmax = 4, .axisymmetric = true, .inner_radius = 1.8};
  const Settings quiet{.threads = 1, .on_warning = [](const std::string&) {}};
  BlackHole<> solved(ringdown::settling_gauge(), grid, {{.l = 2, .m = 0}}, quiet);
  BlackHole<> guessed(ringdown::settling_gauge(), grid, {}, quiet);
  guessed.set(J,
              [](const Event& e) { return 1e-3 * gaussian(e.x, 0.3, 0.1) * e.Z(2, 2, 0) / e.R; });
  solved.step(), guessed.step();
  CHECK(solved.warnings().empty());
  REQUIRE(guessed.warnings().size() == 1);
  CHECK(guessed.warnings()[0].find("violate Einstein's constraints") != std::string::npos);
}

TEST_CASE("a tolerance alone makes a run of a black hole") {
  BlackHole<> hole(ringdown::settling_gauge(), {.axisymmetric = true}, {{.l = 2, .m = 0}},
                   {.threads = 1, .tolerance = 1e-4});
  BlackHole<> fine(ringdown::settling_gauge(),
                   {.radial = 28, .lmax = 4, .axisymmetric = true, .inner_radius = 1.8},
                   {{.l = 2, .m = 0}}, {.threads = 1});
  hole.advance_to(8), fine.advance_to(8);
  CHECK(std::abs(hole.strain()(2, 0) / fine.strain()(2, 0) - 1.0) < 1e-4);
  CHECK(hole.estimated_error().value() < 1e-3);
}

}  // namespace scriplus::einstein::error_control
