// The conditions that depend on the state: a positive symmetrizer, outflow at an excision surface,
// and finite values. A failure names its place.
#pragma once

#include "scriplus/grid/domain.hpp"

namespace scriplus {

// A run cannot go on. Its state is that of the last good step.
struct EvolutionError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

namespace detail {

template <std::floating_point Real>
class Monitors {
 public:
  [[gnu::cold]] explicit Monitors(Domain<Real>& domain)
      : domain_(domain),
        positivity_(domain.context, domain.radial, domain.model.margins()),
        margins_(positivity_.make_result()) {
    if (!domain.mesh.is_excised()) return;
    trace_ = domain.radial.trace(domain.mesh.size() - 1, End::upper);
    speed_.emplace(domain.context, domain.model.speed(), std::vector{domain.mesh.edge()});
    edge_ = zero_planes<Real>(domain.layout().planes(), domain.sphere.modes(), 1);
    speeds_ = zero_planes<Real>(1, domain.sphere.points(), 1);
  }

  // How fast light enters the grid at each point of an excised edge, as -dx/dt.
  const Planes<Real>& entering_speeds(const Planes<Real>& state) {
    const int first = domain_.radial.size() - static_cast<int>(trace_.size());
    // The planes that the speed needs, one after another.
    const auto each_row = [&](const auto& visit) {
      for (int plane = 0, k = 0; plane < domain_.layout().planes(); ++plane) {
        if (!speed_->reads(plane)) continue;
        for (int mode = 0; mode < domain_.sphere.modes(); ++mode) visit(plane, mode, k++);
      }
    };
    each_row([&](int plane, int mode, int) {
      edge_(plane, mode, 0) = domain_.own_part(trace_, first, &state(plane, mode, 0));
    });
    if (!domain_.slab.is_whole()) {
      std::vector<Real> parts;
      each_row([&](int plane, int mode, int) { parts.push_back(edge_(plane, mode, 0)); });
      domain_.slab.sum(parts.data(), parts.size());
      each_row([&](int plane, int mode, int k) { edge_(plane, mode, 0) = parts[k]; });
    }
    speed_->sample(edge_, edge_, speeds_);
    return speeds_;
  }

  // What is wrong with a state, if anything. It allocates only then.
  std::optional<std::string> objection(const Planes<Real>& state) {
    positivity_(state, state, margins_);
    const int points = domain_.sphere.points(), radii = domain_.radial.size();
    const double none = 4.0 * points * radii;
    const double first = none - domain_.slab.largest(none - first_failure().value_or(none));
    if (first < none) {
      const auto row = static_cast<int>(first / radii);
      const auto i = static_cast<int>(std::fmod(first, radii));
      return sentence("the system is not symmetric hyperbolic at ",
                      domain_.describe_place(domain_.radial.node(i), row % points), ": ",
                      margin_failures[row / points]);
    }
    if (domain_.mesh.inner != InnerBoundary::excision) return {};
    entering_speeds(state);
    for (int point = 0; point < domain_.sphere.points(); ++point) {
      if (speeds_(0, point, 0) <= 0) continue;
      return sentence("the excision surface is not outflow at ",
                      domain_.describe_place(domain_.mesh.edge(), point),
                      ": light enters the grid there; choose a smaller inner radius");
    }
    return {};
  }

  // Where the right-hand side of a finite state is not finite, or else where it is largest. One
  // step spreads a NaN over the whole grid, so the state that holds it would not tell.
  [[gnu::cold]] std::string culprit(const Planes<Real>& state, const Planes<Real>& slopes) {
    const Formulas interpreted(domain_.reduction(), domain_.reduction().rates());
    GridFunction<Real> rates(domain_.context, domain_.radial, interpreted);
    Planes<Real> values = rates.make_result();
    rates(state, slopes, values);
    const auto size = [](Real v) {
      return is_finite(v) ? std::abs(v) : std::numeric_limits<Real>::max();
    };
    const int stride = domain_.slab.stride();
    std::size_t worst = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      const bool on_grid = static_cast<int>(k % stride) < domain_.slab.columns();
      if (on_grid && size(values.data()[k]) > size(values.data()[worst])) worst = k;
    }
    const std::size_t own_row = worst / stride, node = domain_.slab.own().begin + worst % stride;
    const std::vector<double> all = domain_.slab.from_each(
        {domain_.slab.columns() > 0 ? static_cast<double>(size(values.data()[worst])) : -1,
         static_cast<double>(own_row), static_cast<double>(node)});
    std::size_t best = 0;
    for (std::size_t k = 0; k < all.size(); k += 3) {
      if (all[k] > all[best] || (all[k] == all[best] && all[k + 1] < all[best + 1])) best = k;
    }
    const auto row = static_cast<int>(all[best + 1]);
    const int points = domain_.sphere.points();
    return sentence(
        "field ", domain_.field(domain_.layout().variable_at(row / points).field).name.view(),
        " stops being finite at ",
        domain_.describe_place(domain_.radial.node(static_cast<int>(all[best + 2])), row % points));
  }

 private:
  // The first of this rank's margins that is not positive, counted through those of all nodes.
  [[nodiscard]] std::optional<double> first_failure() const {
    const int columns = domain_.slab.columns();
    for (int k = 0; k < 4 * domain_.sphere.points(); ++k) {
      const Real* row = margins_.data() + k * margins_.shape()[2];
      for (int i = 0; i < columns; ++i) {
        if (!(row[i] > 0)) return 1.0 * k * domain_.radial.size() + domain_.slab.own().begin + i;
      }
    }
    return {};
  }

  Domain<Real>& domain_;
  GridFunction<Real> positivity_;
  Planes<Real> margins_, edge_, speeds_;
  std::optional<Pass<Real>> speed_;
  std::vector<Real> trace_;
};

}  // namespace detail
}  // namespace scriplus
