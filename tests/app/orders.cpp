#include <doctest/doctest.h>

#include <cmath>

#include "dataset.hpp"
#include "fake_example.hpp"

namespace test_orders {

// x = 1 + tan(a t) + exp(b t), where b follows a, and an error of the grid. Under error control the
// grid and the step follow the amplitude and the time.
class Series : public app::Simulation {
 public:
  Series(const app::Parameters& p, Hook hook)
      : a_(p.real("data.a")), b_(p.real("data.b")), p_(p), hook_(std::move(hook)) {}

  void advance_to(double time) override {
    if (hook_) hook_(time);
    time_ = time;
  }
  double time_step() const override {
    return p_.is_automatic("time.courant") ? 0.25 : p_.real("time.courant");
  }
  void observe(app::Observations& row) override {
    row.add("x", 1 + std::tan(a_ * time_) + std::exp(b_ * time_) + a_ * std::exp2(-points()));
  }
  std::vector<double> save() const override { return {}; }
  void restore(double time, const std::vector<double>& /*data*/) override { time_ = time; }
  std::optional<double> estimated_error() const override { return std::exp2(-points()); }
  std::optional<scriplus::Grid> adapted_grid() const override {
    return scriplus::Grid{.radial = points()};
  }
  std::vector<app::OutputFile> files() const override {
    return {
        {"gathered.txt",
         [](const std::string& path, const auto&, const auto&) { app::write_atomically(path, ""); },
         true}};
  }

 private:
  int points() const {
    if (!p_.is_automatic("grid.radial")) return p_.integer("grid.radial");
    return 20 + (time_ == 1 ? static_cast<int>(100 * std::abs(a_)) : 0);
  }

