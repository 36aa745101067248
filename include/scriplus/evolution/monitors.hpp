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
  [[gnu::cold]] explicit Monitors(Domain<Real>& domain) : domain_(domain) {
    Reduction& r = domain.reduction();
    const std::array all = positivity_margins(r, r.t);
    // Two of them vanish at scri like dx/dr. The last two are constants here.
    const std::array margins{all[0], all[1], -all[2] / r.dx_dr, -all[3] / r.dx_dr};
    for (const Expr& margin : margins)
      dynamic_ |= (r.graph.depends(margin.in(r.graph)) & on_grid) != 0;
    positivity_.emplace(domain.context, domain.radial, margins);
    margins_ = positivity_->make_result();
    if (domain.inner != InnerBoundary::excision) return;
    const int last = domain.radial.subdomains() - 1;
    trace_ = domain.radial.trace(last, End::upper);
    speed_.emplace(domain.context, std::array{Speeds(r).outgoing}, std::vector{domain.inner_edge});
    edge_ = zero_planes<Real>(domain.layout().planes(), domain.sphere.modes(), 1);
    speeds_ = zero_planes<Real>(1, domain.sphere.points(), 1);
  }

  // Whether the metric holds the fields, so that each step must be checked.
  [[nodiscard]] bool dynamic() const { return dynamic_; }

  // What is wrong with a state, if anything. It allocates only then.
  std::optional<std::string> objection(const Planes<Real>& state, const Planes<Real>& slopes) {
    (*positivity_)(state, slopes, margins_);
    for (int k = 0; k < 4; ++k) {
      for (int point = 0; point < domain_.sphere.points(); ++point) {
        for (int i = 0; i < domain_.radial.size(); ++i) {
          if (margins_(k, point, i) > 0) continue;
          return sentence("the system is not symmetric hyperbolic at ",
                          domain_.describe_place(domain_.radial.node(i), point), ": ",
                          margin_failures[k]);
        }
      }
    }
    if (!speed_) return {};
    const int first = domain_.radial.size() - static_cast<int>(trace_.size());
    for (std::size_t row = 0; row < state.shape()[0] * state.shape()[1]; ++row) {
      edge_.data()[row * lanes<Real>] =
          Domain<Real>::contract(trace_, state.data() + row * state.shape()[2] + first);
    }
    speed_->sample(edge_, edge_, speeds_);
    for (int point = 0; point < domain_.sphere.points(); ++point) {
      if (speeds_(0, point, 0) <= 0) continue;
      return sentence("the excision surface is not outflow at ",
                      domain_.describe_place(domain_.inner_edge, point),
                      ": light enters the grid there; choose a smaller inner radius");
    }
    return {};
  }

  // Where the right-hand side of a finite state is not finite, or else where it is largest. One
  // step spreads a NaN over the whole grid, so the state that holds it would not tell.
  [[gnu::cold]] std::string culprit(const Planes<Real>& state, const Planes<Real>& slopes) {
    GridFunction<Real> rates(domain_.context, domain_.radial, domain_.reduction().rates());
    Planes<Real> values = rates.make_result();
    rates(state, slopes, values);
    const auto size = [](Real v) {
      return std::isfinite(v) ? std::abs(v) : std::numeric_limits<Real>::infinity();
    };
    const int stride = domain_.radial.stride();
    std::size_t worst = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      const bool on_grid = static_cast<int>(k % stride) < domain_.radial.size();
      if (on_grid && size(values.data()[k]) > size(values.data()[worst])) worst = k;
    }
    const int row = static_cast<int>(worst / stride);
    const int points = domain_.sphere.points();
    return sentence("field ",
                    domain_.field(domain_.layout().variable_at(row / points).field).name.view(),
                    " stops being finite at ",
                    domain_.describe_place(domain_.radial.node(static_cast<int>(worst % stride)),
                                           row % points));
  }

 private:
  Domain<Real>& domain_;
  bool dynamic_ = false;
  std::optional<GridFunction<Real>> positivity_;
  std::optional<Pass<Real>> speed_;
  std::vector<Real> trace_;
  Planes<Real> margins_, edge_, speeds_;
};

}  // namespace detail
}  // namespace scriplus
