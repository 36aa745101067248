// Sets a run of Einstein's equations from a metric in Cartesian coordinates; see docs/metrics.md.
#pragma once

#include "scriplus/systems/einstein/metric/constraints.hpp"
#include "scriplus/systems/einstein/metric/driver.hpp"
#include "scriplus/systems/einstein/metric/report.hpp"

namespace scriplus {
namespace detail::metric {

// On no grid, and on no node of a low harmonic.
inline std::vector<Direction> probe_directions() {
  return {{0.2113L, 5.1L},    {0.7853L, 0.3719L}, {1.3391L, 2.6L},
          {1.8937L, 4.1123L}, {2.2871L, 5.9L},    {2.7L, 1.9L}};
}

template <std::floating_point Real>
class MetricSetter {
 public:
  MetricSetter(BasicEvolution<Real>& run, MetricFunction metric, einstein::MetricOptions options)
      : run_(run),
        options_(options),
        conversion_(run, std::move(metric)),
        variables_(ask(run, variables_of)) {
    if (!(options.warn_above >= 0)) {
      throw std::invalid_argument(
          sentence("warn_above is ", options.warn_above, "; choose it from 0 upwards"));
    }
  }

  einstein::MetricReport set() {
    run_.resolve([this] { set_on_grid(), measure_losses(); });
    for (const std::string& text : doubts_) run_.warn(text, text);
    const Violation violation = violation_of_constraints(run_);
    report_.hamiltonian = violation.hamiltonian, report_.momentum = violation.momentum;
    report_.reduction_constraint = static_cast<double>(run_.reduction_constraint());
    Verdict<Real>(run_, options_, report_).warn(violation.mean, conversion_.fields);
    return report_;
  }

 private:
  using Fault = typename FarField<Real>::Fault;

  // Nothing is written before the metric has passed every test.
  void set_on_grid() {
    report_ = {}, doubts_.clear();
    const Collocation<Real> grid = run_.collocation();
    std::vector<Direction> directions = directions_of(grid.sphere());
    for (const Direction& direction : probe_directions()) directions.push_back(direction);
    const int first = first_finite_radius(grid);
    const std::vector<Number> nodes = sampling_nodes(grid.radial());
    FarField<Real> far(conversion_, directions, nodes[first]);
    inspect(far, grid, rough_size(nodes));

    auto values = grid.zero_values(static_cast<int>(run_.state().shape()[0]));
    for (int point = 0; point < grid.points(); ++point) {
      std::optional<Sample> outside;
      for (int i = first; i < grid.radii(); ++i) {
        Sample sample = sample_at(nodes[i], directions[point]);
        if (outside) note_curvature(*outside, sample);
        outside = sample;
        const auto planes = variables_of_sample(std::move(sample), report_);
        for (std::size_t k = 0; k < planes.size(); ++k)
          values(k, point, i) = static_cast<Real>(planes[k]);
      }
      if (first > 0 && options_.keep_rates) take_limits(far, point, values);
    }
    // Beyond the grid, the gauge's correction would magnify the metric's errors too much.
    if (!options_.keep_rates) continue_to_scri(grid, values);
    write(grid, values);
  }

  // A node on an interface is there twice, and each is sampled on its own side.
  static std::vector<Number> sampling_nodes(const Radial<Real>& radial) {
    constexpr Number margin = 64 * std::numeric_limits<Number>::epsilon();
    std::vector<Number> nodes;
    for (int d = 0; d < radial.subdomains(); ++d) {
      for (int i = radial.first(d); i < radial.first(d + 1); ++i) {
        nodes.push_back(std::clamp(radial.node(i), radial.subdomain(d).from * (1 + margin),
                                   radial.subdomain(d).to * (1 - margin)));
      }
    }
    return nodes;
  }

  // Of the rescaled fields and their rates. A wrong fall-off is named before a wrong signature.
  [[nodiscard]] Number rough_size(const std::vector<Number>& nodes) const {
    Number size = 0;
    for (const Direction& direction : probe_directions()) {
      for (const Number x : nodes) {
        if (x == 0) continue;
        try {
          const Sample sample = conversion_.sample(conversion_.slice.at(x, direction));
          for (const FieldJet& u : sample.fields | std::views::take(plane::count))
            size = std::max(size, sample.weight * std::max(std::abs(u.value), std::abs(u.d[0])));
        } catch (const SignatureError&) {
          break;
        }
      }
    }
    return size;
  }

