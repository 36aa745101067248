// What a host computes, against an exact solution and against our own grid.
#include <doctest/doctest.h>

#include "host/rows.hpp"
#include "ringdown/gauges.hpp"
#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/model/equations.hpp"
#include "scriplus/systems/model/exact_solutions.hpp"

using namespace scriplus;
using namespace scriplus::testing;
using host::Along;

namespace {

// A host of one point, which differences the rows that `of(point, t)` gives as docs/host.md says.
Rows differences(const std::vector<host::Derivative>& wanted, const host::Point& point, auto of) {
  const Rows here = of(point, 0.0);
  const auto partial = [&](const host::Derivative& d) {
    const auto moved = [&](double h) {
      const auto by = [&](Along along) { return d.along == along ? h : 0; };
      return of(
          {point.x + by(Along::x), point.theta + by(Along::theta), point.phi + by(Along::phi)},
          by(Along::t))(d.variable, 0);
    };
    const double h = 1e-3;  // one-sided, for scri
    return (48 * moved(h) - 36 * moved(2 * h) + 16 * moved(3 * h) - 3 * moved(4 * h) -
            25 * here(d.variable, 0)) /
           (12 * h);
  };
  Rows result = zero_rows(wanted.size(), 1);
  for (int k = 0; const host::Derivative& d : wanted) {
    double value = d.along == Along::none ? here(d.variable, 0) : partial(d);
    const host::Variable& v = tilted_equations().variables()[d.variable];
    if (d.along == Along::phi) {
      const double i_f = v.component == 0   ? 0
                         : v.component == 1 ? -here(d.variable + 1, 0)
                                            : here(d.variable - 1, 0);
      value = (value + v.spin * std::cos(point.theta) * i_f) / std::sin(point.theta);
    }
    result(k++, 0) = value;
  }
  return result;
}

// A host that borrows the transforms of a run. Its points are the run's, with the radius fastest.
struct Borrower {
  using Array = Collocation<double>::Array;

  BasicEvolution<> run;
  Collocation<double> grid = run.collocation();
  host::Equations<> equations;
  std::vector<host::Point> points;

  Borrower(Compiled<double> system, double inner_radius)
      : run(system,
            {.radial = 9,
             .lmax = 3,
             .inner_radius = inner_radius,
             .inner = InnerBoundary::open,
             .scheme = Scheme::lobatto},
            {.time_step = 1, .threads = 1, .integrator = Integrator::runge_kutta}),
        equations(system, {.inner_radius = inner_radius,
                           .scri_penalty = 1 / static_cast<double>(grid.radial().mass(0))}) {
    for (int k = 0; k < run.points() * run.radii(); ++k) {
      points.push_back(
          {run.x(k % run.radii()), run.theta(k / run.radii()), run.phi(k / run.radii())});
    }
  }

  // The harmonics of the function of which a row is a component.
  [[nodiscard]] Array function(const Planes<double>& planes, int row) const {
    const int component = equations.variables()[row].component;
    Array result = grid.zero_coefficients(component == 0 ? 1 : 2);
    for (std::size_t k = 0; k < result.size() / run.radii(); ++k) {
      std::copy_n(&planes(row - (component == 2 ? 1 : 0), 0, 0) + k * planes.shape()[2],
                  run.radii(), result.data() + k * run.radii());
    }
    return result;
  }

  // `rate` gives the derivatives along t.
  [[nodiscard]] Rows sample(const std::vector<host::Derivative>& wanted,
                            const Planes<double>& state, const Planes<double>& rate) const {
    Rows result = zero_rows(wanted.size(), points.size());
    for (int k = 0; const host::Derivative& d : wanted) {
      const host::Variable& v = equations.variables()[d.variable];
      const Array f = function(d.along == Along::t ? rate : state, d.variable);
      const auto add = [&](double factor, const Array& values, int c) {
        for (std::size_t i = 0; i < points.size(); ++i)
          result(k, i) += factor * (&values(c, 0, 0))[i];
      };
      const int c = v.component == 2 ? 1 : 0;
      if (d.along == Along::theta || d.along == Along::phi) {
        // D_1 = (eth + ethbar) / 2 and D_2 = (eth - ethbar) / 2i.
        const bool first = d.along == Along::theta;
        const double sign = first || c == 0 ? 0.5 : -0.5;
        add(sign, grid.values(v.spin + 1, grid.eth(v.spin, f)), first ? c : 1 - c);
        add(first ? sign : -sign, grid.values(v.spin - 1, grid.ethbar(v.spin, f)),
            first ? c : 1 - c);
      } else {
        add(1, grid.values(v.spin, d.along == Along::x ? grid.radial_derivative(f) : f), c);
      }
      ++k;
    }
    return result;
  }
  [[nodiscard]] Rows values(const Planes<double>& planes) const {
    std::vector<host::Derivative> all;
    for (int k = 0; k < std::ssize(equations.variables()); ++k) all.push_back({"", k});
    return sample(all, planes, planes);
  }

