#include <doctest/doctest.h>

#include "dataset.hpp"
#include "fake_example.hpp"

namespace test_solver {

using namespace scriplus::notation;
using scriplus::Event;

constexpr Field<"u"> u;
constexpr Field<"v"> v;

// v is proportional to the coupling, whose name is no bare key of TOML.
const System& coupled() {
  static const System system = compose(Minkowski{}, RegularOrigin{.width = {"width", 2}}, good(u),
                                       good(v, Parameter("λ", 0.5) * psi(u) * psib(u)));
  return system;
}

// R u at scri is exp(-t^2) Y_00.
auto exact(const Event& e) {
  return (gaussian(e.retarded, 0, 1) - gaussian(e.advanced, 0, 1)) * e.Y(0, 0) / e.R;
}

app::Solver sample() {
  return {.about = {.name = "sample", .end = 1, .output_every = 0.25},
          .equations = scriplus::interpret(coupled()),
          .grid = {.lmax = 0, .inner_radius = 0, .tolerance = 1e-4},
          .signal = {"u"},
          .data = [](app::Run& run) { run.set(u, exact); },
          .observe =
              [](app::Run& run, app::Observations& row) {
                row.add("u", run.at_scri(u));
                row.add("v", run.at_scri(v).mode(0, 0));
                row.add("z", std::complex(run.time(), 2.0));
                row.add("p", std::array{1.0, 2.0, run.time()});
              }};
}

Outcome solve(const app::Solver& solver, const std::string& directory, Arguments arguments = {}) {
  arguments.push_back("output.directory=" + directory);
  std::ostringstream out, log;
  const int status = solver.program().run(arguments, {out, log});
  return {status, out.str(), log.str()};
}

TEST_CASE("a solver meets its tolerance, and keeps the type of each observation") {
  const Scratch scratch;
  const Outcome outcome = solve(sample(), scratch.path("a"), {"output.volume_every=1"});
  INFO(outcome.log);
  REQUIRE(outcome.status == 0);
  CHECK(lines(scratch.read("a/timeseries.csv"))[0] ==
        "t,u_0_0_re,u_0_0_im,v,z_re,z_im,p_x,p_y,p_z");
  const std::string file = scratch.path("a/timeseries.h5");
  const std::vector<double> t = dataset(file, "t"), signal = dataset(file, "u");
  REQUIRE(signal.size() == 10);
  for (int i = 0; i < 5; ++i) CHECK(std::abs(signal[2 * i] - std::exp(-t[i] * t[i])) < 1e-4);
  CHECK(dataset(file, "z")[8] == 1);
  CHECK(dataset(file, "p")[14] == 1);
  CHECK(mentions(scratch.read("a/summary.json"), "\"peak_of_u\": "));
  CHECK(mentions(scratch.read("a/report.html"), "The modes of u"));
  // The last point of the mesh is on scri.
  CHECK(std::abs(dataset(scratch.path("a/volume/snapshot-0001.h5"), "u").back() -
                 std::exp(-1.0) / std::sqrt(4 * std::numbers::pi)) < 1e-4);
}

TEST_CASE("each Parameter has a key, which is recorded and cannot change on a resume") {
  const Scratch scratch;
  const app::Solver solver = sample();
  CHECK(mentions(solve(solver, "unused", {"--help"}).out, "parameter.λ = 0.5"));
  const auto last_v = [&](const std::string& name, const Arguments& arguments) {
    const Outcome outcome = solve(solver, scratch.path(name), arguments);
    INFO(outcome.log);
    REQUIRE(outcome.status == 0);
    return dataset(scratch.path(name + "/timeseries.h5"), "v").back();
  };
  const double half = last_v("a", {}), thrice = last_v("b", {"parameter.λ=1.5"});
  CHECK(std::abs(half) > 1e-4);
  CHECK(thrice == doctest::Approx(3 * half).epsilon(1e-12).scale(0));
  CHECK(last_v("c", {scratch.path("b/parameters.toml")}) == thrice);
  const Outcome changed =
      solve(solver, scratch.path("b"), {"checkpoint.resume=true", "parameter.λ=2"});
  CHECK(changed.status == 2);
  CHECK(mentions(changed.log, "parameter.λ was 1.5"));

  last_v("d", {"time.end=0.5"});
  last_v("d", {"checkpoint.resume=true"});
  CHECK(scratch.read("d/timeseries.csv") == scratch.read("a/timeseries.csv"));
  CHECK(scratch.read("d/timeseries.h5") == scratch.read("a/timeseries.h5"));
}

TEST_CASE("a key of the program's own may set a Parameter, and never silently sets none") {
  app::Solver solver = sample();
  solver.keys.real(
      {.name = "map.width", .fallback = 3, .range = app::above(0), .parameter = "width"});
  solver.keys.real({.name = "data.mass", .fallback = 1, .parameter = "mass"});
  CHECK_FALSE(mentions(solve(solver, "unused", {"--help"}).out, "parameter.width"));
  CHECK(mentions(solve(solver, "unused", {"--describe", "map.width=2.75"}).out, "2.75"));
  const Outcome idle = solve(solver, "unused", {"--describe", "data.mass=2"});
  CHECK(idle.status == 2);
  CHECK(mentions(idle.log, "data.mass would have no effect"));
}

TEST_CASE("a solver has --check and --converge") {
  const Scratch scratch;
  CHECK(mentions(solve(sample(), scratch.path("a"), {"--check"}).out, "The parameters are valid"));
  CHECK_FALSE(scratch.has("a"));
  REQUIRE(solve(sample(), scratch.path("a"), {"--converge", "time.end=0.25"}).status == 0);
  CHECK(mentions(scratch.read("a/convergence.csv"), "\nu_0_0_re,"));
}

TEST_CASE("observations that no file could hold are refused") {
  const Scratch scratch;
  app::Solver solver = sample();
  for (const auto& [name, cause] : {std::pair{"a,b", "cannot be called"},
                                    {"=1+1", "cannot be called"},
                                    {"a/b", "cannot be called"},
                                    {"t", "two outputs"},
                                    {"z_re", "two outputs"}}) {
    solver.observe = [name](app::Run&, app::Observations& row) {
      row.add("z", std::complex(1.0, 2.0)), row.add(name, 1);
    };
    const Outcome outcome = solve(solver, scratch.path("a"));
    CHECK(outcome.status == 2);
    CHECK(mentions(outcome.log, cause));
  }
  solver.observe = [](app::Run& run, app::Observations& row) {
    row.add(run.time() > 0 ? "b" : "a", 1);
  };
  const Outcome changing = solve(solver, scratch.path("a"));
  CHECK(changing.status == 3);
  CHECK(mentions(changing.log, "differs from the first row"));
}

TEST_CASE("modes are stored on the complex harmonics, however they are given") {
  // cos(2 phi) is the sum of two exponentials.
  scriplus::Modes<double> real(0, 2);
  real(2, 2) = 1;
  app::Observations row({.lmax = 3});
  row.add("given", real);
  row.add("converted", app::Multipoles<double>::of(real).up_to(2));
  app::TimeSeries series;
  series.add(0, row);
  for (const char* name : {"given", "converted"}) {
    const app::ModeSeries field = series.modes(name);
    for (const int m : {2, -2}) CHECK(std::abs(field(2, m)[0] - std::sqrt(0.5)) < 1e-15);
    CHECK(field.peak(3, 0) == 0);
    CHECK_THROWS_AS(static_cast<void>(field(4, 0)), std::invalid_argument);
  }
  CHECK_THROWS_WITH(static_cast<void>(series.numbers("given")),
                    doctest::Contains("has observed a set of modes"));
}

TEST_CASE("a tail is fitted to a shifted power law, and to nothing else") {
  const auto fit = [](const auto& f, double noise = 0) {
    app::ModeSeries field{"f"};
    for (int t = 0; t <= 400; ++t) field.times.push_back(t), field.modes[{0, 0}].emplace_back(f(t));
    return app::fit_tail(field, 0, 0, noise);
  };
  const auto power = [](double t) { return -std::pow(t + 7, -3); };
  REQUIRE(fit(power));
  CHECK(std::abs(fit(power)->exponent + 3) < std::min(fit(power)->error * 2, 5e-3));
  CHECK_FALSE(fit(power, 1e-8));
  CHECK_FALSE(fit([](double t) { return std::exp(-t / 100); }));
  CHECK_FALSE(fit([](double t) { return std::cos(t) / (1 + t); }));
  CHECK_FALSE(fit([](double) { return 0.0; }));
}

}  // namespace test_solver
