// Einstein's equations with the areal radius as coordinate, against the same with R.
#include <doctest/doctest.h>

#include <memory>

#include "larger.hpp"
#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/equations.hpp"

namespace scriplus::areal_einstein_tests {
namespace {

struct Signal {
  std::vector<double> strain;
  double stretch = 0;  // the largest Rc - R
};

// The pulse does not solve the constraints. Both runs start from the same slice, as Rc = R on it.
Signal evolve(const Map auto& map, int radial) {
  const std::unique_ptr<System> system(
      new System(einstein::equations(einstein::SettlingGauge{}, einstein::UglyAddition{}, map)));
  BasicEvolution<> run(interpret(*system),
                       {.radial = radial, .lmax = 6, .axisymmetric = true, .inner_radius = 1.8},
                       {.courant = 0.5, .threads = 1});
  run.set(einstein::J, [](const Event& e) {
    return 4.8 * gaussian(e.x, 0.25, 0.15) * pow(e.x, 4) * e.Z(2, 2, 0);
  });
  Signal signal;
  for (auto& now : run.until(15, {.every = 1})) {
    signal.strain.push_back(now.at_scri(einstein::J).mode(2, 0));
    signal.stretch = scriplus::testing::larger(signal.stretch, now.largest(Rc - R));
  }
  return signal;
}

TEST_CASE("the areal radius gives Einstein's strain too" * doctest::test_suite("long")) {
  const auto difference = [](int radial) {
    const Signal plain = evolve(einstein::slices, radial);
    const Signal areal = evolve(Areal{einstein::slices}, radial);
    double peak = 0, largest = 0;
    for (std::size_t k = 0; k < plain.strain.size(); ++k) {
      peak = scriplus::testing::larger(peak, std::abs(plain.strain[k]));
      largest = scriplus::testing::larger(largest, std::abs(plain.strain[k] - areal.strain[k]));
    }
    MESSAGE(radial, " radii: strain ", peak, ", Rc - R ", areal.stretch, ", difference ", largest);
    CHECK(peak > 0.01);
    CHECK(areal.stretch > 1e-4);
    return largest;
  };
  const double coarse = difference(20), fine = difference(32);
  CHECK(fine < 1e-9);
  CHECK(fine < coarse / 10);
}

}  // namespace
}  // namespace scriplus::areal_einstein_tests