  // Less the harmonics above lmax, which a run drops.
  [[nodiscard]] Rows projected(Rows rows) const {
    for (int k = 0; const host::Variable& v : equations.variables()) {
      double* const row = &rows(k++, 0);
      if (v.component == 2) continue;
      Array f = grid.zero_values(v.component + 1);
      std::copy_n(row, f.size(), f.data());
      std::ranges::copy(grid.values(v.spin, grid.coefficients(v.spin, f)).storage(), row);
    }
    return rows;
  }

  // Data in every harmonic of every field, which obey the conditions at scri. Returns d_t U, in the
  // planes of U.
  Planes<double> excite(double size) {
    Array U = grid.zero_coefficients(static_cast<int>(equations.data().size()) / 5), U_t = U;
    Planes<double> rate = run.state();
    const Rows noise = random_rows(2, U.size(), 5, size);
    for (std::size_t c = 0; c < U.shape()[0]; ++c) {
      const int row = equations.data()[5 * c].variable;
      for (int mode = 0; mode < run.modes(); ++mode) {
        if (run.degree(mode) < equations.variables()[row].spin) continue;
        for (int i = 0; i < run.radii(); ++i) {
          const double shape = run.x(i) * (1 + run.x(i));
          U(c, mode, i) = noise(0, c * run.modes() + mode) * shape * run.x(i);
          rate(row, mode, i) = U_t(c, mode, i) =
              noise(1, c * run.modes() + mode) * shape * run.x(i);
        }
      }
    }
    run.set_modes(U, U_t);
    return rate;
  }
};

void compare_with_run(Compiled<double> system, double inner_radius) {
  Borrower host(system, inner_radius);
  const host::Patch patch = host.equations.on(host.points);
  // With an areal map a run projects after each sweep, and a host only at the end. That changes the
  // result by the square of its size, relatively.
  const bool areal = system.system->detail.areal;
  Planes<double> rate = host.excite(areal ? 2e-4 : 0.02);
  Planes<double>& planes = host.run.state();
  Rows state = host.values(planes), result = state;
  patch.reduce(host.sample(host.equations.data(), planes, rate), result);
  CHECK(relative_difference(host.projected(result), state) < (areal ? 1e-6 : 1e-13));
  host.excite(0.02);

  // Noise breaks the reduction constraints and the conditions at scri, so that every term shows.
  const Rows noise = random_rows(1, planes.size(), 6, 1e-4);
  for (std::size_t k = 0; k < planes.size(); ++k) {
    if (static_cast<int>(k % planes.shape()[2]) < host.run.radii()) planes.data()[k] += noise(0, k);
  }
  state = host.values(planes);
  const Rows derivatives = host.sample(host.equations.derivatives(), planes, planes);
  patch.rates(state, derivatives, result);
  host.run.right_hand_side(0, planes, rate);
  CHECK(relative_difference(host.projected(result), host.values(rate)) < 1e-12);

  // The limits at scri hold more derivatives than the principal part, so stay off it.
  for (host::Point& point : host.points) point.x = std::max(point.x, 0.1);
  const host::Patch inside = host.equations.on(host.points);
  for (int k = 0; const host::Variable& v : host.equations.variables()) {
    const bool drives_waves = v.field == "F1" && host.equations.variables().size() == 51;
    const double error = characteristic_error(host.equations, inside, state, derivatives, k++);
    if (!drives_waves) CHECK_MESSAGE(error < 1e-9, v.name);
  }
}

}  // namespace

