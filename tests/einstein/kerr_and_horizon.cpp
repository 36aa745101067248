// Kerr as a background and as a state of Einstein's equations, and the apparent-horizon finder.
#include <doctest/doctest.h>

#include <cstdio>
#include <memory>
#include <random>

#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"
#include "scriplus/systems/einstein/horizon/horizon.hpp"

namespace kerr_and_horizon_tests {
namespace {

using namespace scriplus;
using einstein::apparent_horizon;
using einstein::Parity;
using Hole = einstein::BlackHole<>;
using Triple = std::array<double, 3>;

constexpr double pi = std::numbers::pi;
constexpr Field<"u"> u;

double kerr_area(double spin) { return 8 * pi * (1 + std::sqrt(1 - spin * spin)); }

Hole kerr(double spin, Grid grid, const std::vector<einstein::Pulse>& pulses = {},
          double blend = 3) {
  grid.inner_radius = einstein::excision_radius_for(spin);
  return {ringdown::kerr_gauge(),
          grid,
          pulses,
          {.parameters = {{"spin", spin}, {"blend", blend}}, .threads = 1}};
}

// A scalar field on a fixed background.
template <Map Slices = Hyperboloidal>
BasicEvolution<> on(const Background auto& background, const Grid& grid,
                    const Slices& map = einstein::slices) {
  const std::unique_ptr<System> system(new System(compose(background, map, good(u))));
  return BasicEvolution<>(interpret(*system), grid, {.threads = 1});
}

// The flat metric plus f times the square of a null covector, which is given on T, R and the dyad.
Metric kerr_schild(const Expr& R, const Expr& f, const Four<Expr>& null) {
  const auto g = [&](int i, int j) {
    return (i != j ? 0 : i == 0 ? -1 : 1) + f * null[i] * null[j];
  };

  Metric m;
  m.E = sqrt(g(0, 1) * g(0, 1) - g(0, 0) * g(1, 1));
  m.C_plus = (m.E - g(0, 1)) / g(1, 1), m.C_minus = -(m.E + g(0, 1)) / g(1, 1);
  for (int A = 0; A < 2; ++A) {
    m.C_plus_A[A] = R * (g(0, 2 + A) + m.C_plus * g(1, 2 + A)) / m.E;
    m.C_minus_A[A] = R * (g(0, 2 + A) + m.C_minus * g(1, 2 + A)) / m.E;
  }
  const auto q = [&](int A, int B) {
    const Expr tilt = m.C_plus_A[A] * m.C_minus_A[B] + m.C_minus_A[A] * m.C_plus_A[B];
    return g(2 + A, 2 + B) + g(1, 1) * tilt / (2 * R * R);
  };
  const Expr area = sqrt(q(0, 0) * q(1, 1) - q(0, 1) * q(0, 1));
  m.Rc = R * sqrt(area);
  m.J = {(q(0, 0) - q(1, 1)) / (2 * area), q(0, 1) / area};
  return m;
}

// Kerr of mass 1 in Cartesian Kerr-Schild coordinates, anywhere and with any axis. Its horizon is
// a spheroid, and the slices cut it obliquely.
struct MovedKerr {
  Triple centre, spin;

  Metric operator()(Scope& scope) const {
    using Vector = std::array<Expr, 3>;
    const auto dot = [](const auto& v, const auto& w) {
      return v[0] * w[0] + v[1] * w[1] + v[2] * w[2];
    };
    const Expr R = scope.radius();
    Vector x, a, ray;
    std::array<Vector, 3> triad;
    for (int i = 0; i < 3; ++i) {
      x[i] = R * scope.direction(i) - centre[i], a[i] = scope(spin[i]);
      triad[0][i] = scope.direction(i);
      for (int A = 0; A < 2; ++A) triad[1 + A][i] = Position::direction_gradient(scope, i)[A];
    }
    const Expr half = (dot(x, x) - dot(a, a)) / 2, height = dot(a, x);
    const Expr r = sqrt(half + sqrt(half * half + height * height));
    for (int i = 0; i < 3; ++i) {
      const int j = (i + 1) % 3, k = (i + 2) % 3;
      ray[i] = (r * x[i] + x[j] * a[k] - x[k] * a[j] + height * a[i] / r) / (r * r + dot(a, a));
    }
    const Four<Expr> null{1, dot(ray, triad[0]), dot(ray, triad[1]), dot(ray, triad[2])};
    return kerr_schild(R, 2 / (r + height * height / (r * r * r)), null);
  }
};

// Bardeen's hole of mass 1, moved along z. Its centre is regular, and it is trapped only between
// the two radii at which (r^2 + core^2)^3 = 4 r^4.
struct MovedBardeen {
  double centre, core;

