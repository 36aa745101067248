// A black hole, struck by a gravitational wave, rings down. The waveform is read off at null
// infinity.
#include <optional>

#include "ringdown/columns.hpp"
#include "ringdown/demand.hpp"
#include "ringdown/gauges.hpp"
#include "ringdown/keys.hpp"
#include "ringdown/summary.hpp"
#include "ringdown/volume.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"
#include "scriplus/systems/einstein/scri/radiation.hpp"
#include "support/describe_flags.hpp"
#include "support/example.hpp"
#include "support/parameter_file.hpp"
#include "support/waveform_files.hpp"

namespace {

using namespace support;
namespace einstein = scriplus::einstein;

scriplus::Compiled<double> equations(const Parameters& p) {
  const bool paper = p.text("gauge.kind") == "paper";
  if (p.real("data.spin") == 0) return paper ? ringdown::paper_gauge() : ringdown::settling_gauge();
  if (paper) {
    throw std::invalid_argument(
        "the paper's gauge is for data.spin = 0 alone; use gauge.kind=settling");
  }
  return ringdown::kerr_gauge();
}

class Ringdown : public Simulation {
 public:
  Ringdown(const Parameters& p, const scriplus::Grid& grid,
           const std::vector<einstein::Pulse>& pulses)
      : p_(p),
        recorded_(detail::recorded_parameters("ringdown", p)),
        hole_(equations(p), grid, pulses, ringdown::settings(p)) {
    if (p.boolean("output.charges")) radiation_.emplace(hole_);
    columns_ = ringdown::observe(p, hole_, radiation_).names;
    if (p.real("output.volume_every") > 0) {
      folders_.push_back(volume_folder(
          p, recorded_, [this] { return spectral_grid(hole_); },
          [this] { return ringdown::volume_fields(hole_); }));
    }
  }

  void advance_to(double time) override {
    const double burst = p_.real("time.burst");
    for (const auto& [until, shortening] : {std::pair{burst / 2, 8}, {burst, 3}}) {
      const double start = hole_.time(), end = std::min(time, until);
      const double steps = std::ceil((end - start) / hole_.time_step() * shortening);
      for (long long k = 1; static_cast<double>(k) < steps; ++k) {
        step_to(start + (end - start) * (static_cast<double>(k) / steps));
      }
      if (end > start) step_to(end);
    }
    if (time > hole_.time()) step_to(time);
  }
  double time_step() const override { return hole_.time_step(); }

  std::vector<std::string> columns() const override { return columns_; }
  std::vector<double> row() override { return ringdown::observe(p_, hole_, radiation_).values; }

  // The integrals follow the state. Their number grows with lmax, so it comes last, and then a
  // mark. Format version 1 has neither.
  std::vector<double> save() const override {
    std::vector<double> data = hole_.save();
    if (!radiation_) return data;
    const std::vector<double> integrals = radiation_->save();
    data.insert(data.end(), integrals.begin(), integrals.end());
    data.insert(data.end(), {static_cast<double>(integrals.size()), mark});
    return data;
  }
  void restore(double time, const std::vector<double>& data) override {
    if (!radiation_) return hole_.restore(time, data);
    const bool marked = data.size() > 2 && data.back() == mark;
    const auto end = data.end() - (marked ? 2 : 0);
    const auto count = marked ? static_cast<std::ptrdiff_t>(*end) : std::ssize(radiation_->save());
    const auto split = end - std::clamp<std::ptrdiff_t>(count, 0, end - data.begin());
    hole_.restore(time, {data.begin(), split});
    radiation_->restore({split, end});
  }

  std::vector<OutputFile> files() const override {
    std::vector<OutputFile> result = waveform_files(recorded_);
    if (p_.boolean("output.weyl")) result.push_back(spectre_cce_file(recorded_));
    return result;
  }
  std::vector<OutputFolder> folders() override { return folders_; }

  std::vector<double> profile() override { return ringdown::profile(hole_, p_); }
  Figures figures(const TimeSeries& series) const override {
    return ringdown::figures(series, p_, estimated_error().value_or(0));
  }

  std::optional<double> estimated_error() const override { return hole_.estimated_error(); }
  std::vector<std::string> warnings() const override { return hole_.warnings(); }
  void summarize(const TimeSeries& series, Summary& out) const override {
    ringdown::summarize_balance(series, out);
    ringdown::summarize_horizon(series, out.text);
    ringdown::summarize_ringing(series, p_.integer("data.l"), p_.integer("data.m"),
                                p_.real("data.spin"), out);
  }

 private:
  static constexpr double mark = -1e300;

  void step_to(double time) { radiation_ ? radiation_->advance_to(time) : hole_.advance_to(time); }

  Parameters p_;
  std::string recorded_;
  einstein::BlackHole<> hole_;
  std::optional<einstein::Radiation<>> radiation_;
  std::vector<std::string> columns_;
  std::vector<OutputFolder> folders_;
};

}  // namespace

int main(int argc, char** argv) {
  const Example example{{.name = "ringdown",
                         .purpose = "A perturbed black hole, with the full Einstein equations",
                         .time_unit = "M",
                         .end = 150,
                         .output_every = 0.5},
                        ringdown::keys(),
                        describe_flags([](const Parameters& p) {
                          return Described{.system = equations(p).system,
                                           .parameters = ringdown::settings(p).parameters,
                                           .inner_radius = p.real("grid.inner_radius")};
                        }),
                        ringdown::demand};
  return example.run(argc, argv, [](const Parameters& p) {
    const std::vector<einstein::Pulse> pulses = ringdown::pulses(p);
    const scriplus::Grid grid = ringdown::grid(p);
    try {
      return std::make_unique<Ringdown>(p, grid, pulses);
    } catch (const std::invalid_argument& refusal) {
      throw std::invalid_argument(ringdown::explained(p, refusal.what()));
    }
  });
}