  // Tests the fall-off, and chooses the driver if the metric brings none.
  void inspect(FarField<Real>& far, const Collocation<Real>& grid, Number size) {
    const auto judge = [&](const Fault& fault) {
      // A state that is taken as it is may have any truncation error at scri.
      const bool is_fatal = !(fault.has_limit && options_.keep_rates);
      if (is_fatal && fault.amount > 1e-3L * size + 100 * noise_floor)
        throw std::invalid_argument(fault.text);
      if (fault.amount > options_.warn_above * size + noise_floor) doubts_.push_back(fault.text);
    };
    far.check_fields(judge);
    driver_.reset();
    if (!far.rays[0][0].has_driver) {
      driver_.emplace(grid, far);
      // What the grid's harmonics lack of it counts as a loss, and not as a wrong fall-off.
      for (auto& ray : far.rays) {
        const Number at_scri = far.driver(ray).value;
        for (Sample& sample : ray) sample.fields[plane::driver] = {at_scri / sample.weight};
      }
    }
    if (!options_.keep_rates) far.check_gauge(judge);
    for (Sample& sample : far.rays | std::views::join) {
      if (driver_) driver_->put(sample, conversion_.slice);
    }
    if (const Number error = far.frame_error(); error > 1e-3L * size + noise_floor) {
      doubts_.push_back(
          sentence("R times field rho or C+_A tends to ", error,
                   " at scri, so the time, the angles and the tetrad of the waveforms are not "
                   "Bondi's; use coordinates in which both fall off faster"));
    }
  }

  [[nodiscard]] Sample sample_at(Number x, const Direction& direction) const {
    Sample sample = conversion_.sample(conversion_.slice.at(x, direction));
    if (driver_) driver_->put(sample, conversion_.slice);
    return sample;
  }

  static void note(double& largest, Number value) {
    largest = std::max(largest, static_cast<double>(std::abs(value)));
  }

  // The terms of the constraints, from two neighbours on a ray.
  void note_curvature(const Sample& outside, const Sample& inside) {
    const Number distance = outside.site.R - inside.site.R, W = inside.weight;
    for (int k = 0; k < plane::count; ++k) {
      for (int c = 0; c < 4 && k != plane::driver; ++c) {
        const Number slope = inside.fields[k].d[c];
        note(report_.curvature, slope / (c < 2 ? W : W * W));
        if (c < 2 && distance > 1e-9L * W)
          note(report_.curvature, (outside.fields[k].d[c] - slope) / distance);
      }
    }
  }

  // The state's planes at one point, whose sizes go into the report.
  std::vector<Number> variables_of_sample(Sample sample, einstein::MetricReport& report) const {
    const GaugeConstraint<Number> constraint = conversion_.constraint(sample);
    if (!(constraint.g_tt < 0)) {
      throw std::invalid_argument(sentence("the run's slice is not spacelike in this metric at ",
                                           place_of(sample.site),
                                           ", where g^tt = ", constraint.g_tt,
                                           "; outgoing light is too fast there, so choose another "
                                           "time coordinate, or a map with flatter slices"));
    }
    const Number W = sample.weight, R = sample.site.R;
    for (int H = 0; H < 4; ++H)
      note(report.gauge_constraint, W * W * constraint.Z[H] / (H < 2 ? 1 : R));
    if (!options_.keep_rates)
      note(report.gauge_correction, conversion_.impose_gauge(sample, constraint));
    std::vector<Number> planes = conversion_.variables(sample);
    for (int k = 0; k < metric_planes(); ++k) note(report.size, planes[k]);
    return planes;
  }

  [[nodiscard]] int metric_planes() const {
    const Shape& last = std::ranges::find_if(variables_, [](const Variable& v) {
                          return v.field + 1 == std::ssize(metric_fields) && v.role == Role::down;
                        })->shape;
    return last.first + last.planes;
  }

  void take_limits(const FarField<Real>& far, int point, xt::xtensor<Real, 3>& values) const {
    std::vector<typename FarField<Real>::Sequence> sequences(values.shape()[0]);
    for (int k = 0; k < FarField<Real>::spheres; ++k) {
      const std::vector<Number> planes = conversion_.variables(far.rays[point][k]);
      for (std::size_t plane = 0; plane < planes.size(); ++plane)
        sequences[plane][k] = planes[plane];
    }
    for (std::size_t plane = 0; plane < sequences.size(); ++plane)
      values(plane, point, 0) = static_cast<Real>(far.limit(sequences[plane]).value);
  }

