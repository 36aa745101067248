// An independent generalized harmonic code evolves a ringing black hole, and our layer carries its
// waves to null infinity. matching/joined.hpp has the lines that join the two.
#include "matching/report.hpp"
#include "matching/spacetimes.hpp"
#include "ringdown/columns.hpp"
#include "ringdown/summary.hpp"
#include "scriplus/app.hpp"
#include "scriplus/systems/einstein/scri/waveform_files.hpp"

namespace {

using namespace matching;

class Matching : public app::Simulation {
 public:
  explicit Matching(const Parameters& p) : p_(p) {
    const einstein::KerrSchildPulses data = pulses(p);
    const auto [points, lmax] = resolution(p);
    run_ = make({points, lmax}, data, settings(p));
    // Its difference from the run is the run's own error in angle, and several times its others.
    scriplus::Settings silent = settings(p);
    silent.on_warning = [](const std::string&) {};
    companion_ = make({points - std::max(points / 8, 2), lmax + 2}, data, silent);
    if (p.boolean("matching.compare")) unmatched_.emplace(p, data);
    if (p.boolean("output.charges")) radiation_.emplace(run_->layer());
  }

  [[nodiscard]] double time_step() const override { return run_->time_step(); }

  void advance_to(double time) override {
    constexpr double between_counts = 0.2;
    in_steps(time_, time, radiation_ ? between_counts : time - time_, [&](double from, double to) {
      run_->advance(from, to);
      if (radiation_) radiation_->count();
    });
    companion_->advance(time_, time);
    if (unmatched_) unmatched_->advance(time_, time);
    time_ = time;
  }

  void observe(app::Observations& row) override {
    ringdown::observe_waves(p_, run_->layer(), row);
    ringdown::observe_scri(p_, run_->layer(), radiation_, row);
    run_->observe_host(row);
    if (unmatched_) row.add("psi4_outflow", unmatched_->psi4(run_->layer().lmax()));

    const scriplus::Modes<double> other = companion_->layer().strain();
    scriplus::Modes<double> gap = run_->layer().strain().up_to(other.lmax());
    peak_ = std::max(peak_, std::sqrt(gap.squared_norm()));
    for (int l = 2; l <= other.lmax(); ++l) {
      for (int m = -l; m <= l; ++m) gap(l, m) -= other(l, m);
    }
    difference_ = std::max(difference_, std::sqrt(gap.squared_norm()));
  }

  // Until the pulse has arrived, the scale is the one that it will have.
  [[nodiscard]] std::optional<double> estimated_error() const override {
    const double scale = std::max(peak_, time_ < arrival(p_) ? ringdown::strength(p_) / 10 : 0);
    return ringdown::strength(p_) == 0 ? 0 : difference_ / scale;
  }
  [[nodiscard]] std::vector<std::string> warnings() const override {
    return run_->layer().warnings();
  }

  [[nodiscard]] Numbers save() const override {
    Numbers all;
    append(all, {peak_, difference_});
    run_->save(all), companion_->save(all);
    if (unmatched_) unmatched_->save(all);
    if (radiation_) append(all, radiation_->save());
    return all;
  }
  void restore(double time, const Numbers& data) override {
    std::span<const double> all(data);
    Numbers sizes(2);
    take_into(sizes, all);
    time_ = time, peak_ = sizes[0], difference_ = sizes[1];
    run_->restore(time, all), companion_->restore(time, all);
    if (unmatched_) unmatched_->restore(all);
    if (radiation_) radiation_.emplace(run_->layer()).restore(take(all));
  }

  [[nodiscard]] std::vector<app::OutputFile> files() const override {
    return einstein::waveform_files(p_.boolean("output.weyl"));
  }
  [[nodiscard]] app::Figures figures(const app::TimeSeries& series) const override {
    return matching::figures(series, p_, estimated_error().value_or(0));
  }
  void summarize(const app::TimeSeries& series, app::Summary& out) const override {
    ringdown::summarize_balance(series, out);
    ringdown::summarize_ringing(series, p_, out);
  }

  // When the peak of the pulse has passed scri.
  static double arrival(const Parameters& p) {
    const double R = p.real("matching.radius");
    return R + 4 * std::log(R - 2) + delay(p) + 5;
  }

 private:
  [[nodiscard]] std::unique_ptr<Spacetime> make(Resolution resolution,
                                                const CartesianHost::Data& data,
                                                const scriplus::Settings& settings) const {
    if (p_.text("matching.host") == "scriplus")
      return std::make_unique<Whole>(p_, resolution, data, settings);
    return std::make_unique<Matched>(p_, resolution, data, settings);
  }

  Parameters p_;
  std::unique_ptr<Spacetime> run_, companion_;
  std::optional<Unmatched> unmatched_;
  std::optional<einstein::Radiation<>> radiation_;
  double time_ = 0, peak_ = 0, difference_ = 0;
};

std::unique_ptr<app::Simulation> simulation(const Parameters& p) {
  try {
    return std::make_unique<Matching>(p);
  } catch (const std::runtime_error& refusal) {  // the host's, of its first data
    throw std::invalid_argument(
        refusal.what() + std::string(". The keys are grid.inner_radius and data.amplitude."));
  }
}

}  // namespace

int main(int argc, char** argv) {
  const app::Program program{
      .about = {.name = "matching",
                .purpose = "A Cartesian generalized harmonic code with a hyperboloidal layer",
                .time_unit = "M",
                .end = {"130 after the pulse has reached scri",
                        [](const Parameters& p) { return std::round(Matching::arrival(p)) + 130; }},
                .output_every = 0.5},
      .keys = keys(),
      .simulation = simulation,
      .demand = demand};
  return program.run(argc, argv);
}
