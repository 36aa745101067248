// Interfaces and inflow, imposed weakly. The jump of the characteristic fields that enter a
// subdomain is lifted into its radial derivatives. The equations then weight it with each node's
// own speeds, which keeps the scheme energy-stable although the incoming speed vanishes at scri.
#pragma once

#include "scriplus/grid/domain.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Boundaries {
 public:
  // Site d is the inner end of subdomain d. The last is the inner boundary, if that has inflow.
  [[gnu::cold]] explicit Boundaries(Domain<Real>& domain)
      : domain_(domain),
        interfaces_(domain.radial.subdomains() - 1),
        count_(interfaces_ + (domain.mesh.inner == InnerBoundary::inflow ? 1 : 0)) {
    if (count_ == 0) return;
    const Radial<Real>& radial = domain.radial;
    std::vector<long double> sites;
    for (int d = 0; d < count_; ++d) {
      sites.push_back(radial.subdomain(d).to);
      outer_.push_back({radial.first(d), radial.trace(d, End::upper), radial.lift(d, End::upper)});
      if (d == interfaces_) break;
      inner_.push_back(
          {radial.first(d + 1), radial.trace(d + 1, End::lower), radial.lift(d + 1, End::lower)});
    }
    shapes_ = domain.model.state_shapes();
    const int planes = domain.layout().planes(), fields = domain.model.fields();
    for (int f = 0; f < fields; ++f) shapes_.push_back({0, planes + f, 1});
    pass_.emplace(domain.context, domain.model.outward(), sites);
    mean_ = jump_ = zero_planes<Real>(planes, domain.sphere.modes(), count_);
    outward_ = zero_planes<Real>(planes + fields, domain.sphere.modes(), count_);
  }

  // `entering` has the inflow data of each row of the state, or is null if those are zero.
  void penalise(const Planes<Real>& state, const Real* entering, Planes<Real>& slopes) {
    if (count_ == 0) return;
    const auto rows = static_cast<std::ptrdiff_t>(state.shape()[0] * state.shape()[1]);
    const auto stride = static_cast<std::ptrdiff_t>(state.shape()[2]);
    const auto sites = static_cast<std::ptrdiff_t>(jump_.shape()[2]);
    for (std::ptrdiff_t row = 0; row < rows; ++row) {
      for (int d = 0; d < count_; ++d) {
        const Real outside = outer_[d].value(state.data() + row * stride);
        const Real inside = d < interfaces_       ? inner_[d].value(state.data() + row * stride)
                            : entering != nullptr ? entering[row]
                                                  : 0;
        mean_.data()[row * sites + d] = d < interfaces_ ? (outside + inside) / 2 : outside;
        jump_.data()[row * sites + d] = inside - outside;
      }
    }
    pass_->project(mean_, jump_, shapes_, outward_);
    for (std::ptrdiff_t row = 0; row < rows; ++row) {
      for (int d = 0; d < count_; ++d) {
        const Real outward = outward_.data()[row * sites + d];
        outer_[d].add(outward, slopes.data() + row * stride);
        if (d == interfaces_) break;
        inner_[d].add(jump_.data()[row * sites + d] - outward, slopes.data() + row * stride);
      }
    }
  }

  // The energy of field f that enters through an inflow boundary per unit time, as of the last
  // penalty.
  [[nodiscard]] Real inflow(int f) const {
    if (count_ == interfaces_) return 0;
    return std::sqrt(4 * std::numbers::pi_v<Real>) *
           outward_(domain_.layout().planes() + f, 0, interfaces_);
  }

 private:
  struct Side {
    int first;
    std::vector<Real> trace, lift;

    Real value(const Real* row) const { return Domain<Real>::contract(trace, row + first); }
    void add(Real jump, Real* row) const {
      std::size_t i = 0;
      for (row += first; i + lanes<Real> <= lift.size(); i += lanes<Real>) {
        detail::store(row + i, multiply_add(Pack<Real>(jump), load(&lift[i]), load(row + i)));
      }
      for (; i < lift.size(); ++i) row[i] += lift[i] * jump;
    }
  };

  Domain<Real>& domain_;
  int interfaces_, count_;
  std::vector<Side> outer_, inner_;
  std::vector<Shape> shapes_;
  std::optional<Pass<Real>> pass_;
  Planes<Real> mean_, jump_, outward_;
};

}  // namespace scriplus::detail
