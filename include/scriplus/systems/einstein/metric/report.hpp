// How well a run holds a metric that it was given, and the warnings that follow from that.
#pragma once

#include "scriplus/systems/einstein/metric/falloff.hpp"

namespace scriplus {
namespace einstein {

struct MetricOptions {
  bool keep_rates = false;   // do not impose the gauge
  double warn_above = 1e-4;  // an error of the report, over its scale
};

// Each is the largest on the slice. The last five have the units of `size`.
struct MetricReport {
  double size = 0;       // of the rescaled fields and their first-order variables
  double curvature = 0;  // the scale of the fields' second derivatives, and of the next two
  double hamiltonian = 0, momentum = 0;
  double gauge_constraint = 0;      // of the metric as it was given
  double gauge_correction = 0;      // of the rates of the rescaled fields
  double reduction_constraint = 0;  // how far the given derivatives are from those of the values
  double sphere_loss = 0;           // what the run's harmonics lack
  double grid_loss = 0;             // the same between the radial nodes, so with the radial error
};

}  // namespace einstein

namespace detail::metric {

template <std::floating_point Real>
class Verdict {
 public:
  Verdict(BasicEvolution<Real>& run, einstein::MetricOptions options, einstein::MetricReport report)
      : run_(run), options_(options), report_(report) {}

  void warn(double mean_violation, const std::vector<FieldEntry>& fields) {
    warn_of_losses();
    warn_of_constraints(mean_violation);
    warn_of_radiation(einstein::E, fields);
    warn_of_radiation(einstein::C_minus, fields);
    warn_of_radiation(einstein::C_minus_A, fields);
  }

 private:
  // The gauge may need a rate at scri that the equations then take away, in a layer there.
  void warn_of_radiation(auto field, const std::vector<FieldEntry>& fields) {
    const auto entry = std::ranges::find(fields, std::string_view(field.name),
                                         [](const FieldEntry& f) { return f.name.view(); });
    if (entry->kind != Kind::ugly || options_.keep_rates) return;
    const auto rate = static_cast<double>(std::sqrt(run_.rate_at_scri(field).squared_norm()));
    if (rate <= 10 * options_.warn_above * report_.size + 100 * noise_floor) return;
    run_.warn(
        "radiation of an ugly field",
        sentence("the gauge needs a time derivative of field ", entry->name.view(),
                 " that falls off like R^-1, but that of an ugly field must fall off like R^-2, so "
                 "the run will converge slowly; use the settling gauge for this metric"));
  }

  // The first fault that is found would also cause those after it.
  void warn_of_losses() {
    const einstein::MetricReport& r = report_;
    if (std::max({r.size, r.sphere_loss, r.grid_loss}) < noise_floor) return;
    const auto is_poor = [&](double error, double scale) {
      return !(error <= options_.warn_above * scale);
    };
    const auto beside = [&](double error) {
      return sentence(error, ", beside fields of size ", r.size);
    };
    if (is_poor(r.sphere_loss, r.size)) {
      run_.warn(
          "harmonics of the metric",
          sentence("the metric holds harmonics that the grid lacks, and loses ",
                   beside(r.sphere_loss), "; raise lmax",
                   run_.modes() == run_.lmax() + 1 ? ", or leave axisymmetry if it depends on phi"
                                                   : ""));
    } else if (is_poor(r.grid_loss, r.size)) {
      run_.warn("radial points of the metric",
                sentence("between the radial nodes the grid misses the metric by ",
                         beside(r.grid_loss), "; take more radial points, or give a tolerance"));
    } else if (is_poor(r.reduction_constraint - loss_of_derivatives(), r.size)) {
      run_.warn("derivatives of the metric",
                sentence("the metric's derivatives differ from those of its values by ",
                         beside(r.reduction_constraint), "; check dg, or refine the grid"));
    }
    if (options_.keep_rates && is_poor(r.gauge_constraint, r.size)) {
      run_.warn("gauge of the metric",
                sentence("the metric's rates violate the gauge constraint by ",
                         beside(r.gauge_constraint),
                         ", so the run will not solve Einstein's equations; leave out keep_rates"));
    }
  }

  void warn_of_constraints(double mean) {
    const einstein::MetricReport& r = report_;
    const double truncation = r.size > 0 ? loss_of_derivatives() / r.size : 0;
    // Flat space itself has terms in 1 / R^2, whose round-off shows next to an origin.
    const double innermost = std::min(static_cast<double>(run_.radius(run_.radii() - 1)), 0.1);
    const double round_off =
        10 * static_cast<double>(std::numeric_limits<Real>::epsilon()) / (innermost * innermost);
    if (mean <= (options_.warn_above + truncation) * r.curvature + round_off) return;
    run_.warn("constraints",
              sentence("on this grid the metric violates the Hamiltonian constraint by ",
                       r.hamiltonian, " and the momentum constraint by ", r.momentum,
                       ", beside curvatures of ", r.curvature,
                       ", so the results depend on the gauge; solve the constraints for it, with "
                       "any matter set first, or refine the grid"));
  }

  [[nodiscard]] double loss_of_derivatives() const { return 4 * run_.radii() * report_.grid_loss; }

  BasicEvolution<Real>& run_;
  einstein::MetricOptions options_;
  einstein::MetricReport report_;
};

}  // namespace detail::metric
}  // namespace scriplus
