// A run that uses the symmetries of its state is the same as one that does not, and uses none that
// the state or the equations lack.
#include <doctest/doctest.h>

#include "gbu/composed.hpp"
#include "scriplus/equations/kerr.hpp"
#include "scriplus/scriplus.hpp"

namespace scriplus::symmetry_tests {
namespace {

using detail::by_half_period, detail::in_equator, detail::in_meridian, detail::Symmetry;
using testing::Composed;

constexpr Field<"u"> u;
constexpr Field<"V", 1> V;
constexpr Field<"J", 2> J;
constexpr Hyperboloidal slices{.mass = 1, .lead = 0};
constexpr auto fading = 1 / (R * R * R);
constexpr int turn = by_half_period, inversion = in_equator + by_half_period;

struct Term {
  int l, m;
  bool odd = false;
  double amplitude = 0.3;
};

Profile waves(int spin, const std::vector<Term>& terms) {
  return [=](const Event& e) {
    std::complex<long double> sum;
    for (const Term& term : terms) {
      const std::complex<long double> size(term.odd ? 0 : term.amplitude,
                                           term.odd ? term.amplitude : 0);
      sum += size * e.Z(spin, term.l, term.m);
    }
    return ComplexDual(gaussian(e.x, 0.3, 0.2) / e.R) * sum;
  };
}

Symmetry symmetry(int period, std::initializer_list<int> motions, bool single = false) {
  Symmetry result{.period = period, .single = single};
  for (const int motion : motions) result.under.set(motion);
  return result;
}

// One run with symmetries, and one without.
struct Pair {
  std::vector<BasicEvolution<>> runs;

  Pair(const System& system, const Grid& grid, Settings settings = {}) {
    settings.threads = 1, settings.on_warning = [](const std::string&) {};
    for (const Symmetries choice : {Symmetries::automatic, Symmetries::none}) {
      settings.symmetry = choice;
      runs.emplace_back(interpret(system), grid, settings);
    }
  }

  void each(const std::function<void(BasicEvolution<>&)>& change) {
    std::ranges::for_each(runs, change);
  }
  template <AnyField F>
  void start(F field, const std::vector<Term>& terms) {
    each([&](BasicEvolution<>& run) {
      std::ranges::fill(run.state().storage(), 0);
      run.set(field, waves(F::spin, terms));
    });
  }
  Symmetry in_use(int k = 0) {
    return detail::RunAccess::engine(runs[k]).run().worker().domain.sphere.sector().symmetry;
  }

