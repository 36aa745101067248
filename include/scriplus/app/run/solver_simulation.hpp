// The simulation that a Solver describes.
#pragma once

#include "scriplus/app/report/plots.hpp"
#include "scriplus/app/report/radial_axis.hpp"
#include "scriplus/app/run/solver.hpp"

namespace scriplus::app::detail {

// What the keys make of a solver.
struct Choice {
  Compiled<double> equations;
  Grid grid;
  Settings settings;
};

// Whether grid.lmax says how many modes to write, before any data are set.
inline bool has_fixed_lmax(const Solver& solver, const Parameters& p) {
  return solver.suited_grid || !p.is_automatic("grid.lmax");
}

class SolverSimulation : public Evolving<> {
 public:
  SolverSimulation(const Solver& solver, const Parameters& p, const Choice& choice)
      : Evolving(choice.equations, choice.grid, choice.settings),
        solver_(solver),
        p_(p),
        adapts_(choice.settings.tolerance > 0),
        axis_([this](double R) { return coordinate(R); }, run.inner_radius()) {
    const scriplus::detail::Traced& system = choice.equations.system->detail;
    const auto layout = std::make_unique<scriplus::detail::Layout>(system);
    for (int f = 0; f < system.fields.size(); ++f) {
      const std::string name(system.declared_name(f));
      if (!choice.settings.signal.empty() &&
          system.fields[f].name.view() == choice.settings.signal[0])
        shown_ = fields_.size();
      fields_.push_back({system.is_logarithm(f) ? name + "_logarithm" : name,
                         layout->shape(f, scriplus::detail::Role::U)});
    }
    solver.data(run, p);
    // Products of the data's harmonics have not appeared yet.
    lmax_ = has_fixed_lmax(solver, p) ? p.integer("grid.lmax") : run.lmax() + 4;
  }

  void observe(Observations& row) override { solver_.observe(run, row, p_); }
  [[nodiscard]] std::optional<int> observed_lmax() const override { return lmax_; }
  [[nodiscard]] std::vector<OutputFile> files() const override { return solver_.files; }
  [[nodiscard]] std::optional<Grid> adapted_grid() const override {
    return adapts_ ? Evolving::adapted_grid() : std::nullopt;
  }

  Volume volume() override {
    Volume result(run);
    if (solver_.volume) return solver_.volume(result, p_), result;
    for (const Stored& field : fields_)
      result.add(field.name, field.shape.spin, coefficients(field));
    return result;
  }

  // Along one ray, since no one mode need hold the wave at all times.
  std::vector<double> profile() override {
    const Stored& field = fields_[shown_];
    const std::vector<double> all = coefficients(field);
    const int modes = run.modes(), radii = run.radii();
    std::vector<double> values(radii);
    for (int row = 0; row < field.shape.planes * modes; ++row) {
      const int mode = row % modes;
      const std::complex<double> Z = on_ray(run.degree(mode), run.order(mode));
      const double factor = row == mode ? Z.real() : -Z.imag();
      for (int i = 0; i < radii; ++i) values[i] += all[row * radii + i] * factor;
    }
    return axis_.sample(run, values);
  }

  [[nodiscard]] Figures figures(const TimeSeries& series) const override {
    Figures result = plots_of(series);
    const std::string& name = fields_[shown_].name;
    result.picture = {name + ", rescaled", "R, compactified", axis_.ticks()};
    result.waveform.caption += " Below, the rescaled field " + name +
                               " on its way to scri, along the ray θ = " + exact(ray_theta) +
                               ", φ = " + exact(ray_phi) + '.';
    solver_.plot(series, result, p_);
    return result;
  }

  void summarize(const TimeSeries& series, Summary& summary) const override {
    if (solver_.summarize) return solver_.summarize(series, summary, p_);
    for (const Observable& observable : series.observables()) {
      if (observable.type == Observable::Type::number) {
        summary.add("Final " + observable.name, series.numbers(observable.name).back());
      } else if (observable.type == Observable::Type::modes) {
        const ModeSeries field = series.modes(observable.name);
        for (const auto& [l, m] : loudest_modes(field, 1)) {
          summary.add("Peak of " + field.name, field.peak(l, m), "in " + label(field, {l, m}));
        }
      }
    }
  }

 private:
  static constexpr double ray_theta = 1, ray_phi = 0.3;

  struct Stored {
    std::string name;
    scriplus::detail::Shape shape;
  };

  [[nodiscard]] double coordinate(double R) const {
    auto& chart = scriplus::detail::RunAccess::decomposed(run).run().domain.model.chart;
    return static_cast<double>(chart.coordinate(R));
  }

  // Of the field that is shown.
  std::complex<double> on_ray(int l, int m) {
    const auto [entry, is_new] = on_ray_.try_emplace({l, m});
    if (is_new) entry->second = harmonic(fields_[shown_].shape.spin, l, m, ray_theta, ray_phi);
    return entry->second;
  }

  [[nodiscard]] std::vector<double> coefficients(const Stored& field) const {
    const auto& solution = scriplus::detail::RunAccess::decomposed(run).run();
    const auto whole =
        solution.domain.slab.whole(solution.state, field.shape.first, field.shape.planes);
    return {whole.data(), whole.data() + whole.size()};
  }

  const Solver& solver_;
  Parameters p_;
  bool adapts_;
  RadialAxis axis_;
  std::vector<Stored> fields_;
  std::size_t shown_ = 0;
  std::map<Harmonic, std::complex<double>> on_ray_;
  int lmax_ = 0;
};

}  // namespace scriplus::app::detail
