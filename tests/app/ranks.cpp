// Not a test, but the program that test_ranks.py starts under mpirun.
#include <doctest/doctest.h>

#include <iostream>

#include "fake_example.hpp"
#include "scriplus/app/base/world.hpp"

namespace test_ranks {

// Each step sums over the ranks twice, and exchanges once. One rank can be made to go wrong at one
// place.
class Summing : public app::Simulation {
 public:
  explicit Summing(const app::Parameters& p)
      : fault_(p.integer("fault.rank") == ranks_.rank ? p.text("fault.place") : "") {
    pass("start");
  }

  void advance_to(double time) override {
    time_ = time;
    sum();
    if (time > 2) pass("between");
    if (time <= 2 || fault_ != "astray") sum();
    if (time > 2) pass("exchange");
    if (ranks_.size > 1) ranks_.exchange({}, {});
    if (time > 2) pass("after");
  }
  void observe(app::Observations& row) override {
    row.add("ranks", total_[0]);
    row.add("threads", total_[1]);
    if (time_ > 2) pass("observe");
  }
  // The other ranks join this only once it sums.
  void summarize(const app::TimeSeries& series, app::Summary& out) const override {
    auto rows = static_cast<double>(series.rows().size());
    if (ranks_.size > 1) ranks_.sum(&rows, 1, sizeof rows);
    out.add("Rows of all", rows);
  }
  std::vector<double> save() const override { return {0}; }
  void restore(double /*time*/, const std::vector<double>& /*data*/) override { pass("restore"); }

 private:
  void pass(const std::string& place) const {
    if (place == fault_) throw std::runtime_error("a fault at " + place);
  }
  void sum() {
    total_ = {1, static_cast<double>(scriplus::detail::available_threads(0))};
    if (ranks_.size > 1) ranks_.sum(total_.data(), total_.size(), sizeof(double));
  }

  scriplus::Ranks ranks_ = app::detail::world.ranks;
  std::string fault_;
  double time_ = 0;
  std::array<double, 2> total_{};
};

TEST_CASE("the program summing" * doctest::skip()) {
  const char* const file = std::getenv("SUMMING_PARAMETERS");
  if (file == nullptr) return;
  app::Program program{{.name = "summing", .end = 4, .output_every = 1}};
  program.keys.integer({.name = "fault.rank", .fallback = -1});
  program.keys.text({.name = "fault.place", .fallback = ""});
  program.simulation = [](const app::Parameters& p) { return std::make_unique<Summing>(p); };
  const std::array arguments{"summing", file};
  std::exit(program.run(2, arguments.data()));
}

}  // namespace test_ranks