  void agree(const std::function<Planes<double>(BasicEvolution<>&)>& of, double bound = 2e-13) {
    Planes<double> difference = of(runs[0]);
    const Planes<double> expected = of(runs[1]);
    detail::add_scaled(difference, -1.0, expected, difference);
    REQUIRE(detail::all_finite(difference));
    CHECK(detail::largest_of(difference) < bound * detail::largest_of(expected));
  }
  void check_steps(const Symmetry& expected) {
    CHECK((in_use() == expected));
    each([](BasicEvolution<>& run) { run.advance_to(run.time() + 0.04); });
    CHECK((in_use() == expected));
    agree([](BasicEvolution<>& run) { return run.state(); });
  }
};

double distance(Modes<double> a, const Modes<double>& b) {
  for (int l = 0; l <= a.lmax(); ++l) {
    for (int m = -l; m <= l; ++m) a(l, m) -= b(l, m);
  }
  return std::sqrt(a.squared_norm());
}

// It is quadratic, so no sphere aliases, and all of them agree to round-off.
Composed coupled() {
  return Composed(Schwarzschild{}, slices, good(u, fading * (u * u + real(J * conj(J)))),
                  good(V, fading * (u * eth(u) + ethbar(J) + J * conj(V))),
                  good(J, fading * (u * J + V * V)));
}
const Grid small{.radial = 8, .lmax = 4, .inner_radius = 1.8};

TEST_CASE("each kind of symmetry is found, and changes nothing") {
  const std::pair<std::vector<Term>, Symmetry> cases[] = {
      {{{2, 2}}, symmetry(2, {in_meridian, in_equator, in_meridian + in_equator})},
      {{{2, -2}}, symmetry(2, {in_meridian + turn, in_equator, in_meridian + inversion})},
      {{{2, 2, true}}, symmetry(2, {in_meridian + turn, in_meridian + in_equator, inversion})},
      {{{2, 1}}, symmetry(1, {in_meridian, inversion, in_meridian + inversion})},
      {{{3, 3}, {3, -3}}, symmetry(3, {in_equator})},
      {{{3, 2}, {3, -2}}, symmetry(2, {inversion})},
      {{{2, 2}, {3, 0}, {3, 1}}, symmetry(1, {in_meridian})},
      {{{2, 2}, {2, -2}, {3, 2}}, symmetry(2, {})},
      {{{2, 0}}, symmetry(0, {in_meridian, in_equator, in_meridian + in_equator})},
      {{{2, 0}, {2, 0, true}}, symmetry(0, {in_meridian + in_equator})},
      {{{2, 2}, {2, 1}, {3, -1}, {3, 0}}, symmetry(1, {})}};
  const Composed system = coupled();
  Pair pair(system, small);
  BasicEvolution<>&folded = pair.runs[0], &whole = pair.runs[1];
  for (int k = 0; const auto& [terms, expected] : cases) {
    INFO("case " << k++);
    pair.start(J, terms);
    pair.check_steps(expected);
    CHECK((pair.in_use(1) == Symmetry{}));
    CHECK(folded.radiated(J) == doctest::Approx(whole.radiated(J)).epsilon(1e-12).scale(0));
    CHECK(distance(folded.rate_at_scri(J), whole.rate_at_scri(J)) < 1e-12);
    CHECK(distance(folded.rate_at_scri(J, 2), whole.rate_at_scri(J, 2)) < 1e-9);
    CHECK(std::abs(folded.reduction_constraint() - whole.reduction_constraint()) < 1e-13);
    // Of these expressions, only the first has every symmetry.
    const auto compare = [&](const auto& x) {
      CHECK(distance(folded.at_radius(x, 3), whole.at_radius(x, 3)) < 1e-14);
      CHECK(std::abs(folded.largest(x) - whole.largest(x)) < 1e-14);
    };
    compare(J + V * V), compare(J + dual(J) + n_z * J), compare((1 + n_x) * J);
  }
}

TEST_CASE("symmetries suit every radial scheme and integrator, and an axisymmetric grid") {
  const Composed system(Schwarzschild{}, slices, good(u, fading * u * u));
  const auto check = [&](Grid grid, Integrator integrator, int m) {
    grid.lmax = 4;
    Pair pair(system, grid, {.integrator = integrator});
    pair.start(u, {{2, m}});
    pair.check_steps(symmetry(m, {in_meridian, in_equator, in_meridian + in_equator}));
    CHECK(std::abs(pair.runs[0].entered(u) - pair.runs[1].entered(u)) < 1e-15);
  };
  check({.radial = 12, .inner_radius = 1.8, .scheme = Scheme::lobatto, .subdomains = 2},
        Integrator::exponential, 2);
  check({.radial = 24, .inner_radius = 3, .scheme = Scheme::finite_difference},
        Integrator::runge_kutta, 2);
  check({.radial = 8, .axisymmetric = true, .inner_radius = 1.8}, Integrator::exponential, 0);
}

TEST_CASE("a linear system on Kerr keeps one m, and no reflection in a meridian") {
  const Composed system(Kerr{1, Parameter{"a", 0.6}}, slices, good(u));
  const Grid grid{.radial = 8, .lmax = 4, .inner_radius = 1.7};
  Pair pair(system, grid);
  pair.start(u, {{2, 2}});
  pair.check_steps(symmetry(2, {in_equator}, true));
  pair.start(u, {{1, 1}, {2, 1}});
  pair.check_steps(symmetry(1, {}, true));
  pair.start(u, {{2, 2}, {4, 4}});
  pair.check_steps(symmetry(2, {in_equator}));
}

TEST_CASE("a term that breaks a symmetry switches it off, however small") {
  constexpr Parameter twist{"twist", 0}, north{"north", 0}, oval{"oval", 0};
  const Composed twisted(Schwarzschild{}, slices,
                         good(V, fading * (twist * dual(V) + north * n_z * V)));
  Pair pair(twisted, small);
  pair.start(V, {{2, 2}});
  pair.check_steps(symmetry(2, {in_meridian, in_equator, in_meridian + in_equator}, true));
  pair.each([](BasicEvolution<>& run) { run.set_parameters({{"twist", 1e-40}}); });
  CHECK((pair.in_use() == symmetry(2, {in_meridian + in_equator}, true)));
  pair.each([](BasicEvolution<>& run) { run.set_parameters({{"twist", 0.5}, {"north", 0.5}}); });
  pair.check_steps(symmetry(2, {}, true));

  const Composed uneven(Schwarzschild{}, slices,
                        good(u, fading * (n_x * n_x + oval * n_x * n_y) * u));
  Pair other(uneven, {.radial = 8, .lmax = 5, .inner_radius = 1.8});
  other.start(u, {{2, 0}});
  other.check_steps(symmetry(2, {in_meridian, in_equator, in_meridian + in_equator}));
  other.each([](BasicEvolution<>& run) { run.set_parameters({{"oval", 1}}); });
  other.check_steps(symmetry(2, {in_equator}));
}

TEST_CASE("a tilted map, a source, a prescribed field and inflow leave only what they have") {
  const Grid flat{.radial = 8, .lmax = 4};
  const Composed tilted(Minkowski{}, Tilted{Hyperboloidal{}, 0.1 * n_z}, good(u));
  Pair pair(tilted, flat);
  pair.start(u, {{2, 2}});
  pair.check_steps(symmetry(2, {in_meridian}));
  pair.each([](BasicEvolution<>& run) { run.set_inflow(u, waves(0, {{1, -1}})); });
  pair.check_steps({});

  Pair beside(tilted, flat);
  beside.start(u, {{2, 2}});
  beside.each([](BasicEvolution<>& run) {
    detail::RunAccess::engine(run).adjoin([](double, std::span<double> rows) { rows[26] = 1; });
  });
  beside.check_steps({});

  const Composed driven(Schwarzschild{}, slices, good(u, fading * n_z));
  Pair sourced(driven, small);
  sourced.start(u, {{2, 2}});
  sourced.check_steps(symmetry(2, {in_meridian}));

  constexpr notation::Prescribed<"S", 0, 4> S;
  const Composed given(Schwarzschild{}, slices, good(u, S));
  Pair prescribed(given, small);
  prescribed.each([&](BasicEvolution<>& run) {
    run.prescribe(S, [](const Event& e) { return e.Y(1, -1) / (e.R * e.R * e.R * e.R); });
  });
  prescribed.start(u, {{2, 2}});
  prescribed.check_steps({});
}

TEST_CASE("a run follows every change of its state, and keeps the faintest seed") {
  const Composed system(Schwarzschild{}, slices, good(u, fading * u * u));
  const Symmetry all = symmetry(2, {in_meridian, in_equator, in_meridian + in_equator});
  Pair pair(system, small);
  BasicEvolution<>& run = pair.runs[0];
  pair.start(u, {{2, 2}});
  pair.check_steps(all);

  // The right-hand side of another state owes nothing to the run's own.
  pair.agree([](BasicEvolution<>& on) {
    Planes<double> y = on.state(), rate = y;
    y(1, 5, 3) = 1;
    on.right_hand_side(0, y, rate);
    return rate;
  });

  const double then = run.time();
  const std::vector<double> saved = run.save();
  run.step();
  const std::vector<double> later = run.save();
  run.state()(1, 2, 3) = 1e-200;  // l = 1, m = 0
  run.step();
  CHECK((pair.in_use() == symmetry(2, {in_meridian})));
  CHECK(run.state()(0, 2, 3) != 0);
  run.restore(then, saved);
  run.step();
  CHECK(run.save() == later);
  run.restore(then, saved);

  pair.each(
      [](BasicEvolution<>& on) { on.move_to({.radial = 9, .lmax = 5, .inner_radius = 1.9}); });
  pair.check_steps(all);
  pair.start(u, {{2, 2}, {3, -1, false, 1e-13}});
  CHECK((pair.in_use() == symmetry(1, {in_equator, in_meridian + turn, in_meridian + inversion})));
  CHECK(run.at_radius(u, 3).mode(3, -1) / run.at_radius(u, 3).mode(2, 2) ==
        doctest::Approx(1e-13 / 0.3).epsilon(1e-2).scale(0));
}

}  // namespace
}  // namespace scriplus::symmetry_tests
