// The metric of a run at any point of its present slice; see docs/metrics.md.
#pragma once

#include "scriplus/systems/einstein/metric/cartesian.hpp"
#include "scriplus/systems/einstein/metric/snapshot.hpp"

namespace scriplus::einstein {

// It is a copy, so the run may go on or end. Several threads may use it at once.
template <std::floating_point Real = double>
class SliceMetric {
 public:
  explicit SliceMetric(BasicEvolution<Real>& run)
      : SliceMetric(run, detail::metric::parameters_of(run)) {}

  // The slice has no points inside this radius, which is 0 with a regular origin.
  [[nodiscard]] double inner_radius() const { return inner_radius_; }

  // The T of the slice at this point.
  [[nodiscard]] long double time(long double x, long double y, long double z) const {
    const Site site = site_of(x, y, z);
    return site.retarded + site.R;
  }

  CartesianMetric<> operator()(long double x, long double y, long double z) const {
    return metric_at(site_of(x, y, z));
  }

  // Those of the run's own slices, in the coordinates (t, x, y, z).
  [[nodiscard]] AdmVariables adm(long double x, long double y, long double z) const {
    const Site site = site_of(x, y, z);
    const std::vector<Number> parts = regular(site, [this](const Site& s) { return bending_(s); });
    detail::metric::Bending height;
    for (int i = 0; i < 3; ++i) {
      height.slope[i] = parts[4 * i];
      std::copy_n(&parts[4 * i + 1], 3, height.hessian[i].begin());
    }
    return detail::metric::adm_on_slice(metric_at(site), height);
  }

 private:
  using Number = detail::metric::Number;
  using Site = detail::metric::Site;
  using Calculus = detail::metric::CoordinateCalculus;

  SliceMetric(BasicEvolution<Real>& run, const std::vector<double>& parameters)
      : slice_(run, parameters),
        snapshot_(run, parameters),
        components_(
            detail::metric::formula_of(run, parameters, detail::metric::cartesian_from_jets)),
        bending_(detail::metric::formula_of(run, parameters, bending)),
        inner_radius_(run.inner_radius()) {
    if (inner_radius_ > 1e-9 * run.radius(run.radii() - 1)) return;
    inner_radius_ = 0;
    for (int i = run.radii() - 1; i >= std::max(run.radii() - 4, 1); --i) {
      diameter_.insert(diameter_.end(), {run.radius(i), -run.radius(i)});
    }
  }

  // Each derivative of the height, and then its own three.
  static std::vector<Expr> bending(Scope& scope, Calculus& calculus) {
    detail::Traced& system = detail::ScopeAccess::system(scope);
    const Expr height = scope.radius() + Expr(system.graph, system.delay);
    std::vector<Expr> all;
    for (int i = 1; i < 4; ++i) {
      const Expr slope = calculus.cartesian(i, height);
      all.push_back(slope);
      for (int j = 1; j < 4; ++j) all.push_back(calculus.cartesian(j, slope));
    }
    return all;
  }

  [[nodiscard]] Site site_of(Number x, Number y, Number z) const {
    const Number across = std::hypot(x, y), R = std::hypot(across, z);
    if (!detail::is_finite(R) || R < inner_radius_ * (1 - 1e-12)) {
      throw std::invalid_argument(detail::sentence(
          "the point (", x, ", ", y, ", ", z,
          ") is off the slice; choose one at a finite R of at least ", inner_radius_));
    }
    return slice_.at_radius(R, {std::atan2(across, z), std::atan2(y, x)});
  }

  // Cartesian components divide the truncation error by R. So inside the innermost sphere of nodes
  // they are interpolated along a diameter, where they are smooth.
  [[nodiscard]] std::vector<Number> regular(const Site& site, const auto& components) const {
    if (diameter_.empty() || site.R >= diameter_[0] * (1 - 1e-6L)) return components(site);
    const detail::metric::Direction opposite(std::numbers::pi_v<Number> - site.direction.theta,
                                             std::numbers::pi_v<Number> + site.direction.phi);
    const std::vector<Number> weights = detail::LagrangeBasis(diameter_).values(site.R);
    std::vector<Number> sum;
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const std::vector<Number> there = components(
          slice_.at_radius(std::abs(diameter_[k]), diameter_[k] > 0 ? site.direction : opposite));
      sum.resize(there.size());
      for (std::size_t c = 0; c < sum.size(); ++c) sum[c] += weights[k] * there[c];
    }
    return sum;
  }

  [[nodiscard]] CartesianMetric<> metric_at(const Site& site) const {
    return detail::metric::cartesian_of<Number>(
        regular(site, [this](const Site& s) { return components_(s, snapshot_.fields(s)); }));
  }

  detail::metric::Slice slice_;
  detail::metric::Snapshot<Real> snapshot_;
  detail::metric::Formula components_, bending_;
  double inner_radius_;
  std::vector<Number> diameter_;  // the innermost nodes, on both sides of a regular origin
};

}  // namespace scriplus::einstein
