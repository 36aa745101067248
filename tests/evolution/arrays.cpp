// Fields as xtensor arrays, and expressions that are compiled.
#include "scriplus/arrays.hpp"

#include <doctest/doctest.h>

#include <numbers>

#include "gbu/composed.hpp"
#include "larger.hpp"
#include "scriplus/notation.hpp"

namespace scriplus::arrays_tests {
namespace {

constexpr Field<"g"> g;
constexpr Field<"b"> b;
constexpr Field<"v", 1> v;
constexpr Quantity<"flux"> flux;
constexpr Parameter strength{"strength", 1};
constexpr auto potential = strength * g / pow(R, 4);
constexpr System fields = compose(Minkowski{}, Hyperboloidal{}, define(flux, d_T(g) * d_T(g)),
                                  good(g, potential), bad(b, flux), good(v));

using Array = BasicEvolution<>::Array;
const Grid small{.radial = 15, .lmax = 2, .inner = InnerBoundary::inflow};  // 15 needs padding

// R g = exp(-x) Y_21 cos t and R v = x Z_11 at first, and R b has the logarithm 2 Y_00.
BasicEvolution<> started(const Grid& grid = small, const System& system = fields) {
  BasicEvolution<> run(interpret(system), grid, {.threads = 1});
  run.set(g, [](const Event& e) { return exp(-e.x) * cos(e.t + 1) * e.Y(2, 1) / e.R; });
  run.set(v, [](const Event& e) { return e.x * e.Z(1, 1, 1) / e.R; });
  run.set(logarithm(b), [](const Event& e) { return 2 * e.Y(0, 0) / e.R; });
  return run;
}

double largest(const Array& array) {
  double result = 0;
  for (const double value : array) result = testing::larger(result, std::abs(value));
  return result;
}
double relative_difference(const Array& found, const Array& expected) {
  REQUIRE(found.shape() == expected.shape());
  return largest(found - expected) / largest(expected);
}

TEST_CASE("the modes of a field are a view of the state, without its padding") {
  auto run = started();
  const auto modes = run.modes_of(g);
  const GridArrays<double> grid = run.grid_arrays();
  static_assert(!std::is_assignable_v<decltype(run.modes_of(g)(0, 0, 0)), double>);
  CHECK(modes.shape()[0] == 1);
  CHECK(run.modes_of(v).shape()[0] == 2);
  REQUIRE(modes.size() == 9 * 15);

  const Array exact = xt::view(modes, xt::all(), xt::range(7, 8), xt::all());  // l = 2, m = 1
  CHECK(largest(exact - std::cos(1) * xt::exp(-grid.x)) < 1e-14);
  CHECK(largest((grid.l - 2) * modes) + largest((grid.m - 1) * modes) < 1e-14);
  CHECK(xt::amin(xt::view(modes, 0, 7, xt::all()))() > 0.19);  // padding would be zero
  const double integral = std::pow(std::cos(1), 2) * (1 - std::exp(-2)) / 2;
  CHECK(std::abs(xt::sum(modes * modes * grid.dx)() - integral) < 1e-12);

  const Array before = modes;
  for (int step = 0; step < 3; ++step) {
    run.step();
    CHECK(&modes(0, 7, 3) == &run.state()(0, 7, 3));
  }
  CHECK(relative_difference(modes, before) > 1e-4);
  CHECK(relative_difference(modes, run.coefficients(R * g)) < 1e-14);
  CHECK_THROWS_WITH(static_cast<void>(run.modes_of(Field<"w">{})),
                    doctest::Contains("has no field w"));
}

TEST_CASE("values broadcast against the coordinates") {
  auto run = started();
  const GridArrays<double> grid = run.grid_arrays();
  const Array Y_21 = std::sqrt(15 / (4 * std::numbers::pi)) * xt::sin(grid.theta) *
                     xt::cos(grid.theta) * xt::cos(grid.phi) * xt::ones<double>({1, 1, 1});
  CHECK(largest(xt::abs(run.values_of(g)) - xt::abs(std::cos(1) * xt::exp(-grid.x) * Y_21)) <
        1e-14);
  CHECK(relative_difference(run.values_of(g) / grid.W, run.evaluate(g)) < 1e-14);
  CHECK(relative_difference(run.values_of(v) / grid.R, run.evaluate(v)) < 1e-14);
  // The integral of |v|^2 R^2 over the sphere and over R from 1, where |R v| = 1 / R.
  const Array V = run.values_of(v);
  CHECK(std::abs(xt::sum(V * V * grid.solid_angle * grid.dR)() - 1) < 1e-12);

  // The whole of a bad field, from its two parts. The weight at the inner edge is 1.
  run.advance_to(0.05);
  const Array whole =
      run.values_of(b) + run.values_of(logarithm(b)) * (xt::log(grid.W) + 1 / grid.W - 1);
  CHECK(relative_difference(whole, run.evaluate(weight * b)) < 1e-13);
}

TEST_CASE("a node on scri has finite values and an infinite radius") {
  const auto run = started({.radial = 9, .lmax = 2, .scheme = Scheme::lobatto});
  const GridArrays<double> grid = run.grid_arrays();
  CHECK(grid.x(0) == 0);
  CHECK((std::isinf(grid.R(0)) && std::isinf(grid.W(0)) && std::isinf(grid.dR(0))));
  CHECK(std::abs(run.modes_of(g)(0, 7, 0) - std::cos(1)) < 1e-12);
  CHECK(largest(run.values_of(g)) < 1);
}

// All but the last are finite at scri.
constexpr auto density = strength * R * R * (flux + dot(v, v)) + Parameter("own", 3) * n_x * R * g;
constexpr auto shear = R * eth(v) + R * R * v * eth(g) * exp(R * g);
constexpr auto second = R * psib(psib(g));
constexpr auto complex_scalar = R * ethbar(dual(v)) + R * g;
constexpr auto nothing = g - g;
constexpr auto unbounded = R * R * g;

// Inside another term, a compiled expression is interpreted.
template <int spin>
void check_same(BasicEvolution<>& run, const CompiledExpression<spin>& compiled) {
  const auto plain = term<spin>([&](Scope& scope) { return compiled.write(scope); });
  CAPTURE(spin);
  CAPTURE(run.radii());
  CHECK(relative_difference(run.evaluate(compiled), run.evaluate(plain)) < 1e-12);
  CHECK(relative_difference(run.coefficients(compiled), run.coefficients(plain)) < 1e-12);
  CHECK(relative_difference(run.evaluate(compiled, 1), run.evaluate(plain, 1)) < 1e-7);
  CHECK(std::abs(run.largest(compiled) / run.largest(plain) - 1) < 1e-12);
  const double R = std::numeric_limits<double>::infinity();
  CHECK(std::abs(run.at_radius(compiled, R).value(1, 2) - run.at_radius(plain, R).value(1, 2)) <
        1e-11 * run.largest(plain));
}
void check_all(BasicEvolution<>& run) {
  check_same(run, compile<fields, density>());
  check_same(run, compile<fields, shear>());
  check_same(run, compile<fields, second>());
  check_same(run, compile<fields, complex_scalar>());
}

TEST_CASE("a compiled expression gives what the interpreter does") {
  auto run = started();
  CHECK((compile<fields, density>().kernel().expansion != nullptr) == detail::expand_kernels);
  run.advance_to(0.02);
  check_all(run);
  CHECK(run.largest(compile<fields, nothing>()) == 0);

  const Array weak = run.evaluate(compile<fields, density>());
  run.set_parameters({{"strength", 3}});
  CHECK(relative_difference(run.evaluate(compile<fields, density>()), weak) > 0.1);
  check_all(run);

  run.move_to({.radial = 18, .lmax = 3, .scheme = Scheme::lobatto, .subdomains = 2});
  REQUIRE(run.x(0) == 0);
  check_all(run);
  CHECK_THROWS_WITH(run.evaluate(compile<fields, unbounded>()), doctest::Contains("an expression"));
}

TEST_CASE("a slow source can change its strength on a grid with a node on scri") {
  const testing::Composed system(Minkowski{}, Hyperboloidal{}, good(g),
                                 bad(b, strength * d_T(g) * d_T(g)), good(v));
  auto run = started({.radial = 9, .lmax = 2, .scheme = Scheme::lobatto}, system);
  run.set_parameters({{"strength", 3}});
  BasicEvolution<> fresh(interpret(system), {.radial = 9, .lmax = 2, .scheme = Scheme::lobatto},
                         {.parameters = {{"strength", 3}}, .threads = 1});
  fresh.state() = run.state();
  const double expected = fresh.rate_at_scri(logarithm(b), 2).mode(0, 0);
  CHECK(std::abs(run.rate_at_scri(logarithm(b), 2).mode(0, 0) / expected - 1) < 1e-9);
}

int traces = 0;
constexpr auto counted = term([](Scope& scope) {
  if (!std::is_constant_evaluated()) ++traces;
  return scope(R * g * g);
});

TEST_CASE("a compiled expression is traced once, and is right") {
  auto run = started();
  const Array U = run.values_of(g);
  const Array exact = U * U * run.grid_arrays().x;
  for (int call = 0; call < 3; ++call) {
    CHECK(relative_difference(run.evaluate(compile<fields, counted>()), exact) < 1e-14);
  }
  run.move_to({.radial = 12, .lmax = 4});
  CHECK(run.largest(compile<fields, counted>(), 1) > 0);
  CHECK(traces == 1);
}

constexpr auto modulated = sin(notation::coordinates::T) * R * g * g;

TEST_CASE("a compiled expression follows the time") {
  auto run = started();
  const GridArrays<double> grid = run.grid_arrays();
  for (const double t : {0.01, 0.03}) {
    run.advance_to(t);
    const Array U = run.values_of(g);
    CHECK(relative_difference(run.evaluate(compile<fields, modulated>()),
                              xt::sin(t + grid.R + grid.x) * U * U * grid.x) < 1e-13);
  }
}

TEST_CASE("a compiled expression serves a copy of its system, and no other") {
  constexpr auto compiled = compile<fields, density>();
  const auto copy = std::make_unique<System>(fields);
  CHECK(started(small, *copy).largest(compiled) == started().largest(compiled));

  const auto refused = [&](const auto& map, const auto&... statements) {
    const testing::Composed other(Minkowski{}, map, define(flux, d_T(g) * d_T(g)), statements...);
    CHECK_THROWS_WITH(started(small, other).evaluate(compiled),
                      doctest::Contains("compiled for another system"));
  };
  refused(Hyperboloidal{.lead = 2}, good(g, potential), bad(b, flux), good(v));
  refused(Hyperboloidal{}, good(v), good(g, potential), bad(b, flux));
}

}  // namespace
}  // namespace scriplus::arrays_tests