TEST_CASE("an exact solution obeys the rates, with a host's own differences in angle") {
  const host::Equations<>& equations = tilted_equations();
  const auto rescaled = [&](const host::Point& point, double t) {
    const Event e{equations.coordinates(point, 0.7 + t), point.theta, point.phi};
    const ComplexDual v = model::RationalWave{.l = 2, .m = 1, .spin = 1, .p = 2}(e);
    Rows U = zero_rows(equations.variables().size(), 1);
    U(equations.variable("U[g]"), 0) = (e.R * model::RationalWave{.l = 3, .m = -2}(e).re).value;
    U(equations.variable("U[v].1"), 0) = (e.R * v.re).value;
    U(equations.variable("U[v].2"), 0) = (e.R * v.im).value;
    return U;
  };
  const auto state = [&](const host::Point& point, double t) {
    Rows result = zero_rows(equations.variables().size(), 1);
    const auto later = [&](const host::Point& where, double dt) { return rescaled(where, t + dt); };
    equations.on({point}).reduce(differences(equations.data(), point, later), result);
    return result;
  };
  std::vector<host::Derivative> in_time;
  for (int k = 0; k < std::ssize(equations.variables()); ++k) in_time.push_back({"", k, Along::t});
  for (const host::Point point : {host::Point{0, 0.8, 2}, host::Point{0.6, 2.2, 5}}) {
    Rows rates = state(point, 0);
    equations.on({point}).rates(rates, differences(equations.derivatives(), point, state), rates);
    CHECK(relative_difference(rates, differences(in_time, point, state)) < 1e-7);
  }
}

TEST_CASE("on scri the speeds and the characteristic fields are limits") {
  const host::Equations einstein(ringdown::settling_gauge(), {.inner_radius = 1.8});
  for (const host::Equations<>& equations : {tilted_equations(), einstein}) {
    const double x = 1e-6;
    const host::Patch patch = equations.on({{0, 1, 2}, {x, 1, 2}});
    Rows state = random_rows(equations.variables().size(), 2, 7, 0.05), result = state;
    Rows derivatives = zero_rows(equations.derivatives().size(), 2);
    for (std::size_t k = 0; k < state.shape()[0]; ++k) state(k, 1) = state(k, 0);
    if (equations.variables()[0].field == "C+") {  // it vanishes there, and its slope is a speed
      derivatives(0, 0) = state(0, 0), state(0, 1) = x * state(0, 0), state(0, 0) = 0;
    }
    const auto jump = [&] {
      double largest = 0;
      for (std::size_t k = 0; k < state.shape()[0]; ++k)
        largest += std::abs(result(k, 1) - result(k, 0));
      return largest;
    };
    patch.speeds(state, derivatives, result);
    CHECK(jump() < 1e-4);
    CHECK(result(2, 0) > 0.1);
    patch.to_characteristic(state, state, result);
    CHECK(jump() < 1e-4);
    patch.from_characteristic(state, state, result);
    CHECK(jump() < 1e-4);
  }
}

TEST_CASE("a host agrees with a run of the good-bad-ugly model") {
  const std::unique_ptr<System> system(
      new System(model::equations(Schwarzschild{}, Hyperboloidal{.mass = 1})));
  compare_with_run(interpret(*system), 1.5);
}

TEST_CASE("a host agrees with a run of Einstein's equations") {
  SUBCASE("compiled") { compare_with_run(ringdown::settling_gauge(), 1.8); }
  SUBCASE("interpreted") { compare_with_run(interpret(*ringdown::settling_gauge().system), 1.8); }
}

TEST_CASE("a host agrees with a run in the other gauges" * doctest::test_suite("long")) {
  SUBCASE("the paper's") { compare_with_run(ringdown::paper_gauge(), 1.8); }
  SUBCASE("Kerr's") { compare_with_run(ringdown::kerr_gauge(), 1.7); }
  SUBCASE("with the areal radius as coordinate") {
    const auto system = std::make_unique<System>(*ringdown::settling_gauge().system);
    system->detail.areal = true;  // all that Areal does, without tracing the equations again
    compare_with_run(interpret(*system), 1.8);
  }
}
