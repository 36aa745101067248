// What a run promises whatever its system: no allocation, clear failures, exact restarts, any
// expression on the grid, and any scalar type.
#include <doctest/doctest.h>

#include "evolution/allocations.hpp"
#include "gbu/comparison.hpp"
#include "gbu/composed.hpp"
#include "larger.hpp"
#include "scriplus/scriplus.hpp"
#include "scriplus/systems/model/equations.hpp"
#include "scriplus/systems/model/exact_solutions.hpp"

namespace scriplus::runs_tests {
namespace {

using model::b, model::f, model::g, model::u;
using testing::Composed;

constexpr System flat = model::equations(Minkowski{}, Hyperboloidal{});
constexpr System tilted = model::equations(Minkowski{}, Tilted{Hyperboloidal{}, 0.1 * n_z});
constexpr System single = compose(Minkowski{}, Hyperboloidal{}, good(g));
constexpr Hyperboloidal outside_hole{.mass = 1, .lead = 0};
constexpr model::OutgoingWave wave{.l = 2, .m = 1, .pulse = {.centre = 1, .width = 1.5}};
const Settings serial{.threads = 1};

template <class Real>
void impose(BasicEvolution<Real>& run, auto field, const Profile& exact) {
  run.set(field, exact);
  run.set_inflow(field, exact);
}

// Runs of each kind of boundary, radial scheme and integrator.
std::vector<BasicEvolution<>> assorted_runs() {
  std::vector<BasicEvolution<>> runs;
  for (const Scheme scheme : {Scheme::gauss, Scheme::lobatto, Scheme::finite_difference}) {
    runs.emplace_back(compile<flat>(),
                      Grid{.radial = 27, .lmax = 2, .scheme = scheme, .subdomains = 2}, serial);
    impose(runs.back(), g, wave);
  }
  const Composed hole(Schwarzschild{}, outside_hole, good(g), bad(b, d_T(g) * d_T(g)), ugly<2>(u));
  runs.emplace_back(interpret(hole), Grid{.radial = 16, .lmax = 2, .inner_radius = 1.8},
                    Settings{.threads = 1, .integrator = Integrator::exponential});
  runs.back().set(g, [](const Event& e) { return gaussian(e.R, 3, 2) * e.Y(2, 1); });
  return runs;
}

std::string failure(BasicEvolution<>& run, double end) {
  try {
    run.advance_to(end);
  } catch (const EvolutionError& error) {
    return error.what();
  }
  return "the run did not fail";
}

double number_after(const std::string& label, const std::string& message) {
  const std::size_t place = message.find(label);
  REQUIRE(place != std::string::npos);
  return std::stod(message.substr(place + label.size()));
}

TEST_CASE("a step allocates nothing") {
  const long at_first = testing::allocations();
  const auto array = detail::zero_planes<double>(1, 1, 1);
  const long aligned = testing::allocations();
  const std::string text(static_cast<std::size_t>(100 + array.size()), ' ');
  const long plain = testing::allocations();
  REQUIRE(aligned > at_first);  // the counter sees both kinds
  REQUIRE(plain > aligned);
  REQUIRE(text.back() == ' ');

  for (BasicEvolution<>& run : assorted_runs()) {
    const long before = testing::allocations();
    run.step();
    run.step();
    run.advance_to(run.time() + 2.5 * run.time_step());
    const long made = testing::allocations() - before;
    CHECK(made == 0);
    CHECK(run.radiated(g) > 0);
  }
}

TEST_CASE("a restored run goes on bit for bit") {
  std::vector<BasicEvolution<>> runs = assorted_runs(), restored = assorted_runs();
  for (std::size_t k = 0; k < runs.size(); ++k) {
    runs[k].advance_to(0.1);
    const std::vector<double> saved = runs[k].save();
    restored[k].restore(0.1, saved);
    runs[k].advance_to(0.23), restored[k].advance_to(0.23);
    CHECK(runs[k].save() != saved);
    CHECK(runs[k].save() == restored[k].save());
  }
  CHECK_THROWS_AS(runs[0].restore(0, runs.back().save()), std::invalid_argument);
}

// compile() gives no kernel without optimisation, or with a sanitizer.
template <const System& system>
Compiled<double> expanded() {
  return {&system, &detail::expansion<detail::frozen<system>, Pack<double>>};
}

// With a tilt, a run that lowered the rates again would list their coefficients in another order.
TEST_CASE("the interpreter and the compiled kernel agree") {
  const Grid grid{.radial = 16, .lmax = 4};
  const Settings settings{.time_step = 1e-3, .threads = 1};
  for (const Compiled<double> system : {expanded<flat>(), expanded<tilted>()}) {
    BasicEvolution<> compiled(system, grid, settings);
    BasicEvolution<> interpreted(interpret(*system.system), grid, settings);
    for (BasicEvolution<>* run : {&compiled, &interpreted}) {
      impose(*run, g, wave);
      run->advance_to(0.05);
    }
    const std::vector<double> first = compiled.save(), second = interpreted.save();
    double difference = 0;
    for (std::size_t k = 0; k < first.size(); ++k) difference += std::abs(first[k] - second[k]);
    CHECK(difference < 1e-9);
    CHECK(compiled.largest(b) > 1e-5);
  }
}

TEST_CASE("an ordinary equation integrates its rate at fixed R") {
  // f = (1 + 1/R) g, by an equation that holds a derivative, a field and itself.
  const Composed system(Minkowski{}, Hyperboloidal{}, good(g),
                        ordinary(f, d_T(g) * (1 + 1 / R) + g * (1 + 1 / R) - f));
  const auto exact = [](const Event& e) { return wave(e) * (1 + 1 / e.R); };
  for (const Scheme scheme : {Scheme::gauss, Scheme::lobatto}) {
    BasicEvolution<> run(interpret(system), {.radial = 24, .lmax = 2, .scheme = scheme},
                         {.courant = 0.5, .threads = 1});
    impose(run, g, wave);
    run.set(f, exact);
    run.advance_to(1.5);
    CHECK(gbu::Comparison(run).error(f, exact) < 1e-8);
  }
}

TEST_CASE("a NaN stops the run with its field, place and time") {
  // The root fails where R g first exceeds 1/2: at the inner edge, on the north side.
  const Composed system(Minkowski{}, Hyperboloidal{}, good(g),
                        ugly<1>(u, g / (R * R) * sqrt(0.5 - R * g)));
  BasicEvolution<> run(interpret(system), {.radial = 24, .lmax = 2, .axisymmetric = true}, serial);
  const model::Pulse pulse{.centre = 4};
  impose(run, g, [&](const Event& e) {
    return pulse.derivative(0, e.retarded) / e.R + model::OutgoingWave{1, 0, {1e-3, 4}}(e);
  });
  const std::string message = failure(run, 5);
  CAPTURE(message);
  CHECK(message.find("field u stops being finite") != std::string::npos);
  CHECK(std::abs(number_after("t = ", message) - (3 - std::sqrt(std::log(2)))) < 0.02);
  CHECK(number_after("R = ", message) < 1.02);
  CHECK(number_after("theta = ", message) < 1.6);
  CHECK(std::isfinite(run.largest(R * u)));  // the last good state remains
}

// The field changes the metric, but starts from zero.
BasicEvolution<> disturbed(const System& system, const Grid& grid, double amplitude) {
  BasicEvolution<> run(interpret(system), grid, {.courant = 0.2, .threads = 1});
  run.set(g, [=](const Event& e) { return amplitude * e.t * gaussian(e.R, 3, 1); });
  return run;
}

TEST_CASE("an excision surface must be outflow") {
  const Composed fixed(Schwarzschild{}, outside_hole, good(g));
  const Grid outside{
      .radial = 16, .lmax = 0, .inner_radius = 2.2, .inner = InnerBoundary::excision};
  CHECK_THROWS_WITH_AS(BasicEvolution<>(interpret(fixed), outside),
                       doctest::Contains("excision surface is not outflow at R = 2.2"),
                       std::invalid_argument);

  const auto lighter = [](Scope& scope) {
    Metric metric = Schwarzschild{}(scope);
    metric.C_plus += scope(g / (R * R));
    return metric;
  };
  const Composed system(lighter, outside_hole, good(g));
  const Grid grid{.radial = 32, .lmax = 0, .inner_radius = 1.8};
  BasicEvolution<> run = disturbed(system, grid, 0.3);
  const std::string message = failure(run, 5);
  CAPTURE(message);
  CHECK(message.find("excision surface is not outflow at R = 1.8") != std::string::npos);
  CHECK(number_after("t = ", message) > 0);
  // C+ = -1/19 + g / R^2 is about to change sign.
  CHECK(run.at_radius(g / (R * R), 1.8).value(0, 0).real() ==
        doctest::Approx(1.0 / 19).epsilon(0.002));

  BasicEvolution<> weaker = disturbed(system, grid, 0.01);
  CHECK_NOTHROW(weaker.advance_to(5));
}

TEST_CASE("a slice that turns timelike stops the run") {
  // Light that is faster than 1 / H' overtakes the slice.
  const auto faster = [](Scope& scope) {
    return Metric{.Rc = scope.radius(), .C_plus = 1 + scope(g / (R * R * R))};
  };
  const Composed system(faster, Hyperboloidal{}, good(g));
  BasicEvolution<> run(interpret(system), {.radial = 16, .lmax = 0, .inner_radius = 2},
                       {.courant = 0.05, .threads = 1});
  run.set(g, [](const Event& e) { return 100 * e.t * gaussian(e.R, 3, 2); });
  const std::string message = failure(run, 1);
  CAPTURE(message);
  CHECK(message.find("the slice is timelike") != std::string::npos);
  CHECK(number_after("t = ", message) > 0);
  CHECK(number_after("R = ", message) > 2);
}

TEST_CASE("expressions with first and second derivatives are evaluated on the grid") {
  // R^(1 - power) times a derivative in T of an outgoing dipole.
  const auto derivative = [](int order, int power) {
    return [=](const Event& e) {
      const auto F = [&](int k) { return wave.pulse.derivative(order + k, e.retarded); };
      return (F(1) + F(0) / e.R) * pow(e.R, -power) * e.Y(1, 1);
    };
  };
  for (const Scheme scheme : {Scheme::gauss, Scheme::lobatto}) {
    BasicEvolution<> run(interpret(single), {.radial = 20, .lmax = 2, .scheme = scheme}, serial);
    run.set(g, derivative(0, 1));
    const auto check = [&](const auto& expression, const auto& exact) {
      const auto values = run.evaluate(expression);
      long double largest = 0;
      for (int point = 0; point < run.points(); ++point) {
        for (int i = 0; i < run.radii(); ++i) {
          const ComplexDual expected = exact(run.event(i, point));
          largest = testing::larger(largest, std::abs(values(0, point, i) - expected.re.value));
          if (values.shape()[0] == 1) continue;
          largest = testing::larger(largest, std::abs(values(1, point, i) - expected.im.value));
        }
      }
      CHECK(largest < 1e-9);
    };
    const auto F = [](int k, const Event& e) { return wave.pulse.derivative(k, e.retarded); };
    const auto psi_g = [&](const Event& e) { return -(F(1, e) + 2 * F(0, e) / e.R) * e.Y(1, 1); };
    const auto psib_g = [&](const Event& e) { return 2 * derivative(1, 0)(e) - psi_g(e) / e.R; };
    check(R * d_T(g), derivative(1, 0));
    check(R * R * psi(g), psi_g);
    check(R * R * R * psi(g) * psib(g), [&](const Event& e) { return psi_g(e) * psib_g(e); });
    check(R * D(g), [&](const Event& e) {
      return std::sqrt(2.0L) * (F(1, e) + F(0, e) / e.R) * e.Z(1, 1, 1);
    });
    check(R * d_T(d_T(g)), derivative(2, 0));
    check(R * laplacian(g), [&](const Event& e) { return -2 * derivative(0, 0)(e); });
    check(R * D(d_T(g)), [&](const Event& e) {
      return std::sqrt(2.0L) * (F(2, e) + F(1, e) / e.R) * e.Z(1, 1, 1);
    });
    check(R * R * R * psi(psi(g)),
          [&](const Event& e) { return (2 * F(1, e) + 6 * F(0, e) / e.R) * e.Y(1, 1); });
    check(R * eth(eth(g)), [](const Event&) { return Dual(); });
    check(R * box(g), [](const Event&) { return Dual(); });
  }
}

template <class Real>
double error_with(int radial, double courant) {
  const model::OutgoingWave slow{.l = 1, .pulse = {.centre = 1, .width = 4}};
  Evolution<single, Real> run({.radial = radial, .lmax = 1, .axisymmetric = true},
                              {.courant = courant, .threads = 1});
  impose(run, g, slow);
  run.advance_to(0.5);
  const double error = gbu::Comparison<Real>(run).error(g, slow);
  MESSAGE("error with ", std::numeric_limits<Real>::digits, " bits: ", error);
  return error;
}

TEST_CASE("the scalar type sets the accuracy") {
  CHECK(error_with<float>(12, 0.5) < 1e-5);
  CHECK(error_with<long double>(20, 0.004) < 1e-17);  // beyond any double
}

}  // namespace
}  // namespace scriplus::runs_tests