  // The first-order variables come from the metric's own derivatives, and not from the grid's.
  void write(const Collocation<Real>& grid, const xt::xtensor<Real, 3>& values) {
    auto state = grid.zero_coefficients(static_cast<int>(values.shape()[0]));
    const FieldEntry& last = conversion_.fields.back();
    auto U = grid.zero_coefficients(last.first + last.components());
    const auto at_rest = U;
    for (const auto& [field, role, shape] : variables_) {
      const auto modes =
          grid.coefficients(shape.spin, planes_from(values, shape.first, shape.planes));
      put_planes(modes, state, shape.first);
      if (role == Role::U) put_planes(modes, U, conversion_.fields[field].first);
    }
    run_.set_modes(U, at_rest);  // which refuses a metric that the run cannot evolve
    for (std::size_t k = 0; k < state.shape()[0]; ++k) {
      for (int mode = 0; mode < grid.modes(); ++mode)
        std::copy_n(&state(k, mode, 0), grid.radii(), &run_.state()(k, mode, 0));
    }
  }

  void measure_losses() {
    const Snapshot<Real> held(run_, conversion_.parameters);
    const auto loss_at = [&](Number x) {
      double loss = 0;
      for (const Direction& direction : probe_directions()) {
        einstein::MetricReport unused;
        const std::vector<Number> given = variables_of_sample(sample_at(x, direction), unused);
        const std::vector<Number> kept = held.variables(conversion_.slice.at(x, direction));
        for (int k = 0; k < metric_planes(); ++k)
          loss = std::max(loss, static_cast<double>(std::abs(given[k] - kept[k])));
      }
      return loss;
    };
    const std::vector<Number> nodes = sampling_nodes(run_.collocation().radial());
    std::vector<double> between;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (nodes[i] > 0) note(report_.sphere_loss, loss_at(nodes[i]));
      if (i > 0) between.push_back(loss_at((nodes[i - 1] + nodes[i]) / 2));
    }
    report_.grid_loss = std::ranges::max(between);

    // A finer grid has nodes further out, where the gauge magnifies noise. A tolerance would refine
    // it without end.
    least_loss_ = std::min(least_loss_, report_.grid_loss);
    if (least_loss_ < 1e-6 * report_.size && between[0] > 30 * least_loss_ + noise_floor &&
        2 * between[0] > report_.grid_loss) {
      throw std::invalid_argument(sentence(
          "the tolerance is below the metric's noise: as the grid is refined, its error rises "
          "from ",
          least_loss_, " to ", report_.grid_loss,
          " next to scri; compute the metric in long double, or choose a larger tolerance"));
    }
  }

  BasicEvolution<Real>& run_;
  einstein::MetricOptions options_;
  Conversion<Real> conversion_;
  std::vector<Variable> variables_;
  std::optional<ChosenDriver<Real>> driver_;
  std::vector<std::string> doubts_;  // of the fall-off, on the present grid
  einstein::MetricReport report_;
  double least_loss_ = HUGE_VAL;  // on any grid so far
};

template <class F, class... Coordinates>
concept GivesMetric =
    requires(F& function, Coordinates... at) { rounded<Number>(function(at...)); };

}  // namespace detail::metric

namespace einstein {

// The function takes T, x, y and z, or only x, y and z if it knows the run's present slice, and
// returns a CartesianMetric. Fields beside Einstein's keep their values and rates, so set them
// first. It throws std::invalid_argument if the metric does not suit the run.
template <std::floating_point Real, class Function>
  requires detail::metric::GivesMetric<Function, long double, long double, long double> ||
           detail::metric::GivesMetric<Function, long double, long double, long double, long double>
MetricReport set_metric(BasicEvolution<Real>& run, Function&& metric, MetricOptions options = {}) {
  using detail::metric::Number, detail::metric::rounded;
  const auto at = [&]([[maybe_unused]] Number T, Number x, Number y, Number z) {
    if constexpr (std::invocable<Function&, Number, Number, Number, Number>) {
      return rounded<Number>(metric(T, x, y, z));
    } else {
      return rounded<Number>(metric(x, y, z));
    }
  };
  return detail::metric::MetricSetter<Real>(run, at, options).set();
}

}  // namespace einstein
}  // namespace scriplus
