#include <doctest/doctest.h>

#include <cmath>

#include "fake_example.hpp"

namespace {

// Its columns have known errors: one that falls with the grid, one that does not, and none.
class Errors : public app::Simulation {
 public:
  explicit Errors(const app::Parameters& p)
      : points_(p.integer("grid.radial")), lmax_(p.integer("grid.lmax")) {}

  void advance_to(double time) override { time_ = time; }
  void observe(app::Observations& row) override {
    row.add("good", time_ * (1 + std::exp2(-points_)));
    row.add("bad", lmax_);
    row.add("exact", 2);
  }
  std::vector<double> save() const override { return {}; }
  void restore(double time, const std::vector<double>& /*data*/) override { time_ = time; }

 private:
  int points_, lmax_;
  double time_ = 0;
};

Outcome study(const std::string& directory, Arguments arguments) {
  app::Program example{{.name = "errors", .purpose = "", .end = 2, .output_every = 1}};
  example.keys.integer(
      {.name = "grid.radial", .fallback = 6, .range = app::between(1, 20), .help = ""});
  example.keys.integer({.name = "grid.lmax", .fallback = 2, .help = ""});
  arguments.insert(arguments.end(), {"--converge", "output.directory=" + directory});
  std::ostringstream out;
  std::ostringstream log;
  example.simulation = [](const app::Parameters& p) { return std::make_unique<Errors>(p); };
  const int status = example.run(arguments, {out, log});
  return {status, out.str(), log.str()};
}

}  // namespace

TEST_CASE("--converge runs three grids and reports the error of each column") {
  const Scratch scratch;
  const Outcome outcome = study(scratch.path("a"), {});
  REQUIRE(outcome.status == 0);
  CHECK(mentions(scratch.read("a/medium/parameters.toml"), "radial = 8"));
  CHECK(mentions(scratch.read("a/fine/parameters.toml"), "radial = 10"));
  CHECK(scratch.read("a/convergence.csv") ==
        "column,size,coarse_error,medium_error,converges\n"
        "good,2.001953125,0.029296875,0.005859375,1\nbad,6,4,2,0\nexact,2,0,0,1\n");
  CHECK(lines(scratch.read("a/errors.csv"))[2] == "1,0.0029296875,2,0");
  CHECK(mentions(outcome.out, "2.0e+00  not converging"));
}

TEST_CASE("a study keeps lmax = 0, and can be extended") {
  const Scratch scratch;
  REQUIRE(study(scratch.path("a"), {"grid.lmax=0"}).status == 0);
  CHECK(mentions(scratch.read("a/convergence.csv"), "bad,0,0,0,1"));
  const Outcome longer =
      study(scratch.path("a"), {"grid.lmax=0", "time.end=4", "checkpoint.resume=true"});
  CHECK(mentions(longer.log, "Resuming"));
  CHECK(lines(scratch.read("a/errors.csv")).size() == 6);
}

TEST_CASE("a study that cannot be made is refused before its first run") {
  const Scratch scratch;
  const Outcome too_fine = study(scratch.path("a"), {"grid.radial=15"});
  CHECK(too_fine.status == 2);
  CHECK(mentions(too_fine.log, "needs finer grids"));
  CHECK(too_fine.out.empty());
  const app::Program gridless{{.name = "gridless", .end = 2, .output_every = 1}};
  std::ostringstream log;
  CHECK(gridless.run({"--converge", "output.directory=" + scratch.path("b")}, {log, log}) == 2);
}