  double a_, b_, time_ = 0;
  app::Parameters p_;
  Hook hook_;
};

struct Fixture : Scratch {
  Outcome run(Arguments arguments, const Hook& hook = {}) const {
    app::Program program{
        .about = {.name = "series", .end = 2, .output_every = 1, .checkpoint_every = 1},
        .keys = {app::real_key("data.a", 0.05, app::between(-0.5, 1), ""),
                 app::real_key("data.b", 0.02, {}, ""),
                 app::integer_key("grid.radial", app::Default<int>(8).automatic(), {}, ""),
                 app::real_key("time.courant", app::Default<double>(1).automatic(), {}, "")},
        .simulation = [&](const app::Parameters& p) { return std::make_unique<Series>(p, hook); },
        .amplitude = {"data.a", [](const app::Parameters& p, double factor) {
                        return std::map<std::string, std::string>{
                            {"data.b", app::exact(factor * p.real("data.b"))}};
                      }}};
    arguments.push_back("output.directory=" + path("a"));
    std::ostringstream out, log;
    const int status = program.run(arguments, {out, log});
    return {status, out.str(), log.str()};
  }
  bool has(const std::string& name) const { return std::filesystem::exists(path("a/" + name)); }
};

TEST_CASE_FIXTURE(Fixture, "--orders finds a known power series within its errors") {
  const Outcome outcome = run({"--orders"});
  INFO(outcome.log);
  REQUIRE(outcome.status == 0);
  const double a = 0.1, b = 0.04;
  for (const auto& [name, exact, bound] : {std::tuple{"x_constant", 2.0, 1e-5},
                                           {"x_linear", a + b, 1e-5},
                                           {"x_quadratic", b * b / 2, 1e-5},
                                           {"x_cubic", a * a * a / 3 + b * b * b / 6, 1e-5}}) {
    const double error = dataset(path("a/orders.h5"), name + std::string("_error")).back();
    CHECK(std::abs(dataset(path("a/orders.h5"), name).back() - exact) <= error);
    CHECK(error < bound);
  }
  CHECK(lines(read("a/orders.csv"))[0] ==
        "t,x_constant,x_constant_error,x_linear,x_linear_error,x_quadratic,x_quadratic_error,"
        "x_cubic,x_cubic_error,format_version");
  CHECK(mentions(read("a/summary.json"), "\"x_cubic\": [0.000343"));
  CHECK(mentions(read("a/report.html"), "The quadratic part"));
  CHECK_FALSE(mentions(outcome.out, "not resolved"));
  CHECK(has("times_1/gathered.txt"));
  CHECK_FALSE(has("times_-1/gathered.txt"));
  // All have the finest grid and step of the pilot, though it did not end on them.
  for (const std::string folder : {"times_1", "times_-0.5", "times_0"}) {
    CHECK(mentions(read("a/" + folder + "/parameters.toml"), "radial = 25"));
    CHECK(mentions(read("a/" + folder + "/parameters.toml"), "courant = 0.25"));
  }
}

TEST_CASE_FIXTURE(Fixture,
                  "--orders goes on from the pilot, from a later run, and beyond its end") {
  REQUIRE(run({"--orders", "time.end=3"}).status == 0);
  const std::string whole = read("a/orders.csv");
  for (const int failing : {1, 4}) {
    int count = 0;
    const Hook fail = [&](double time) {
      if (time == 2 && ++count == failing) throw std::runtime_error("stopped");
    };
    CHECK(run({"--orders"}, fail).status == 3);
    CHECK_FALSE(has("orders.csv"));
    CHECK(run({"--orders", "--check", "checkpoint.resume=true"}).status == 0);
    CHECK(run({"--orders", "checkpoint.resume=true"}).status == 0);
    CHECK(run({"--orders", "checkpoint.resume=true", "time.end=3"}).status == 0);
    CHECK(read("a/orders.csv") == whole);
  }
  CHECK(run({"--orders", "checkpoint.resume=true", "time.end=3", "data.a=0.1"}).status == 2);
  CHECK(read("a/orders.csv") == whole);
}

TEST_CASE_FIXTURE(Fixture, "--orders with --converge compares the parts on three grids") {
  const Arguments arguments{"--orders", "--converge", "grid.radial=9", "time.courant=1"};
  const Outcome outcome = run(arguments);
  INFO(outcome.log);
  REQUIRE(outcome.status == 0);
  CHECK_FALSE(has("coarse/pilot"));
  CHECK(has("fine/times_1/gathered.txt"));
  CHECK_FALSE(has("coarse/times_1/gathered.txt"));
  // The error of the grid is linear, and stays out of the other orders.
  CHECK(mentions(outcome.out, "x_linear                      1.4e-01    9.6e-05    1.1e-05\n"));
  const std::string row = lines(read("a/convergence.csv")).back();
  CHECK(std::stod(app::split(row, ',').at(2)) < 1e-13);
  CHECK(mentions(outcome.out, "not resolved"));
  Arguments longer = arguments;
  longer.insert(longer.end(), {"time.end=3", "checkpoint.resume=true"});
  CHECK(run(longer).status == 0);
  CHECK(lines(read("a/errors.csv")).size() == 5);
  CHECK(run({}).status == 0);
  CHECK(has("earlier-1/medium/times_0/timeseries.csv"));
  CHECK_FALSE(has("medium"));
}

TEST_CASE_FIXTURE(Fixture, "--orders refuses what it cannot do, and warns of a large amplitude") {
  for (const auto& [key, message] : {std::pair{"data.a=0", "data.a, which is 0"},
                                     {"data.a=0.7", "-1 times as strong, but data.a cannot"},
                                     {"checkpoint.resume=true", "no checkpoint"}}) {
    const Outcome outcome = run({"--orders", key});
    CHECK(outcome.status == 2);
    CHECK(mentions(outcome.log, message));
    CHECK_FALSE(has(""));
  }
  CHECK(mentions(run_decay(path("a"), {"--orders"}).log, "does not say which key"));
  CHECK_FALSE(mentions(run_decay(path("a"), {"--help"}).out, "--orders"));
  CHECK(mentions(run({"--help"}).out, "--orders"));
  CHECK(mentions(run({"--orders", "--check"}).out, "The pilot"));
  CHECK(mentions(run({"--orders", "--check", "grid.radial=20", "time.courant=1"}).out,
                 "With data.a = -0.025"));
  CHECK_FALSE(has(""));
  CHECK(mentions(run({"--orders", "data.a=0.5"}).out, "lower data.a"));
  CHECK(run({"--orders", "grid.radial=4"}).status == 4);
}

}  // namespace test_orders
