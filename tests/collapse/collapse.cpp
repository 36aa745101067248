// The scalar field in 3D, and the parts of a spherical collapse. tests/examples has the physics.
#include <doctest/doctest.h>

#include "collapse/threshold.hpp"
#include "larger.hpp"

using namespace scriplus;
using namespace scriplus::einstein;

namespace {

constexpr double pi = std::numbers::pi;
constexpr ScalarShell collapsing{.hole_mass = 0, .amplitude = 0.08, .radius = 5, .width = 1};
constexpr CollapseSettings coarse{.points = 12, .tolerance = 1e-6};

// The mass of the 3D system's background is 1, and the total is linear in the hole's.
ScalarShell with_unit_mass(ScalarShell shell) {
  const auto total = [&](double hole) {
    shell.hole_mass = hole;
    return ShellData(shell).bondi_mass();
  };
  const double without = total(0);
  const double with = total(1);
  shell.hole_mass = (1 - without) / (with - without);
  return shell;
}

}  // namespace

TEST_CASE("in 3D the Bondi mass falls by the energy that the scalar carries off") {
  const auto imbalance = [](int radial) {
    BasicEvolution<> run(interpret(with_scalar<>),
                         {.radial = radial,
                          .lmax = 2,
                          .axisymmetric = true,
                          .inner_radius = 1.7,
                          .inner = InnerBoundary::excision,
                          .interfaces = {4, 7, 14},
                          .alpha = 3},
                         {.threads = 1, .integrator = Integrator::runge_kutta});
    ShellData(with_unit_mass({.amplitude = 0.01, .radius = 8, .width = 1.5})).set(run);
    run.advance_to(2);  // the outgoing half has left
    CHECK(run.largest(Rc * Z_psi) < 1e-6);
    CHECK(run.largest(Rc * Z_psib) < 1e-6);
    const double bondi_mass =
        run.at_radius(Rc * spherical::compactness / 2, HUGE_VAL).mode(0, 0) / std::sqrt(4 * pi);
    return std::abs((1 - bondi_mass) / run.radiated(chi) - 1);
  };
  const double fine = imbalance(128);
  CHECK(fine < 1e-4);
  CHECK(fine < imbalance(96) / 20);
}

TEST_CASE("the shear stress of a scalar that depends on angle drives J") {
  BasicEvolution<> run(interpret(with_scalar<>), {.radial = 12, .lmax = 2, .inner_radius = 1.8},
                       {.time_step = 1, .threads = 1, .integrator = Integrator::runge_kutta});
  run.set(chi, [](const Event& e) { return (e.Y(1, 1) + 2 * e.Y(1, 0)) / (e.R * e.R); });
  // The trace-free part of R_AB is -R^2 box(J) / 2, and that of d_A chi d_B chi is eth(chi)^2 / 2.
  const auto stress = 8 * pi * eth(chi) * eth(chi) / (R * R);
  CHECK(run.largest(stress) > 0.1);
  CHECK(run.largest(reduced_box(J) + stress) < 1e-12);
}

TEST_CASE("the checks refuse a gauge driver that misses the scalar's flux") {
  struct BlindGauge : SettlingGauge {
    static constexpr auto driver() { return ordinary(F1, -R * dot(d_T(J), d_T(J))); }
  } gauge;  // not const, so that the system is traced at run time
  const auto system = std::make_unique<System>(equations(gauge, WithScalar<>{}, slices, good(chi)));
  CHECK_THROWS_WITH_AS(BasicEvolution<>(interpret(*system), {.inner_radius = 1.8}),
                       doctest::Contains("field C-"), std::invalid_argument);
}

TEST_CASE("a weak shell has the energy that it would have in flat space") {
  const ScalarShell shell{.hole_mass = 0, .amplitude = 1e-6, .radius = 7, .width = 1.5};
  const double energy = 2 * pi * 1e-12 * std::sqrt(pi / 2) * (7 * 7 / 1.5 + 0.75 * 1.5);
  CHECK(std::abs(ShellData(shell).bondi_mass() / energy - 1) < 1e-8);
}

