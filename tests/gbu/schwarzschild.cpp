// A scalar field on a black hole: its ringing, and its tail.
#include <doctest/doctest.h>

#include <complex>

#include "gbu/composed.hpp"
#include "gbu/eigenvalues.hpp"
#include "larger.hpp"
#include "scriplus/scriplus.hpp"

namespace scriplus::schwarzschild_tests {
namespace {

constexpr Field<"g"> g;
constexpr System scalar = compose(Schwarzschild{}, Hyperboloidal{.mass = 1, .lead = 0}, good(g));

// M omega for l = 0, 1 and 2, by Leaver's method.
constexpr std::complex<double> published[] = {
    {0.1104549391, -0.1048957171}, {0.2929361333, -0.0976599889}, {0.4836438722, -0.0967587760}};

// From a frequency to the nearest of a stable spectrum.
double distance(const std::vector<std::complex<double>>& spectrum, std::complex<double> frequency) {
  double nearest = HUGE_VAL, growth = -HUGE_VAL;
  for (const std::complex<double> rate : spectrum) {
    nearest = scriplus::testing::smaller(nearest,
                                         std::abs(std::complex<double>(0, 1) * rate - frequency));
    growth = scriplus::testing::larger(growth, rate.real());
  }
  MESSAGE("the frequency ", frequency.real(), " is off by ", nearest);
  CHECK(growth < 1e-9);
  return nearest;
}

TEST_CASE("a scalar has the quasinormal frequencies of Schwarzschild") {
  Evolution<scalar> run({.radial = 48, .lmax = 2, .axisymmetric = true, .inner_radius = 1.8},
                        {.time_step = 1, .threads = 1});
  const auto spectra = testing::spectra(run);
  for (const int l : {0, 1, 2}) CHECK(distance(spectra[l], published[l]) < 1e-7);
}

TEST_CASE("the quasinormal frequency does not depend on the map") {
  const auto check = [](const Map auto& map, const std::vector<double>& interfaces) {
    const testing::Composed system(Schwarzschild{}, map, good(g));
    BasicEvolution<> run(interpret(system),
                         {.radial = 48,
                          .lmax = 2,
                          .axisymmetric = true,
                          .inner_radius = 1.8,
                          .interfaces = interfaces},
                         {.time_step = 1, .threads = 1});
    CHECK(distance(testing::spectra(run)[2], published[2]) < 1e-7);
  };
  check(Hyperboloidal{.n = 1.5, .mass = 1}, {});
  check(Layer{.mass = 1}, {4});
  check(RegularOrigin{.width = 3, .mass = 1}, {});
}

TEST_CASE("late tails follow Price's law" * doctest::test_suite("long")) {
  constexpr double end = 1000, near = 5;
  for (const int l : {0, 1}) {
    Evolution<scalar> run(
        {.radial = 96, .lmax = l, .axisymmetric = true, .inner_radius = 1.8, .interfaces = {20}},
        {.threads = 1});
    // The data are not static and have no Newman-Penrose constant; either would change the tail.
    run.set(g, [l](const Event& e) { return (1 + e.t) * gaussian(e.R, 3, 1.5) * e.Y(l, 0); });
    run.advance_to(end);
    const double at_scri = end * run.rate_at_scri(g).mode(l, 0) / run.at_scri(g).mode(l, 0);
    const double inside =
        end * run.at_radius(R * d_T(g), near).mode(l, 0) / run.at_radius(R * g, near).mode(l, 0);
    MESSAGE("l = ", l, ": the exponent is ", at_scri, " at scri and ", inside, " inside");
    CHECK(std::abs(at_scri / -(l + 2) - 1) < 0.02);
    CHECK(std::abs(inside / -(2 * l + 3) - 1) < 0.02);
  }
}

}  // namespace
}  // namespace scriplus::schwarzschild_tests
