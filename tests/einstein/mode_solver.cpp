// The mode solver, on Einstein's equations and on smaller systems. They are all tested here, so
// that it is compiled once.
#include "scriplus/analysis/mode_solver.hpp"

#include <doctest/doctest.h>

#include <ctime>

#include "equations/systems.hpp"
#include "published_modes.hpp"
#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"
#include "scriplus/systems/einstein/mode_kind.hpp"
#include "scriplus/systems/teukolsky/data.hpp"

namespace mode_solver_tests {
namespace {

using namespace scriplus;
using namespace std::complex_literals;
using mode_solver::Eigenmode, mode_solver::Search, testing::made;
using Number = std::complex<double>;

constexpr Field<"g"> g;
constexpr Field<"f"> f;
constexpr Hyperboloidal slices{.mass = 1, .lead = 0};
const Grid outside{.radial = 40, .lmax = 2, .axisymmetric = true, .inner_radius = 1.8};
const Settings serial{.threads = 1};

std::vector<Eigenmode> modes_of(const System& system, const Grid& grid, const Search& search,
                                const Settings& settings = serial) {
  return mode_solver::quasinormal_modes(interpret(system), grid, settings, search);
}

Number exact(kerr::ModeIndex index, double a = 0) {
  return kerr::quasinormal_mode(index, a).frequency;
}

// The first mode is within the bound, and within its own estimate.
void check_first(const std::vector<Eigenmode>& modes, Number frequency, double bound) {
  REQUIRE(!modes.empty());
  const double error = std::abs(modes[0].frequency - frequency);
  MESSAGE(frequency, " is off by ", error, ", estimated ", modes[0].error);
  CHECK(error < bound);
  CHECK(error <= modes[0].error);
}

std::unique_ptr<System> teukolsky_system(int s) {
  using teukolsky::blended_equations;
  return std::unique_ptr<System>(s == 0    ? new System(blended_equations<0>())
                                 : s == -1 ? new System(blended_equations<-1>())
                                           : new System(blended_equations<-2>()));
}

}  // namespace

TEST_CASE("every mode that is found of a scalar is one of Leaver's, on any kind of grid") {
  const auto check = [](const System& system, const Grid& grid) {
    const auto modes = modes_of(system, grid, {.near = {0.3, -0.1}, .count = 32});
    for (const Eigenmode& mode : modes) {
      const Number omega(std::abs(mode.frequency.real()), mode.frequency.imag());
      const int n = static_cast<int>(-omega.imag() / 0.2);
      CHECK(std::abs(omega - exact({0, mode.l, 0, n})) <= mode.error);
      CHECK(mode.reflection == (mode.l % 2 == 0 ? 1 : -1));
    }
    CHECK(modes.size() >= 6);
    check_first(modes, exact({0, 1, 0, 0}), 1e-7);
  };
  const auto scalar = made(Schwarzschild{}, slices, good(g));
  check(*scalar, outside);
  Grid grid = outside;
  grid.radial = 60, grid.interfaces = {4, 20};
  check(*scalar, grid);
  grid.scheme = Scheme::lobatto;
  check(*scalar, grid);
  grid = outside, grid.radial = 60, grid.interfaces = {4};
  check(*made(Schwarzschild{}, Layer{.mass = 1}, good(g)), grid);
}

TEST_CASE("a frequency does not depend on the slices, or on how the equation is written") {
  const auto check = [](const System& system, Search search = {}, int lmax = 2, double mass = 1) {
    const Grid grid{.radial = 32, .lmax = lmax, .axisymmetric = true, .inner_radius = 1.8 * mass};
    search.near = (0.48 - 0.1i) / mass, search.count = 1;
    check_first(modes_of(system, grid, search), exact({0, 2, 0, 0}) / mass, 1e-7);
  };
  check(*made(Schwarzschild{}, Hyperboloidal{.n = 1.5, .mass = 1}, good(g)));
  check(*made(Schwarzschild{}, Tilted{slices, 0.2 * n_z}, good(g)), {}, 8);
  check(*made(Schwarzschild{}, Areal{slices}, good(g)));
  check(*made(Schwarzschild{10}, Hyperboloidal{.mass = 10, .lead = 0}, good(g)), {}, 2, 10);
  check(*made(Schwarzschild{}, slices, good(g), bad(f, d_T(g) * d_T(g))));
  static constexpr notation::Prescribed<"V", 0, 3> V;
  const auto potential = [](BasicEvolution<>& run) {
    run.prescribe(V, [](const Event& e) { return 5 / (e.R * e.R * e.R); });
  };
  check(*made(Schwarzschild{}, slices, good(g, (V - 5 / (R * R * R)) * g)),
        {.background = potential});
}

TEST_CASE("a sphere in flat space that lets nothing in has its exact dipole mode") {
  // U = R g is exp(-i omega (T - R)) (1 + i / (omega R)). What would enter at R = 1 is psib(U) + U.
  const Number omega = (std::sqrt(7.0) - 3i) / 4.0;
  const Grid grid{.radial = 16, .lmax = 1, .inner = InnerBoundary::inflow};
  const auto modes = modes_of(*testing::flat(good(g)), grid, {.m = -1, .near = 0.4, .count = 1});
  check_first(modes, omega, 1e-10);
  const auto [U, conjugate] = modes[0].at_radius(R * g, 3);
  CHECK(std::abs(U(1, -1)) > 0.1);
  CHECK(std::abs(U(1, -1) - conjugate(1, -1)) < 1e-10);
  const Number slope = modes[0].at_radius(R * R * psi(R * g), 3).field(1, -1);
  CHECK(std::abs(slope / U(1, -1) + 1i / (omega + 1i / 3.0)) < 1e-8);
}

TEST_CASE("an ordinary field takes part in a mode") {
  // f follows g, and so gives it Regge and Wheeler's potential.
  const auto system = made(Schwarzschild{}, slices, good(g, -8 * f / (R * R * R)),
                           ordinary(f, d_T(g) + 5 * (g - f)));
  check_first(modes_of(*system, outside, {.near = {0.37, -0.09}}), exact({}), 1e-8);
}

TEST_CASE("a nonlinear system has the modes of its stationary background") {
  // Small changes of exp(g) obey the wave equation, and on this background those of g do not.
  const auto system = made(Schwarzschild{}, slices, good(g, box(exp(g)) == box(exp(2 / R))));
  const auto background = [](double strength) {
    return
        [=](BasicEvolution<>& run) { run.set(g, [=](const Event& e) { return strength / e.R; }); };
  };
  const auto modes = modes_of(*system, outside, {.near = 0.5, .background = background(2)});
  check_first(modes, exact({0, 2, 0, 0}), 1e-8);
  const auto plain = modes_of(*made(Schwarzschild{}, slices, good(g)), outside, {.near = 0.5});
  const auto shape = [](const Eigenmode& mode) {
    return mode.at_radius(R * g, 3).field(2, 0) / mode.at_scri(g).field(2, 0);
  };
  CHECK(std::abs(shape(modes[0]) * std::exp(2.0 / 3) - shape(plain[0])) < 1e-7);
  CHECK_THROWS_WITH(modes_of(*system, outside, {.near = 0.5, .background = background(1.9)}),
                    doctest::Contains("not stationary"));
  CHECK_THROWS_WITH(modes_of(*system, outside, {}), doctest::Contains("not stationary"));
}

TEST_CASE("an unstable mode about an origin is found") {
  // Poeschl and Teller's well, whose odd bound state is tanh(R) / cosh(R).
  const auto well = 4 * exp(-2 * R) / ((1 + exp(-2 * R)) * (1 + exp(-2 * R)));
  const auto system = made(Minkowski{}, RegularOrigin{.width = 3}, good(g, -6 * well * g));
  const Grid grid{.radial = 80, .lmax = 0, .inner_radius = 0};
  check_first(modes_of(*system, grid, {.near = 0.8i, .count = 1}), 1i, 1e-7);
}

TEST_CASE("a mode of Teukolsky's equation is spheroidal, and evolves with its frequency") {
  const Settings settings{.parameters = {{"spin", 0.5}}, .courant = 0.5, .threads = 1};
  const auto system = teukolsky_system(-2);
  Grid grid{.radial = 24, .lmax = 7, .inner_radius = 1.75};
  for (const int m : {2, -1}) {
    const kerr::Mode leaver = kerr::quasinormal_mode({.m = m}, 0.5);
    const Search search{.m = m, .near = leaver.frequency, .count = 1, .reflection = m > 0 ? 1 : -1};
    const auto modes = modes_of(*system, grid, search, settings);
    check_first(modes, leaver.frequency, 1e-8);
    const auto psi4 = modes[0].at_scri(teukolsky::field<-2>).conjugate;
    CHECK(std::abs(psi4(3, m) / psi4(2, m) - leaver.angular.mixing(3) / leaver.angular.mixing(2)) <
          1e-7);

    BasicEvolution<> run(interpret(*system), {.radial = 20, .lmax = 4, .inner_radius = 1.8},
                         {.parameters = settings.parameters, .on_warning = [](const auto&) {}});
    modes[0].add_to(run, 2i), modes[0].add_to(run, 1);
    CHECK(run.warnings().size() == 1);  // of l = 5
    run.advance_to(3);
    const Number found = teukolsky::multipoles(run.at_scri(teukolsky::field<-2>))(2, m);
    CHECK(std::abs(found / psi4(2, m) - (1.0 + 2i) * std::exp(-3i * leaver.frequency)) < 1e-5);
    BasicEvolution<> other(interpret(*system), grid);
    CHECK_THROWS_WITH(modes[0].add_to(other), doctest::Contains("other parameters"));
  }
}

TEST_CASE("Einstein's equations ring like Schwarzschild, in both parities and both gauges") {
  Grid grid = outside;
  grid.radial = 24;
  for (const Compiled<double> gauge : {ringdown::settling_gauge(), ringdown::paper_gauge()}) {
    for (const int reflection : {1, -1}) {
      const Search search{
          .near = 0.37, .count = 1, .reflection = reflection, .keep = einstein::is_radiative};
      const auto modes = mode_solver::quasinormal_modes(gauge, grid, serial, search);
      check_first(modes, exact({}), 1e-7);

      einstein::BlackHole<> hole(gauge, grid, {}, {.courant = 0.5, .threads = 1});
      modes[0].add_to(hole, 1e-7);
      hole.advance_to(5);
      const Number h = modes[0].at_scri(einstein::J).conjugate(2, 0) * std::exp(-5i * exact({}));
      // With m = 0 the mirror image is in the same harmonic.
      const Number mirror = static_cast<double>(reflection) * std::conj(h);
      CHECK(std::abs(hole.strain()(2, 0) / 1e-7 - h - mirror) < 1e-5 * std::abs(h));
      CHECK(hole.warnings().empty());
    }
  }
}

TEST_CASE("of all modes of Einstein's system, just those of Leaver are radiative") {
  std::map<einstein::ModeKind, int> found;
  for (const Eigenmode& mode : mode_solver::quasinormal_modes(
           ringdown::settling_gauge(),
           {.radial = 26, .lmax = 2, .axisymmetric = true, .inner_radius = 1.8}, serial,
           {.near = {0.4, -0.15}, .count = 8})) {
    const double distance = std::min(std::abs(mode.frequency - exact({.n = 0})),
                                     std::abs(mode.frequency - exact({.n = 1})));
    const einstein::ModeKind kind = einstein::kind_of(mode);
    CHECK((kind == einstein::ModeKind::radiative) == (distance <= mode.error));
    ++found[kind];
  }
  CHECK(found[einstein::ModeKind::radiative] == 4);
  CHECK(found[einstein::ModeKind::gauge] == 4);

  // The constraints have no modes of their own among those, but arbitrary fields violate them.
  const auto space = std::make_shared<detail::Perturbation>(
      BasicEvolution<>(ringdown::settling_gauge(), outside, serial), 0, 1e-5);
  CHECK(einstein::kind_of({space, 0.4, space->arbitrary()}) == einstein::ModeKind::violating);
}

TEST_CASE("Teukolsky's equation has the published frequencies" * doctest::test_suite("long")) {
  std::vector<PublishedMode> rows(std::begin(published_modes), std::end(published_modes));
  for (const double a : {0.5, 0.9}) {
    for (const int m : {0, 2}) rows.push_back({{.m = m}, a, exact({.m = m}, a)});
  }
  for (const int s : {-1, 0}) rows.push_back({{s, 1, 1}, 0.95, exact({s, 1, 1}, 0.95)});
  for (const auto& [index, a, published, uncertainty] : rows) {
    const auto [s, l, m, n] = index;
    MESSAGE("s = ", s, ", (l, m, n) = (", l, ", ", m, ", ", n, "), a = ", a);
    // The monopole is steep near scri, and its overtone so much that rounding leaves four digits.
    const double bound = n == 0 ? 1e-8 : l > 0 ? 1e-6 : 3e-4;
    const Grid grid{.radial = l == 0     ? 60
                              : a > 0.95 ? 52
                                         : 40,
                    .lmax = l + (a == 0 ? 2 : 10),
                    .axisymmetric = true,
                    .inner_radius = 1 + 0.9 * std::sqrt(1 - a * a)};
    const Search search{.m = m,
                        .near = published,
                        .count = 1,
                        .reflection = (l + m) % 2 == 0 ? 1 : -1,
                        .tolerance = 1e-2};
    const auto modes =
        modes_of(*teukolsky_system(s), grid, search, {.parameters = {{"spin", a}}, .threads = 1});
    check_first(modes, exact(index, a), bound);
    CHECK(std::abs(modes[0].frequency - published) < bound);
  }
}

TEST_CASE("Einstein's equations ring like Kerr" * doctest::test_suite("long")) {
  struct Case {
    double a;
    int radial, lmax;
  };
  for (const auto [a, radial, lmax] : {Case{0.7, 24, 8}, Case{0.99, 36, 12}}) {
    const Grid grid{
        .radial = radial, .lmax = lmax, .inner_radius = einstein::excision_radius_for(a)};
    const Search search{.m = 2,
                        .near = exact({}, a) + 0.02,
                        .count = 1,
                        .reflection = 1,
                        .tolerance = 1e-3,
                        .keep = einstein::is_radiative};
    const auto start = std::clock();
    check_first(mode_solver::quasinormal_modes(ringdown::kerr_gauge(), grid,
                                               {.parameters = {{"spin", a}}, .threads = 1}, search),
                exact({}, a), 1e-8);
    MESSAGE("a = ", a, " took ", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC, " s");
  }
}

TEST_CASE("a system without modes of one m, and a search that makes no sense, are refused") {
  const auto refuses = [](const System& system, const Grid& grid, const Search& search,
                          const char* why) {
    CHECK_THROWS_WITH_AS(modes_of(system, grid, search), doctest::Contains(why),
                         std::invalid_argument);
  };
  const auto with = [](const auto& potential) {
    return made(Schwarzschild{}, slices, good(g, potential * g / (R * R * R)));
  };
  const Grid small{.radial = 12, .lmax = 2, .inner_radius = 1.8};
  refuses(*with(n_x), small, {}, "not axisymmetric");
  refuses(*with(n_x * n_y), small, {.m = 1}, "not axisymmetric");
  refuses(*with(n_x), outside, {}, "whole sphere");
  refuses(*with(sin(notation::coordinates::T - R - 4 * log(R))), small, {}, "change with time");
  refuses(*with(n_z), small, {.reflection = 1}, "mix the two signs");
  refuses(*with(n_z), small, {.m = 2}, "leaves no room");
  refuses(*with(n_z), {.radial = 250, .lmax = 16, .axisymmetric = true, .inner_radius = 1.8}, {},
          "fewer radial points");
  const auto scalar = with(1);
  const auto dipole = [](BasicEvolution<>& run) {
    run.set(g, [](const Event& e) { return e.Y(1, 1) / e.R; });
  };
  refuses(*scalar, small, {.background = dipole}, "background is not axisymmetric");
  refuses(*scalar, {.radial = 12, .inner_radius = 3}, {}, "those of a wall");
  refuses(*scalar, {.radial = 64, .scheme = Scheme::finite_difference}, {}, "spectral subdomains");
  refuses(*scalar, {.radial = 12, .subdomains = 2}, {}, "too few radial points");
  refuses(*scalar, small, {.m = 3}, "raise lmax");
  refuses(*scalar, small, {.near = std::nan("")}, "not finite");
  refuses(*scalar, small, {.count = 0}, "from 1 to 32");
  refuses(*scalar, small, {.tolerance = 0}, "tolerance");

  std::string warning;
  const Settings listening{.threads = 1, .on_warning = [&](const auto& text) { warning = text; }};
  CHECK(modes_of(*scalar, small, {.tolerance = 1e-12}, listening).empty());
  CHECK(testing::holds(warning, "refine the grid"));
}

}  // namespace mode_solver_tests
