// Subdomains that differ in lmax give the results of a grid that has the highest everywhere, or say
// what they lose.
#include <doctest/doctest.h>

#include "gbu/composed.hpp"
#include "larger.hpp"
#include "scriplus/scriplus.hpp"
#include "scriplus/systems/model/exact_solutions.hpp"

namespace scriplus::testing::zone_tests {
namespace {

using doctest::Contains;

constexpr Field<"g"> g;
constexpr Field<"J", 2> J;
constexpr notation::Prescribed<"rho"> rho;
constexpr Hyperboloidal slices{.mass = 1, .lead = 0};
constexpr auto fading = 1 / (R * R * R);

const Composed linear(Schwarzschild{}, slices, good(g), good(J));
const Composed quadratic(Schwarzschild{}, slices, good(g, 40 * fading * g * g));
const Composed flat(Minkowski{}, Hyperboloidal{}, good(g));
const Composed centred(Minkowski{}, RegularOrigin{.width = 3}, good(g));
const Composed driven(Minkowski{}, RegularOrigin{.width = 3}, good(g, rho));

Settings quiet(Settings settings = {}) {
  return settings.threads = 1, settings.on_warning = [](const std::string&) {}, settings;
}
Grid even(Grid grid) { return grid.subdomain_lmax.clear(), grid; }
const detail::Mesh& mesh_in(const BasicEvolution<>& run) {
  return detail::RunAccess::engine(run).run().mesh();
}
Profile pulse(int l, int m, double x = 0.3, double width = 0.1) {
  return [=](const Event& e) { return gaussian(e.x, x, width) * e.Y(l, m) / e.R; };
}

// Of the states, over the largest coefficient.
double distance(const BasicEvolution<>& a, const BasicEvolution<>& b) {
  Planes<double> difference = a.state();
  detail::add_scaled(difference, -1.0, b.state(), difference);
  return detail::largest_of(difference) / detail::largest_of(b.state());
}
// Of the signals until then, over the peak of the second.
double signal_error(BasicEvolution<>& run, BasicEvolution<>& right, double end) {
  double error = 0, peak = 0;
  for (auto& now : run.until(end, {.every = 1})) {
    right.advance_to(now.time());
    const int lmax = std::max(now.lmax(), right.lmax());
    const Modes<double> ours = now.at_scri(g).up_to(lmax), theirs = right.at_scri(g).up_to(lmax);
    for (int l = 0; l <= lmax; ++l) error = larger(error, std::abs(ours(l, 0) - theirs(l, 0)));
    peak = larger(peak, std::sqrt(theirs.squared_norm()));
  }
  return error / peak;
}

TEST_CASE("a wave that every subdomain holds does not notice their lmax") {
  struct Case {
    Scheme scheme;
    Integrator integrator;
    Symmetries symmetry;
    std::vector<int> degrees;
  };
  using enum Scheme;
  using enum Integrator;
  for (const Case& one : {Case{gauss, runge_kutta, Symmetries::none, {3, 2, 3}},
                          Case{gauss, exponential, Symmetries::automatic, {2, 3, 2}},
                          Case{lobatto, exponential, Symmetries::none, {3, 3, 2}},
                          Case{gauss, implicit, Symmetries::none, {2, 2, 3}},
                          Case{finite_difference, runge_kutta, Symmetries::automatic, {3, 2, 2}}}) {
    CAPTURE(one.degrees[1]);
    const bool is_implicit = one.integrator == implicit;
    const Grid grid{.radial = one.scheme == finite_difference ? 36 : 18,
                    .lmax = 3,
                    .axisymmetric = is_implicit,
                    .inner_radius = 1.8,
                    .scheme = one.scheme,
                    .subdomains = 3,
                    .subdomain_lmax = one.degrees};
    const Settings settings =
        quiet({.time_step = 0.01, .integrator = one.integrator, .symmetry = one.symmetry});
    BasicEvolution<> run(interpret(linear), grid, settings),
        whole(interpret(linear), even(grid), settings);
    const int m = is_implicit ? 0 : 2;
    for (BasicEvolution<>* each : {&run, &whole}) {
      each->set(g, pulse(2, m));
      each->set(J, [m](const Event& e) {
        return ComplexDual(gaussian(e.x, 0.3, 0.1) / e.R) * e.Z(2, 2, -m);
      });
      each->advance_to(is_implicit ? 0.01 : 0.08);
    }
    CHECK(distance(run, whole) < 1e-11);
    CHECK(run.warnings().empty());
  }
}

TEST_CASE("the error of a lower lmax outside falls spectrally, and is estimated") {
  const auto started = [](int outer) {
    BasicEvolution<> run(interpret(quadratic),
                         {.radial = 32,
                          .lmax = 8,
                          .axisymmetric = true,
                          .inner_radius = 1.8,
                          .subdomains = 2,
                          .subdomain_lmax = {8, outer}},
                         quiet({.estimate_error = true}));
    run.set(g, pulse(2, 0, 0.35, 0.15));
    return run;
  };
  double before = 1;
  for (const int outer : {2, 4, 6}) {
    BasicEvolution<> run = started(outer), right = started(8);
    const double error = signal_error(run, right, 8);
    CAPTURE(outer);
    CHECK(error > 0);
    CHECK(error < before / 20);
    CHECK(run.estimated_error().value() > error / 3);
    CHECK(run.at_scri(g).mode(outer + 2, 0) == 0);
    before = error;
  }
}

TEST_CASE("a lower lmax at an origin allows a longer step") {
  const Grid grid{.radial = 36,
                  .lmax = 12,
                  .axisymmetric = true,
                  .inner_radius = 0,
                  .subdomains = 3,
                  .subdomain_lmax = {3, 12, 12}};
  const BasicEvolution<> run(interpret(centred), grid, quiet()),
      whole(interpret(centred), even(grid), quiet());
  CHECK(run.time_step() > 2 * whole.time_step());
}

TEST_CASE("whatever a subdomain loses is reported") {
  Grid grid{.radial = 36,
            .lmax = 5,
            .axisymmetric = true,
            .inner_radius = 1.8,
            .subdomains = 3,
            .subdomain_lmax = {5, 5, 2}};
  const Settings settings = quiet({.estimate_error = true});
  const auto check = [](BasicEvolution<>& run, double end, const char* words) {
    run.advance_to(end);
    CHECK(std::ranges::any_of(run.warnings(), [&](const std::string& text) {
      return text.find(words) != std::string::npos && text.ends_with("raise subdomain_lmax");
    }));
    CHECK(run.estimated_error().value() > 1e-2);
  };
  SUBCASE("of the data") {
    BasicEvolution<> run(interpret(linear), grid, settings);
    run.set(g, pulse(4, 0, 0.2));
    check(run, 0.01, "the data hold");
  }
  SUBCASE("of a wave that travels into it") {
    BasicEvolution<> run(interpret(linear), grid, settings);
    run.set(g, pulse(4, 0, 0.4, 0.045));
    check(run, 6, "the solution holds");
  }
  SUBCASE("of inflow") {
    grid.inner_radius = 1, grid.subdomain_lmax = {2, 5, 5};
    BasicEvolution<> run(interpret(flat), grid, settings);
    run.set_inflow(g, model::OutgoingWave{.l = 4, .m = 0, .pulse = {.centre = 1.5, .width = 0.4}});
    check(run, 2, "the solution holds");
  }
  SUBCASE("of a source") {
    grid.inner_radius = 0, grid.subdomain_lmax = {2, 2, 5};
    BasicEvolution<> run(interpret(driven), grid, settings);
    run.prescribe(rho, [](const Event& e) { return gaussian(e.R, 1.5, 0.3) * e.Y(4, 0); });
    check(run, 0.3, "the solution holds");
  }
}

TEST_CASE("a list of degrees that does not fit the grid is refused") {
  const auto start = [](const std::vector<int>& degrees) {
    const BasicEvolution<> run(interpret(flat), {.subdomains = 2, .subdomain_lmax = degrees});
  };
  CHECK_THROWS_WITH(start({4}), Contains("one for each of the 2 subdomains"));
  CHECK_THROWS_WITH(start({2, 6}), Contains("lmax, which is 4"));
  CHECK_THROWS_WITH(start({2, 3}), Contains("must be the highest"));
  CHECK_THROWS_WITH(start({4, -1}), Contains("from 2 to lmax"));
}

TEST_CASE("error control drops the degrees that a falling wave has yet to bring") {
  const auto started = [](bool keeps_lmax) {
    BasicEvolution<> run(interpret(quadratic),
                         {.radial = 98, .inner_radius = 1.8, .interfaces = {2.3, 3, 4, 6, 9, 14}},
                         quiet({.integrator = Integrator::exponential,
                                .tolerance = 1e-3,
                                .keep = {.lmax = keeps_lmax}}));
    run.set(g, [](const Event& e) { return gaussian(e.R, 14, 2) * e.Y(2, 2) / e.R; });
    return run;
  };
  BasicEvolution<> run = started(false), resumed = started(false), right = started(true);
  run.advance_to(3), right.advance_to(3);
  REQUIRE(mesh_in(run).lmax == 4);
  REQUIRE(mesh_in(run).lmax_in(6) == 2);
  resumed.restore(3, run.save());
  run.advance_to(4), resumed.advance_to(4), right.advance_to(4);
  CHECK(run.save() == resumed.save());

  // New data get them back at once.
  const int mode = 4 * 5 + 4, innermost = resumed.radii() - 1;
  resumed.state()(0, mode, innermost) = 1e-3;
  resumed.step();
  CHECK(!mesh_in(resumed).has_zones());
  CHECK(std::abs(resumed.state()(0, mode, innermost)) > 1e-4);

  // And so does the wave, in time.
  run.advance_to(24), right.advance_to(24);
  const double expected = right.at_radius(R * g, 3.5).mode(4, 4);
  REQUIRE(std::abs(expected) > 1e-4);
  CHECK(std::abs(run.at_radius(R * g, 3.5).mode(4, 4) - expected) < std::abs(expected) / 1000);
  CHECK(run.warnings().empty());
}

}  // namespace
}  // namespace scriplus::testing::zone_tests
