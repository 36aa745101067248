// A black hole, struck by a gravitational or a scalar wave, rings down. The waveform is read off at
// null infinity.
#include <optional>

#include "ringdown/columns.hpp"
#include "ringdown/demand.hpp"
#include "ringdown/gauges.hpp"
#include "ringdown/keys.hpp"
#include "ringdown/orders.hpp"
#include "ringdown/scattering.hpp"
#include "ringdown/summary.hpp"
#include "ringdown/volume.hpp"
#include "scriplus/app.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"
#include "scriplus/systems/einstein/scri/radiation.hpp"
#include "scriplus/systems/einstein/scri/waveform_files.hpp"

namespace {

using namespace scriplus::app;
namespace einstein = scriplus::einstein;

scriplus::Compiled<double> equations(const Parameters& p) {
  const bool paper = p.text("gauge.kind") == "paper";
  if (ringdown::has_scalar(p)) {
    if (!paper) return ringdown::scalar_gauge();
    throw std::invalid_argument(
        "the paper's gauge is for data.field=gravity alone; use gauge.kind=settling");
  }
  if (p.real("data.spin") == 0) return paper ? ringdown::paper_gauge() : ringdown::settling_gauge();
  if (paper) {
    throw std::invalid_argument(
        "the paper's gauge is for data.spin = 0 alone; use gauge.kind=settling");
  }
  return ringdown::kerr_gauge();
}

class Ringdown : public Evolving<einstein::BlackHole<>> {
 public:
  Ringdown(const Parameters& p, const scriplus::Grid& grid, const einstein::Waves& waves)
      : Evolving(equations(p), grid, waves, ringdown::settings(p)), p_(p) {
    if (p.boolean("output.charges")) radiation_.emplace(run);
    sent_ = ringdown::energy_sent_in(run, equations(p), p);
  }

  void advance_to(double time) override {
    const double burst = p_.real("time.burst");
    for (const auto& [until, shortening] : {std::pair{burst / 2, 8}, {burst, 3}}) {
      const double start = run.time(), end = std::min(time, until);
      const double steps = std::ceil((end - start) / run.time_step() * shortening);
      for (long long k = 1; static_cast<double>(k) < steps; ++k) {
        step_to(start + (end - start) * (static_cast<double>(k) / steps));
      }
      if (end > start) step_to(end);
    }
    if (time > run.time()) step_to(time);
  }

  void observe(Observations& row) override { ringdown::observe(p_, run, radiation_, row); }

  // The integrals follow the state. Their number grows with lmax, so it comes last, and then a
  // mark. Format version 1 has neither.
  std::vector<double> save() const override {
    std::vector<double> data = run.save();
    if (!radiation_) return data;
    const std::vector<double> integrals = radiation_->save();
    data.insert(data.end(), integrals.begin(), integrals.end());
    data.insert(data.end(), {static_cast<double>(integrals.size()), mark});
    return data;
  }
  void restore(double time, const std::vector<double>& data) override {
    if (!radiation_) return run.restore(time, data);
    const bool marked = data.size() > 2 && data.back() == mark;
    const auto end = data.end() - (marked ? 2 : 0);
    const auto count = marked ? static_cast<std::ptrdiff_t>(*end) : std::ssize(radiation_->save());
    const auto split = end - std::clamp<std::ptrdiff_t>(count, 0, end - data.begin());
    run.restore(time, {data.begin(), split});
    radiation_->restore({split, end});
  }

  std::vector<OutputFile> files() const override {
    return einstein::waveform_files(p_.boolean("output.weyl"));
  }
  Volume volume() override { return ringdown::volume(run, p_); }

  std::vector<double> profile() override { return ringdown::profile(run, p_); }
  Figures figures(const TimeSeries& series) const override {
    return ringdown::figures(series, p_, estimated_error().value_or(0), fits_);
  }

  void summarize(const TimeSeries& series, Summary& out) const override {
    ringdown::summarize_balance(series, out);
    ringdown::summarize_horizon(series, out.text);
    if (sent_) ringdown::summarize_scattering(series, *sent_, p_, out);
    ringdown::summarize_ringing(series, p_, out, fits_);
  }

 private:
  static constexpr double mark = -1e300;

  void step_to(double time) { radiation_ ? radiation_->advance_to(time) : run.advance_to(time); }

  Parameters p_;
  std::optional<einstein::Radiation<>> radiation_;
  std::optional<double> sent_;
  ringdown::SharedFits fits_;
};

std::unique_ptr<Simulation> simulation(const Parameters& p) {
  const einstein::Waves waves = ringdown::waves(p);
  const scriplus::Grid grid = ringdown::grid(p);
  try {
    return std::make_unique<Ringdown>(p, grid, waves);
  } catch (const std::invalid_argument& refusal) {
    throw std::invalid_argument(ringdown::explained(p, refusal.what()));
  }
}

Described described(const Parameters& p) {
  return {.system = equations(p).system,
          .parameters = ringdown::settings(p).parameters,
          .inner_radius = p.real("grid.inner_radius")};
}

}  // namespace

int main(int argc, char** argv) {
  const Program program{
      .about = {.name = "ringdown",
                .purpose = "A perturbed black hole, with the full Einstein equations",
                .time_unit = "M",
                .end = {"150, after the arrival of any packet",
                        [](const Parameters& p) { return 150 + ringdown::time_of_arrival(p); }},
                .output_every = 0.5},
      .keys = ringdown::keys(),
      .simulation = simulation,
      .described = described,
      .demand = ringdown::demand,
      .amplitude = ringdown::amplitude_key()};
  return program.run(argc, argv);
}
