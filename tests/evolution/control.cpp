// Error control, the estimate, and what a run can do while it goes.
#include <doctest/doctest.h>

#include "gbu/composed.hpp"
#include "larger.hpp"
#include "scriplus/scriplus.hpp"
#include "scriplus/systems/model/equations.hpp"
#include "scriplus/systems/model/exact_solutions.hpp"

namespace scriplus::testing::control_tests {
namespace {

using model::b, model::g;

const Composed flat(Minkowski{}, Hyperboloidal{}, good(g));
const Composed hole(Schwarzschild{}, Hyperboloidal{.mass = 1, .lead = 0}, good(g));
constexpr model::OutgoingWave wave{.l = 2, .m = 0, .pulse = {.centre = 1.5, .width = 0.4}};

Settings within(double tolerance) { return {.threads = 1, .tolerance = tolerance}; }

BasicEvolution<> entering(const Grid& grid, const Settings& settings) {
  BasicEvolution<> run(interpret(flat), grid, settings);
  run.set_inflow(g, wave);
  run.set(g, wave);
  return run;
}

BasicEvolution<> falling(const Grid& grid, const Settings& settings, int l = 1) {
  BasicEvolution<> run(interpret(hole), grid, settings);
  run.set(g, [l](const Event& e) { return gaussian(e.x, 0.3, 0.1) * e.Y(l, 0) / e.R; });
  return run;
}

// Of the signal against the exact one, over its peak.
double error_until(BasicEvolution<>& run, double end) {
  double error = 0, peak = 0;
  for (auto& now : run.until(end, {.every = 0.25})) {
    const auto exact = static_cast<double>(wave.pulse.derivative(2, Dual(now.time())).value);
    error = larger(error, std::abs(now.at_scri(g).mode(2, 0) - exact));
    peak = larger(peak, std::abs(exact));
  }
  return error / peak;
}

TEST_CASE("a tolerance is met, by any integrator") {
  for (const Integrator integrator : {Integrator::automatic, Integrator::runge_kutta}) {
    for (const double tolerance : {1e-3, 1e-6}) {
      Settings settings = within(tolerance);
      settings.integrator = integrator;
      BasicEvolution<> run = entering({.axisymmetric = true}, settings);
      CHECK(error_until(run, 2) < tolerance);
      CHECK(run.estimated_error().value() < 10 * tolerance);
      CHECK(run.warnings().empty());
    }
  }
}

TEST_CASE("the estimate sees the error of a grid that is set by hand") {
  for (const Grid& grid : {Grid{.radial = 8}, Grid{.radial = 12},
                           Grid{.radial = 30, .scheme = Scheme::finite_difference, .order = 2}}) {
    Grid small = grid;
    small.lmax = 2, small.axisymmetric = true;
    BasicEvolution<> run = entering(
        small, {.threads = 1, .estimate_error = true, .on_warning = [](const std::string&) {}});
    const double error = error_until(run, 2.5), estimate = run.estimated_error().value();
    CAPTURE(grid.radial);
    CHECK(error > 1e-6);
    CHECK(estimate > error / 3);
    CHECK(estimate < 30 * error);
  }
  CHECK_FALSE(entering({.radial = 8}, {}).estimated_error());
}

TEST_CASE("what is set by hand is kept, and the rest is chosen") {
  Settings settings = within(1e-5);
  settings.courant = 0.5;
  BasicEvolution<> kept =
      falling({.radial = 30, .lmax = 5, .axisymmetric = true, .inner_radius = 1.7}, settings);
  const double step = kept.time_step();
  kept.advance_to(2);
  CHECK(kept.radii() == 30);
  CHECK(kept.lmax() == 5);
  CHECK(kept.inner_radius() == doctest::Approx(1.7));
  CHECK(kept.time_step() == step);

  BasicEvolution<> chosen = falling({.axisymmetric = true}, within(1e-5), 7);
  CHECK(chosen.lmax() == 7);
  CHECK(chosen.inner_radius() == doctest::Approx(1.8).epsilon(1e-4));

  settings = within(1e-3), settings.keep.radial = true;
  CHECK(falling({.radial = 32, .axisymmetric = true}, settings).radii() == 32);
  CHECK_THROWS_AS(falling({}, within(1e-20)), std::invalid_argument);
}

TEST_CASE("lmax follows the harmonics that a product makes") {
  const Composed cubic(Schwarzschild{}, Hyperboloidal{.mass = 1, .lead = 0}, good(g, g * g * g));
  const auto signal = [&](const Grid& grid, const Settings& settings) {
    BasicEvolution<> run(interpret(cubic), grid, settings);
    run.set(g, [](const Event& e) {
      return gaussian(e.x, 0.25, 0.1) * e.x * e.x * 20 * e.Y(2, 0) / e.R;
    });
    run.advance_to(3);
    return run.at_scri(g).up_to(6);
  };
  const Modes<double> found = signal({.axisymmetric = true}, within(1e-5));
  const Modes<double> fine =
      signal({.radial = 72, .lmax = 10, .axisymmetric = true, .inner_radius = 1.8}, {.threads = 1});
  REQUIRE(std::abs(fine.mode(6, 0)) > 1e-4 * std::abs(fine.mode(2, 0)));
  for (const int l : {0, 2, 4, 6}) {
    CHECK(std::abs(found.mode(l, 0) - fine.mode(l, 0)) < 3e-5 * std::abs(fine.mode(2, 0)));
  }
}

TEST_CASE("a run whose grid changes goes on bit for bit, and an estimate changes nothing") {
  BasicEvolution<> whole = falling({.axisymmetric = true}, within(1e-4));
  BasicEvolution<> resumed = falling({.axisymmetric = true}, within(1e-4));
  const int first = whole.radii();
  whole.advance_to(7);
  resumed.restore(7, whole.save());
  CHECK(whole.estimated_error().value() > 0);
  whole.advance_to(30), resumed.advance_to(30);
  CHECK(whole.radii() < first);
  CHECK(whole.save() == resumed.save());
}

TEST_CASE("a state of another grid is refused, and the run keeps its own") {
  const Grid grid{.radial = 12, .lmax = 1, .inner_radius = 1.8};
  BasicEvolution<> run = falling(grid, {});
  const std::vector<double> before = run.save();
  Grid deeper = grid, divided = grid, lobatto = grid;
  deeper.inner_radius = 1.7, divided.subdomains = 2, lobatto.scheme = Scheme::lobatto;
  for (const Grid& other : {deeper, divided, lobatto}) {
    CHECK_THROWS_AS(run.restore(0, falling(other, {}).save()), std::invalid_argument);
  }
  std::vector<double> cut = falling(grid, {}, 0).save();
  cut.pop_back();
  CHECK_THROWS_AS(run.restore(0, cut), std::invalid_argument);
  CHECK(run.save() == before);

  run.restore(0, falling(grid, {.parameters = {{"damping", 2}}}).save());
  CHECK(run.warnings().size() == 1);
}

TEST_CASE("a run moves to another grid, and observers see every step") {
  BasicEvolution<> run = entering({.radial = 24, .lmax = 2, .axisymmetric = true}, {.threads = 1});
  run.use_implicit_steps(0.125);
  std::vector<double> times;
  run.observe([&](BasicEvolution<>& now) {
    times.push_back(now.time());
    if (times.size() == 8) now.move_to({.radial = 40, .lmax = 3, .subdomains = 2});
  });
  CHECK(error_until(run, 2) < 1e-7);
  CHECK(times.size() == 16);
  CHECK(times.back() == 2);
  CHECK(run.modes() == 16);
  CHECK_THROWS_AS(run.move_to({.inner_radius = 0.9}), std::invalid_argument);
}

TEST_CASE("cutting out more of a hole changes nothing outside") {
  const Grid grid{.radial = 56, .lmax = 1, .axisymmetric = true, .inner_radius = 1.5};
  BasicEvolution<> whole = falling(grid, {.threads = 1}), cut = falling(grid, {.threads = 1});
  whole.advance_to(1), cut.advance_to(1);
  cut.excise(1.9);
  whole.advance_to(3), cut.advance_to(3);
  CHECK(cut.inner_radius() == doctest::Approx(1.9));
  CHECK(std::abs(cut.at_scri(g).mode(1, 0) - whole.at_scri(g).mode(1, 0)) < 1e-5);

  // Outside the horizon the edge keeps up with the light.
  cut.excise(3);
  cut.advance_to(3.5);
  CHECK(cut.inner_radius() > 3.05);
}

TEST_CASE("time derivatives of any order leave the state alone") {
  BasicEvolution<> run = entering({.radial = 28, .lmax = 2, .axisymmetric = true}, {.threads = 1});
  run.use_implicit_steps(0.1);
  run.advance_to(1.4);
  const std::vector<double> before = run.save();
  for (const int order : {0, 1, 2, 3}) {
    const auto exact = static_cast<double>(wave.pulse.derivative(2 + order, Dual(1.4L)).value);
    CAPTURE(order);
    CHECK(run.rate_at_scri(g, order).mode(2, 0) == doctest::Approx(exact).epsilon(1e-4));
    CHECK(run.at_radius(R * g, HUGE_VAL, order).mode(2, 0) == doctest::Approx(exact).epsilon(1e-4));
  }
  CHECK(run.largest(R * R * g * g, 1) ==
        doctest::Approx(run.largest(2 * R * R * g * d_T(g))).epsilon(1e-7));
  CHECK(run.save() == before);
  CHECK_THROWS_AS(static_cast<void>(run.rate_at_scri(g, 5)), std::invalid_argument);
}

TEST_CASE("diagnostics do not use a run up") {
  BasicEvolution<> run = falling({.radial = 8, .lmax = 0, .inner_radius = 1.8}, {}, 0);
  const double size = run.largest(g);
  for (int row = 1; row <= 1100; ++row) {  // two numbers each, and a graph holds 2048
    const double factor = std::sqrt(row + 0.5);
    REQUIRE(run.largest(factor * g + 0 * g / (factor + 7)) == doctest::Approx(factor * size));
  }
  CHECK(run.largest(Parameter{"k", 2} * g) == 2 * size);
  CHECK(run.largest(Parameter{"k", 4} * g) == 4 * size);
}

TEST_CASE("an index off the grid is refused") {
  const BasicEvolution<> run(interpret(flat), {.radial = 8, .lmax = 1});
  CHECK_THROWS_AS(static_cast<void>(run.radius(8)), std::invalid_argument);
  CHECK_THROWS_AS(static_cast<void>(run.x(-1)), std::invalid_argument);
  CHECK_THROWS_AS(static_cast<void>(run.event(0, run.points())), std::invalid_argument);
  CHECK_THROWS_AS(static_cast<void>(run.degree(4)), std::invalid_argument);
}

TEST_CASE("a parameter of the equations may change, and one of the map may not") {
  const Composed system(Minkowski{}, Hyperboloidal{.lead = {"lead", 1}}, good(g),
                        ordinary(b, Parameter{"k", 1} * g));
  BasicEvolution<> run(interpret(system), {.radial = 8, .lmax = 0, .inner = InnerBoundary::inflow});
  run.set(g, [](const Event& e) { return 1 / e.R; });
  run.set_parameters({{"k", 3}});
  CHECK(run.rate_at_scri(b).mode(0, 0) == doctest::Approx(3 * run.at_scri(g).mode(0, 0)));
  CHECK_THROWS_AS(run.set_parameters({{"lead", 2}}), std::invalid_argument);
}

// Data that a grid alone would take for other data.

TEST_CASE("harmonics that the grid lacks are dropped with a warning") {
  const Grid grid{.radial = 12, .lmax = 2, .axisymmetric = true, .inner_radius = 1.8};
  for (const auto& [l, m] : {std::pair{2, 2}, {6, 0}, {13, -3}}) {
    std::vector<std::string> heard;
    BasicEvolution<> run(interpret(hole), grid,
                         {.on_warning = [&](const std::string& text) { heard.push_back(text); }});
    const auto data = [l = l, m = m](const Event& e) {
      return (3 * e.Y(1, 0) + 4 * e.Y(l, m)) / e.R;
    };
    run.set(g, data), run.set(g, data);
    CHECK(run.at_scri(g).mode(1, 0) == doctest::Approx(3));
    CHECK(run.at_scri(g).squared_norm() == doctest::Approx(9).epsilon(1e-12));
    REQUIRE(heard.size() == 1);
    CHECK(heard == run.warnings());
    CHECK(heard[0].find("0.8 of them is lost") != std::string::npos);
  }
  BasicEvolution<> run(interpret(flat), {.radial = 8, .lmax = 0},
                       {.on_warning = [](const std::string&) {}});
  run.set_inflow(g, wave);
  run.advance_to(1.5);
  CHECK(run.largest(g) < 1e-12);
  CHECK(run.warnings().size() == 1);
}

TEST_CASE("data that break a condition at scri or at the origin are refused") {
  const Composed kinds(Minkowski{}, Hyperboloidal{}, good(g), bad(b, d_T(g) * d_T(g)),
                       ugly<1>(model::u));
  const Composed centre(Minkowski{}, RegularOrigin{.width = 3}, good(g));
  BasicEvolution<> outside(interpret(kinds), {.radial = 8, .lmax = 1});
  BasicEvolution<> inside(interpret(centre), {.radial = 12, .lmax = 1, .inner_radius = 0});
  const auto refused = [](auto& run, auto field, const Profile& data, const char* why) {
    CHECK_THROWS_WITH_AS(run.set(field, data), doctest::Contains(why), std::invalid_argument);
  };
  const auto logarithmic = [](const Event& e) { return log(e.R) / e.R; };
  refused(outside, g, logarithmic, "field g fall off more slowly than 1 / R");
  refused(outside, g, [](const Event& e) { return 1 / sqrt(e.R); }, "no limit at scri");
  refused(outside, b, logarithmic, "first set the field's logarithm");
  refused(outside, model::u, [](const Event& e) { return e.t / e.R; }, "does not radiate");
  refused(inside, g, [](const Event& e) { return exp(-e.R * e.R) / e.R; }, "towards the origin");
  refused(inside, g, [](const Event& e) { return exp(-e.R * e.R) * e.Y(1, 0); }, "on direction");
  outside.set(logarithm(b), [](const Event& e) { return 1 / e.R; });
  CHECK_NOTHROW(outside.set(b, logarithmic));
  CHECK_NOTHROW(inside.set(g, [](const Event& e) { return e.R * exp(-e.R * e.R) * e.Y(1, 0); }));
}

TEST_CASE("a profile of plain numbers has its derivatives taken") {
  const auto state = [](const Profile& data) {
    BasicEvolution<> run(interpret(flat), {.radial = 20, .lmax = 0}, {.threads = 1});
    run.set(g, data), run.set_inflow(g, data);
    run.advance_to(0.1);
    return run.at_radius(R * g, 1.05).mode(0, 0);
  };
  const double right = state([](const Event& e) { return sin(e.retarded) / e.R; });
  CHECK(state([](const Event& e) { return std::sin(e.retarded.value) / e.R.value; }) ==
        doctest::Approx(right).epsilon(1e-9));
  CHECK(state([](const Event& e) { return std::sin(e.retarded.value) / e.R; }) ==
        doctest::Approx(right).epsilon(1e-9));
}

TEST_CASE("an edge that is a wall unasked gives a warning") {
  for (const InnerBoundary inner : {InnerBoundary::automatic, InnerBoundary::inflow}) {
    BasicEvolution<> run = falling({.radial = 8, .lmax = 1, .inner_radius = 2.2, .inner = inner},
                                   {.on_warning = [](const std::string&) {}});
    run.step(), run.step();
    CHECK(run.warnings().size() == (inner == InnerBoundary::automatic ? 1 : 0));
  }
}

}  // namespace
}  // namespace scriplus::testing::control_tests
