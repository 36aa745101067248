// The time derivative of a state on the grid.
#pragma once

#include "scriplus/evolution/boundaries.hpp"
#include "scriplus/grid/zones.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class RightHandSide {
 public:
  Boundaries<Real> boundaries;

  // `lean` says that the domain's sphere is a lean one.
  [[gnu::cold]] RightHandSide(Domain<Real>& domain, Kernel<Pack<Real>> compiled, double dissipation,
                              bool lean)
      : boundaries(domain),
        domain_(domain),
        rates_(domain.context, domain.radial, domain.model.rates(), domain.model.state_shapes(),
               compiled, penalty_at_scri()),
        slopes_(domain.make_state()),
        dissipation_(static_cast<Real>(dissipation)) {
    if (!(dissipation >= 0 && dissipation <= 10)) {
      throw std::invalid_argument(
          sentence("the dissipation is ", dissipation, "; choose it from 0 to 10"));
    }
    if (domain.mesh.has_zones()) {
      zones_.emplace(domain, lean, domain.model.rates(), compiled, penalty_at_scri());
    }
    if (!domain.slab.is_whole()) {
      derivative_.own = domain.radial.derivative(), dissipator_.own = domain.radial.dissipation();
      derivative_routes_ = SlabMatrix<Real>::divide(domain.slab, {&derivative_});
      dissipator_routes_ = SlabMatrix<Real>::divide(domain.slab, {&dissipator_});
    }
    if (!domain.radial.has_finite_differences()) return;
    for (int i = domain.slab.own().begin; i < domain.slab.own().end; ++i) {
      const Dual W = domain.model.chart.event(domain.radial.node(i), 1, 0).weight;
      inverse_weight_.push_back(domain.radial.node(i) == 0 ? 0 : static_cast<Real>(1 / W.value));
      log_slope_.push_back(static_cast<Real>(W.d_x / W.value));
    }
    rows_.resize(std::size_t{4} * domain.sphere.modes() * domain.slab.stride());
  }

  [[nodiscard]] int threads() const { return rates_.threads(); }

  // See Boundaries::penalise for `entering`.
  void operator()(const Planes<Real>& state, const Real* entering, Planes<Real>& rate,
                  const Ranks& ranks = {}) {
    differentiate(state);
    boundaries.penalise(state, entering, slopes_);
    zones_ ? (*zones_)(state, slopes_, rate, ranks) : rates_(state, slopes_, rate, ranks);
    if (domain_.slab.is_whole()) {
      domain_.radial.dissipate(state.data(), rate.data(), rows(state), dissipation_);
    } else if (domain_.radial.has_finite_differences()) {
      dissipator_.apply(domain_.slab, dissipator_routes_, state.data(), rate.data(), rows(state),
                        dissipation_, threads());
    }
  }

  // As if all subdomains had the highest lmax, and without dissipation.
  void without_zones(const Planes<Real>& state, const Real* entering, Planes<Real>& rate) {
    differentiate(state);
    boundaries.penalise(state, entering, slopes_);
    rates_(state, slopes_, rate);
  }

  // The same without boundary terms.
  void unforced(const Planes<Real>& state, Planes<Real>& rate) {
    rates_(state, differentiate(state), rate);
  }

  // d_x within each subdomain. It stays valid until the next call of any member.
  const Planes<Real>& differentiate(const Planes<Real>& state) {
    differentiate(state.data(), slopes_.data(), rows(state), threads());
    if (!rows_.empty()) differentiate_P_conservatively(state);
    return slopes_;
  }

 private:
  [[nodiscard]] double penalty_at_scri() const {
    return 1 / static_cast<double>(domain_.radial.mass(0));
  }
  static int rows(const Planes<Real>& state) {
    return static_cast<int>(state.shape()[0] * state.shape()[1]);
  }

  void differentiate(const Real* rows, Real* slopes, int count, int threads) const {
    if (!domain_.slab.is_whole()) {
      return derivative_.apply(domain_.slab, derivative_routes_, rows, slopes, count, {}, threads);
    }
    in_parallel(threads, [&](Team team) {
      const std::ptrdiff_t begin = team.begin(count), at = begin * domain_.radial.stride();
      domain_.radial.differentiate(rows + at, slopes + at,
                                   static_cast<int>(team.end(count) - begin));
    });
  }

  // The flux holds P / W. Summation by parts closes its balance only if that is what is
  // differenced.
  void differentiate_P_conservatively(const Planes<Real>& state) {
    const int size = domain_.slab.columns(), first = domain_.slab.own().contains(0) ? 1 : 0;
    const std::ptrdiff_t stride = domain_.slab.stride();
    Real* const scaled = rows_.data();
    Real* const slope = scaled + rows_.size() / 2;
    for (const Variable& variable : domain_.layout().variables) {
      if (variable.role != Role::P) continue;
      const int count = variable.shape.planes * domain_.sphere.modes();
      const Real* P = &state(variable.shape.first, 0, 0);
      Real* to = &slopes_(variable.shape.first, 0, 0);
      for (std::ptrdiff_t at = 0; at < count * stride; at += stride) {
        for (int i = 0; i < size; ++i) scaled[at + i] = inverse_weight_[i] * P[at + i];
      }
      differentiate(scaled, slope, count, 1);
      for (std::ptrdiff_t at = 0; at < count * stride; at += stride) {
        for (int i = first; i < size; ++i) {
          to[at + i] = slope[at + i] / inverse_weight_[i] + log_slope_[i] * P[at + i];
        }
      }
    }
  }

  Domain<Real>& domain_;
  GridFunction<Real> rates_;
  std::optional<Zones<Real>> zones_;
  Planes<Real> slopes_;
  Real dissipation_;
  std::vector<Real> inverse_weight_, log_slope_, rows_;
  SlabMatrix<Real> derivative_, dissipator_;  // of a decomposed run
  Routes derivative_routes_, dissipator_routes_;
};

}  // namespace scriplus::detail