TEST_CASE("a weak shell passes through the centre as d'Alembert says") {
  const ScalarShell shell{.hole_mass = 0, .amplitude = 1e-6, .radius = 5, .width = 1};
  SphericalCollapse run(collapse::equations(), shell, {.points = 16});
  const double width = run.parameters().at("width");
  // R chi = F(T - R) - F(T + R) on T = t + W, so with no rate at t = 0, and s = +-R,
  // dF(W - s) / ds = (1 - s / W) d(s chi) / ds / 2, and scri sees F(t) at t = W - s.
  double exact = 0;
  double largest_error = 0;
  constexpr int steps = 24000;
  constexpr double ds = -24.0 / steps;
  for (int k = 0; k < steps; ++k) {
    const double s = 12 + (k + 0.5) * ds;
    const double y = std::abs(s) - shell.radius;
    exact += (1 - s / std::hypot(width, s)) / 2 * (1 - 2 * y * std::abs(s)) * std::exp(-y * y) * ds;
    if ((k + 1) % 500 != 0) continue;
    run.advance_to(std::hypot(width, s + ds / 2) - (s + ds / 2));
    largest_error =
        testing::larger(largest_error, std::abs(run.scalar() / shell.amplitude - exact));
  }
  CHECK(largest_error < 1e-5);
}

TEST_CASE("a run saved before or after the hole is cut out goes on bit for bit") {
  SphericalCollapse run(collapse::equations(), collapsing, coarse);
  std::vector<std::pair<double, std::vector<double>>> saves;
  for (const double t : {5.5, 6.5}) {
    run.advance_to(t);
    CHECK(run.has_centre() == (t < 6));
    saves.emplace_back(t, run.save());
  }
  run.advance_to(7);
  for (const auto& [t, saved] : saves) {
    SphericalCollapse resumed(collapse::equations(), collapsing, coarse);
    resumed.restore(t, saved);
    resumed.advance_to(6.5);
    resumed.advance_to(7);
    CHECK(resumed.save() == run.save());
  }
  CHECK_THROWS_AS(run.restore(0, {1, 2, 3}), std::invalid_argument);
}

TEST_CASE("a trapped sphere on a slice that violates the constraints is no horizon") {
  SphericalCollapse run(collapse::equations(), collapsing, coarse);
  CHECK(run.horizon_mass() == 0);
  run.evolution().set(rho, [](const Event& e) { return -e.t * exp(-(e.R - 2) * (e.R - 2)); });
  CHECK(run.compactness() > 1);
  CHECK_THROWS_AS(run.horizon_mass(), EvolutionError);
}

TEST_CASE("a grid too coarse for a shell just below the threshold does not say it collapses") {
  ScalarShell shell = collapsing;
  shell.amplitude = 0.0458;
  for (const int points : {6, 8, 12}) {
    bool collapses = false;
    try {
      collapses = collapse::fate(shell, {.points = points, .tolerance = 1e-3}).collapses;
    } catch (const EvolutionError&) {  // to give no verdict is right too
      continue;
    }
    CHECK_FALSE(collapses);
  }
}

TEST_CASE("the fit separates a power law from its wiggle") {
  std::vector<collapse::Sample> samples;
  for (int k = 0; k < 14; ++k) {
    const double x = -5 - 0.6 * k;
    samples.push_back({x, 2 - 0.9 * x + 0.4 * std::sin(2 * pi * x / 5.2 + 1)});
  }
  const collapse::Scaling scaling = collapse::fit_scaling(samples);
  CHECK(scaling.gamma == doctest::Approx(0.45));
  CHECK(scaling.period == doctest::Approx(5.2));
}

TEST_CASE("bad shells and settings are refused") {
  for (const ScalarShell& shell : {ScalarShell{.hole_mass = -1}, ScalarShell{.amplitude = NAN},
                                   ScalarShell{.radius = 5}, ScalarShell{.width = 0.01}}) {
    CHECK_THROWS_AS(ShellData{shell}, std::invalid_argument);
  }
  for (const CollapseSettings& settings :
       {CollapseSettings{.points = 3}, CollapseSettings{.tolerance = 0},
        CollapseSettings{.p = 0}}) {
    CHECK_THROWS_AS(SphericalCollapse(collapse::equations(), {}, settings), std::invalid_argument);
  }
}
