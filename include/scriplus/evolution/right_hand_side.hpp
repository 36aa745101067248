// The time derivative of a state on the grid.
#pragma once

#include "scriplus/evolution/boundaries.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class RightHandSide {
 public:
  Boundaries<Real> boundaries;

  [[gnu::cold]] RightHandSide(Domain<Real>& domain, Kernel<Pack<Real>> compiled, double dissipation)
      : boundaries(domain),
        domain_(domain),
        rates_(domain.context, domain.radial, domain.model.rates(), domain.model.state_shapes(),
               compiled, 1 / static_cast<double>(domain.radial.mass(0))),
        slopes_(domain.make_state()),
        dissipation_(static_cast<Real>(dissipation)) {
    if (!(dissipation >= 0 && dissipation <= 10)) {
      throw std::invalid_argument(
          sentence("the dissipation is ", dissipation, "; choose it from 0 to 10"));
    }
    if (!domain.radial.has_finite_differences()) return;
    for (int i = 0; i < domain.radial.size(); ++i) {
      const Dual W = domain.model.chart.event(domain.radial.node(i), 1, 0).weight;
      inverse_weight_.push_back(domain.radial.node(i) == 0 ? 0 : static_cast<Real>(1 / W.value));
      log_slope_.push_back(static_cast<Real>(W.d_x / W.value));
    }
    rows_.resize(2 * domain.radial.stride());
  }

  [[nodiscard]] int threads() const { return rates_.threads(); }

  // See Boundaries::penalise for `entering`.
  void operator()(const Planes<Real>& state, const Real* entering, Planes<Real>& rate,
                  const Ranks& ranks = {}) {
    differentiate(state);
    boundaries.penalise(state, entering, slopes_);
    rates_(state, slopes_, rate, ranks);
    domain_.radial.dissipate(state.data(), rate.data(), rows(state), dissipation_);
  }

  // Without boundary terms and dissipation.
  void unforced(const Planes<Real>& state, Planes<Real>& rate) {
    rates_(state, differentiate(state), rate);
  }

  // d_x within each subdomain. It stays valid until the next call of any member.
  const Planes<Real>& differentiate(const Planes<Real>& state) {
    const std::ptrdiff_t stride = domain_.radial.stride();
    in_parallel(threads(), [&](Team team) {
      const std::ptrdiff_t begin = team.begin(rows(state));
      domain_.radial.differentiate(state.data() + begin * stride, slopes_.data() + begin * stride,
                                   static_cast<int>(team.end(rows(state)) - begin));
    });
    if (!rows_.empty()) differentiate_P_conservatively(state);
    return slopes_;
  }

 private:
  static int rows(const Planes<Real>& state) {
    return static_cast<int>(state.shape()[0] * state.shape()[1]);
  }

  // The flux holds P / W. Summation by parts closes its balance only if that is what is
  // differenced.
  void differentiate_P_conservatively(const Planes<Real>& state) {
    const int size = domain_.radial.size();
    Real* const scaled = rows_.data();
    Real* const slope = scaled + domain_.radial.stride();
    for (const Variable& variable : domain_.layout().variables) {
      if (variable.role != Role::P) continue;
      for (int row = 0; row < variable.shape.planes * domain_.sphere.modes(); ++row) {
        const std::ptrdiff_t offset = &state(variable.shape.first, 0, 0) - state.data() +
                                      std::ptrdiff_t{row} * domain_.radial.stride();
        const Real* P = state.data() + offset;
        for (int i = 0; i < size; ++i) scaled[i] = inverse_weight_[i] * P[i];
        domain_.radial.differentiate(scaled, slope, 1);
        for (int i = 1; i < size; ++i) {
          slopes_.data()[offset + i] = slope[i] / inverse_weight_[i] + log_slope_[i] * P[i];
        }
      }
    }
  }

  Domain<Real>& domain_;
  GridFunction<Real> rates_;
  Planes<Real> slopes_;
  Real dissipation_;
  std::vector<Real> inverse_weight_, log_slope_, rows_;
};

}  // namespace scriplus::detail