  Metric operator()(Scope& scope) const {
    const Expr R = scope.radius(), n = scope.direction(2);
    const Complex Dn = Position::direction_gradient(scope, 2);
    const Expr square = R * R - 2 * centre * R * n + centre * centre + core * core;
    return kerr_schild(
        R, 2 / (square * sqrt(square)),
        {sqrt(square - core * core), R - centre * n, -centre * Dn.re, -centre * Dn.im});
  }
};

template <class Error, class Action>
bool refuses(const std::string& words, Action action) {
  try {
    action();
  } catch (const Error& error) {
    return std::string(error.what()).find(words) != std::string::npos;
  }
  return false;
}

double distance(const std::vector<double>& x, const std::vector<double>& y) {
  double sum = 0;
  for (std::size_t k = 0; k < x.size(); ++k) sum += (x[k] - y[k]) * (x[k] - y[k]);
  return std::sqrt(sum);
}

}  // namespace

TEST_CASE("the horizon of Schwarzschild is found on every kind of grid") {
  for (const Scheme scheme : {Scheme::gauss, Scheme::lobatto, Scheme::finite_difference}) {
    Hole hole(ringdown::settling_gauge(),
              {.radial = scheme == Scheme::finite_difference ? 96 : 32,
               .lmax = 2,
               .axisymmetric = true,
               .inner_radius = 1.8,
               .scheme = scheme,
               .subdomains = 2},
              {});
    const auto horizon = apparent_horizon(hole);
    CHECK(std::abs(horizon.area / (16 * pi) - 1) < 1e-9);
    CHECK(std::abs(horizon.shape.value(1, 2).real() - 2) < 1e-9);
    CHECK(horizon.spin() < 1e-12);
  }
}

TEST_CASE("the horizon of Kerr has its area, mass and spin") {
  for (const double spin : {0.3, -0.7, 0.9}) {
    auto run = on(Kerr{1, spin},
                  {.radial = 32, .lmax = 10, .axisymmetric = spin > 0, .inner_radius = 1.3});
    const auto horizon = apparent_horizon(run);
    CHECK(std::abs(horizon.area / kerr_area(spin) - 1) < 1e-11);
    CHECK(std::abs(horizon.mass() - 1) < 1e-11);
    CHECK(std::abs(horizon.spin() - std::abs(spin)) < 1e-11);
    CHECK(std::abs(horizon.angular_momentum[2] - spin) < 1e-11);
    CHECK(std::abs(horizon.largest_radius - 1 - std::sqrt(1 - spin * spin)) < 1e-11);
  }
}

TEST_CASE("Kerr is Ricci-flat and in the gauge with any blend") {
  using namespace einstein;
  for (const auto& [spin, blend] : {std::pair{0.9, 0.0}, {0.7, 1.0}, {-0.99, 2.0}, {0.99, 6.0}}) {
    Hole hole = kerr(spin, {.radial = 8, .lmax = 4, .axisymmetric = true}, {}, blend);
    const auto largest = [&](const auto&... parts) { return std::max({hole.largest(parts)...}); };
    CHECK(largest(G_psi_psi, G_psib_psib, G_psi_psib, G_trace, G_psi_A, G_psib_A, G_AB) < 1e-11);
    CHECK(largest(Z_psi, Z_psib, Z_A) < 1e-12);
  }
}

TEST_CASE("the horizon of the fastest Kerr hole has its area and spin, for another mass") {
  const Hyperboloidal map{.mass = 2, .lead = 0};
  auto run = on(BlendedKerr{2, 0.99},
                {.radial = 32, .lmax = 14, .axisymmetric = true, .inner_radius = 2.1}, map);
  const auto horizon = apparent_horizon(run);
  CHECK(std::abs(horizon.area / (4 * kerr_area(0.99)) - 1) < 1e-10);
  CHECK(std::abs(horizon.spin() - 0.99) < 1e-10);
}

TEST_CASE("the horizon is found for another mass and another height") {
  constexpr double mass = 8, spin = 0.5;
  const Hyperboloidal map{.n = {"n", 2}, .mass = {"mass", 1}, .lead = 3};
  const std::unique_ptr<System> system(
      new System(compose(Kerr{map.mass, spin}, Tilted{map, 4 * n_z / R}, good(u))));
  const auto run_with = [&](double n) {
    return BasicEvolution<>(
        interpret(*system), {.radial = 24, .lmax = 10, .axisymmetric = true, .inner_radius = 12},
        {.parameters = {{"mass", mass}, {"n", n}}, .time_step = 1, .threads = 1});
  };
  auto run = run_with(2);
  const auto horizon = apparent_horizon(run);
  CHECK(std::abs(horizon.mass() / mass - 1) < 1e-10);
  CHECK(std::abs(horizon.spin() - spin) < 1e-10);
  CHECK(std::abs(horizon.largest_radius / mass - 1 - std::sqrt(1 - spin * spin)) < 1e-10);
  CHECK(!detail::has_standard_slices(run));
  auto stretched = run_with(1.5);
  CHECK(std::abs(apparent_horizon(stretched).mass() / mass - 1) < 1e-10);
  auto standard = on(Schwarzschild{}, {.radial = 8, .lmax = 0, .inner_radius = 1.8});
  CHECK(detail::has_standard_slices(standard));
}

TEST_CASE("a horizon that is not wholly on the grid is reported") {
  auto outside = on(Schwarzschild{}, {.radial = 16, .lmax = 2, .inner_radius = 2.5});
  CHECK(refuses<einstein::NoHorizon>("smaller inner radius", [&] { apparent_horizon(outside); }));
  auto cut = on(MovedKerr{{0, 0, 0.25}, {}}, {.radial = 16, .lmax = 4, .inner_radius = 1.875});
  CHECK(refuses<einstein::NoHorizon>("smaller inner radius", [&] { apparent_horizon(cut); }));
  auto flat = on(Minkowski{}, {.radial = 16, .lmax = 2, .inner_radius = 0}, RegularOrigin{});
  CHECK(refuses<einstein::NoHorizon>("is trapped", [&] { apparent_horizon(flat); }));
  auto areal = on(Schwarzschild{}, {.radial = 16, .inner_radius = 1.8}, Areal{einstein::slices});
  CHECK(refuses<std::invalid_argument>("einstein::slices", [&] { apparent_horizon(areal); }));
}

TEST_CASE("the horizon of a small Kerr hole is found on any map") {
  constexpr double mass = 0.01, spin = 0.6;
  const auto check = [&](const Map auto& map, std::vector<double> interfaces) {
    auto run = on(Kerr{mass, spin},
                  {.radial = 120,
                   .lmax = 8,
                   .axisymmetric = true,
                   .inner_radius = 1.5 * mass,
                   .interfaces = std::move(interfaces)},
                  map);
    const auto horizon = apparent_horizon(run);
    CHECK(std::abs(horizon.mass() / mass - 1) < 1e-10);
    CHECK(std::abs(horizon.spin() - spin) < 1e-10);
    CHECK(std::abs(horizon.largest_radius / mass - 1.8) < 1e-10);
  };
  check(RegularOrigin{.width = 10, .mass = mass}, {0.04, 0.2, 1, 5});
  check(Layer{.edge = 4, .mass = mass}, {0.04, 0.2, 1, 4});
}

TEST_CASE("the outer of two close horizons is found where no coordinate sphere is trapped") {
  // They meet at r = 1.0887, where core^2 = 16 / 27.
  const auto core_for = [](double r) { return std::sqrt(std::cbrt(4 * r * r * r * r) - r * r); };
  const auto bardeen = [](double core) {
    return on(MovedBardeen{0.375, core},
              {.radial = 96,
               .lmax = 12,
               .axisymmetric = true,
               .inner_radius = 0,
               .interfaces = {0.5, 2, 8}},
              RegularOrigin{.width = 10, .mass = 1});
  };
  for (const double radius : {1.5, 1.09}) {
    auto run = bardeen(core_for(radius));
    const auto horizon = apparent_horizon(run);
    CHECK(std::abs(horizon.area / (4 * pi * radius * radius) - 1) < 1e-8);
    CHECK(std::abs(horizon.shape.value(0, 0).real() - 0.375 - radius) < 1e-6);
  }
  auto untrapped = bardeen(1.0001 * std::sqrt(16.0 / 27));
  CHECK(refuses<einstein::NoHorizon>("is trapped", [&] { apparent_horizon(untrapped); }));
}

TEST_CASE("the horizon depends on the present state alone") {
  const Grid grid{.radial = 16, .lmax = 4};
  Hole first = kerr(0.5, grid, {{.m = 1}}), second = kerr(0.5, grid, {{.m = 1}});
  const double before = apparent_horizon(first).area;
  first.advance_to(3);
  second.restore(3, first.save());
  const auto horizon = apparent_horizon(first);
  CHECK(horizon.area > before);
  CHECK(horizon.area == apparent_horizon(second).area);
  CHECK(horizon.angular_momentum == apparent_horizon(second).angular_momentum);
}

TEST_CASE("the horizon and the vitals of a run are the same with and without its symmetry") {
  using einstein::Pulse;
  struct Case {
    double spin;
    std::vector<Pulse> pulses;
  };
  const auto later = [](long double x) { return 1500 * std::pow(x, 8) * std::pow(1 - x, 4); };
  // The last two leave an angular momentum along x and along y.
  const Case cases[] = {{0.5, {{.l = 2, .m = 2}}},
                        {0.5, {{.l = 3, .m = 3}}},
                        {0, {{.l = 2, .m = 0}, {.l = 2, .m = -1, .profile = later}}},
                        {0, {{.l = 2, .m = 0}, {.l = 2, .m = 1, .profile = later}}}};
  for (int index = 0; const Case& one : cases) {
    CAPTURE(index);
    const auto make = [&](Symmetries symmetry) {
      const Grid grid{
          .radial = 16, .lmax = 4, .inner_radius = einstein::excision_radius_for(one.spin)};
      Settings settings{.parameters = {{"spin", one.spin}}, .threads = 1};
      settings.symmetry = symmetry;
      return Hole(ringdown::kerr_gauge(), grid, one.pulses, settings);
    };
    Hole folded = make(Symmetries::automatic), whole = make(Symmetries::none);
    const auto found = apparent_horizon(folded), expected = apparent_horizon(whole);
    CHECK(std::abs(found.area / expected.area - 1) < 1e-12);
    CHECK(std::abs(found.largest_radius - expected.largest_radius) < 1e-11);
    CHECK(std::abs(found.shape.value(1, 2) - expected.shape.value(1, 2)) < 1e-11);
    for (int axis = 0; axis < 3; ++axis) {
      CHECK(std::abs(found.angular_momentum[axis] - expected.angular_momentum[axis]) < 1e-12);
    }
    if (index >= 2) CHECK(std::abs(found.angular_momentum[index - 2]) > 1e-9);
    const einstein::Vitals<> vitals = folded.vitals();
    CHECK(std::abs(vitals.bondi_mass - whole.bondi_mass()) < 1e-11);
    CHECK(std::abs(vitals.gauge_constraint - folded.gauge_constraint()) < 1e-10);
    CHECK(std::abs(vitals.reduction_constraint - folded.reduction_constraint()) < 1e-12);
    ++index;
  }
}

TEST_CASE("the wave operator of Kerr annihilates a static solution") {
  // It is log((R - r+) / (R - r-)), outside the horizon.
  const double spin = 0.8, root = 0.6;
  auto run = on(Kerr{1, spin}, {.radial = 32, .lmax = 2, .inner_radius = 3});
  const auto exact = term(
      [&](Scope& scope) { return log((scope.radius() - 1 - root) / (scope.radius() - 1 + root)); });
  CHECK(run.largest(box(exact)) < 1e-13);
  CHECK(run.largest(box(1 / R)) > 1e-3);
}

TEST_CASE("the jets of a function of position are the scope's own, on any metric") {
  Hole hole = kerr(0.5, {.radial = 12, .lmax = 2});
  hole.evaluate(term([](Scope& scope) {
    const auto position = std::make_unique<Position>(scope);
    const Complex v = Position::direction_gradient(scope, 2);
    for (const Expr& tensor : {v.re, v.im, (v * v).re, (v * v).im}) {
      const Expr x = tensor / (scope.radius() + scope.direction(2));
      const Jet fast = position->jet(scope.frame(), x), plain = scope.jet(x);
      CHECK((fast.box - plain.box).is_zero());
      for (int I = 0; I < 4; ++I) CHECK((fast.d[I] - plain.d[I]).is_zero());
    }
    return scope(1);
  }));
}

TEST_CASE("without spin the gauge for Kerr is the settling gauge") {
  const Grid grid{.radial = 16, .lmax = 4, .inner_radius = 1.8};
  const std::vector<einstein::Pulse> pulses{{2, 1, Parity::even, 0.03}, {3, -2, Parity::odd, 0.03}};
  Hole spinning = kerr(0, grid, pulses);
  Hole plain(ringdown::settling_gauge(), grid, pulses, {.threads = 1});
  spinning.advance_to(2), plain.advance_to(2);
  const auto state = [](const Hole& hole) {
    return std::vector(hole.state().data(), hole.state().data() + hole.state().size());
  };
  CHECK(distance(state(spinning), state(plain)) < 1e-9);
}

TEST_CASE("unperturbed Kerr keeps its mass and spin") {
  for (const double spin : {0.5, 0.99}) {
    const bool fast = spin > 0.9;
    Hole hole = kerr(spin, {.radial = fast ? 28 : 24, .lmax = fast ? 10 : 8, .axisymmetric = true});
    for ([[maybe_unused]] const auto& now : hole.until(300, {.every = 50})) {
      const auto horizon = apparent_horizon(hole);
      CHECK(std::abs(hole.bondi_mass() - 1) < 1e-10);
      CHECK(std::abs(horizon.mass() - 1) < 1e-10);
      CHECK(std::abs(horizon.angular_momentum[2] - spin) < 1e-10);
    }
  }
}

TEST_CASE("a spin out of range is refused") {
  CHECK(refuses<std::invalid_argument>("-0.99 to 0.99", [] { kerr(0.995, {.radial = 12}); }));
  CHECK(refuses<std::invalid_argument>("-0.9 to 0.9,", [] { kerr(0.95, {.radial = 12}, {}, 0); }));
  CHECK(refuses<std::invalid_argument>("0 to 6", [] { kerr(0.5, {.radial = 12}, {}, -1); }));
}

TEST_SUITE("long") {
  TEST_CASE("the horizon of a displaced hole is a displaced sphere") {
    const Triple centre{0.25, -0.125, 0.25};
    auto run = on(MovedKerr{centre, {}}, {.radial = 32, .lmax = 10, .inner_radius = 1.5});
    const auto horizon = apparent_horizon(run);
    CHECK(std::abs(horizon.area / (16 * pi) - 1) < 1e-11);
    CHECK(horizon.spin() < 1e-9);
    const double R = horizon.shape.value(1, 2).real();
    CHECK(std::abs(std::hypot(R * std::sin(1) * std::cos(2) - centre[0],
                              R * std::sin(1) * std::sin(2) - centre[1],
                              R * std::cos(1) - centre[2]) -
                   2) < 1e-8);
  }

  TEST_CASE("the horizon of a displaced and tilted Kerr hole converges spectrally") {
    const MovedKerr hole{{0.125, 0.0625, -0.125}, {0.2, -0.3, 0.6}};
    const auto found = [&](int lmax) {
      auto run = on(hole, {.radial = 24, .lmax = lmax, .inner_radius = 1.5});
      return apparent_horizon(run);
    };
    const auto coarse = found(6), fine = found(12);
    CHECK(fine.residual < coarse.residual / 1000);
    CHECK(std::abs(fine.area / kerr_area(0.7) - 1) < 1e-12);
    CHECK(std::abs(fine.spin() - 0.7) < 1e-12);
    CHECK(std::abs(fine.mass() - 1) < 1e-12);
    for (int i = 0; i < 3; ++i) CHECK(std::abs(fine.angular_momentum[i] - hole.spin[i]) < 2e-3);
  }

  TEST_CASE("noise in every harmonic dies away on the fastest Kerr hole") {
    // With too little damping, growth shows first in the highest m, and on few radii.
    Hole hole = kerr(einstein::largest_blended_spin, {.radial = 16, .lmax = 8});
    std::mt19937 random(1);
    auto U = hole.collocation().zero_coefficients(11);
    for (int plane = 0; plane < 11; ++plane) {
      for (int mode = 0; mode < hole.modes(); ++mode) {
        const double size = 1e-8 * (static_cast<double>(random()) / std::mt19937::max() - 0.5);
        if (hole.degree(mode) < (plane < 5 ? 0 : plane < 9 ? 1 : 2)) continue;
        for (int i = 0; i < hole.radii(); ++i) U(plane, mode, i) = size * std::pow(hole.x(i), 5);
      }
    }
    hole.set_modes(U, hole.collocation().zero_coefficients(11));
    // For each |m|, the largest rate of any variable.
    const auto motion = [&](double t) {
      hole.advance_to(t);
      auto rate = hole.state();
      hole.right_hand_side(t, hole.state(), rate);
      std::vector<double> largest(hole.lmax() + 1);
      for (std::size_t row = 0; row < rate.shape()[0] * hole.modes(); ++row) {
        double& size = largest[std::abs(hole.order(static_cast<int>(row % hole.modes())))];
        for (int i = 0; i < hole.radii(); ++i)
          size = std::max(size, std::abs(rate.data()[row * rate.shape()[2] + i]));
      }
      return largest;
    };
    std::vector<double> before = motion(0);
    for (const double t : {100, 200, 400, 600, 800, 1000}) {
      const std::vector<double> now = motion(t);
      std::printf("t = %4g:", t);
      for (int m = 0; m <= hole.lmax(); ++m) {
        std::printf(" %.0e", now[m]);
        CHECK(now[m] < std::max(before[m] / 2, 2e-12));  // which is round-off
      }
      std::printf("\n");
      before = now;
    }
  }

  TEST_CASE("a user's waves on Kerr leave the mass and the spin that the fluxes predict") {
    const auto late = [](long double x) { return 300 * std::pow(x, 8) * std::pow(1 - x, 2); };
    Hole hole = kerr(0.5, {.radial = 24, .lmax = 8},
                     {{2, 2, Parity::even, 0.004},
                      {2, 1, Parity::even, 0.002, late},
                      {3, -1, Parity::odd, 0.004}});
    double lost = 0;  // of the angular momentum, by the trapezoidal rule
    for ([[maybe_unused]] const auto& now : hole.until(100, {.every = 0.25})) {
      lost += 0.25 * hole.flux().angular_momentum[2];
    }
    const auto horizon = apparent_horizon(hole);
    const double radiated = hole.radiated_energy();
    CHECK(std::abs(horizon.mass() + radiated - 1) < 2e-5 * radiated);
    CHECK(std::abs(horizon.angular_momentum[2] + lost - 0.5) < 2e-4 * lost);
  }
}

}  // namespace kerr_and_horizon_tests
