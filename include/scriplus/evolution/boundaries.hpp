// Interfaces and inflow, imposed weakly. The jump of the characteristic fields that enter a
// subdomain is lifted into its radial derivatives. The equations then weight it with each node's
// own speeds, which keeps the scheme energy-stable although the incoming speed vanishes at scri.
#pragma once

#include "scriplus/grid/domain.hpp"
#include "scriplus/grid/spill.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Boundaries {
 public:
  // Site d is the inner end of subdomain d. The last is the inner boundary, if that has inflow. It
  // has the sides 2 d, which is the outer one, and 2 d + 1.
  [[gnu::cold]] explicit Boundaries(Domain<Real>& domain)
      : domain_(domain),
        interfaces_(domain.radial.subdomains() - 1),
        count_(interfaces_ + (domain.mesh.inner == InnerBoundary::inflow ? 1 : 0)) {
    if (count_ == 0) return;
    const Radial<Real>& radial = domain.radial;
    for (int k = 0; k < count_ + interfaces_; ++k) {
      const int d = (k + 1) / 2;
      const End end = k % 2 == 0 ? End::upper : End::lower;
      sides_.push_back({radial.first(d), radial.trace(d, end), radial.lift(d, end)});
    }
    sites_ = {0, count_};
    if (!domain.slab.is_whole()) divide();
    std::vector<long double> sites;
    for (int d = sites_.begin; d < sites_.end; ++d) sites.push_back(radial.subdomain(d).to);
    shapes_ = domain.model.state_shapes();
    const int planes = domain.layout().planes(), fields = domain.model.fields();
    for (int f = 0; f < fields; ++f) shapes_.push_back({0, planes + f, 1});
    pass_.emplace(domain.context, domain.model.outward(), sites);
    mean_ = jump_ = zero_planes<Real>(planes, domain.sphere.modes(), sites_.size());
    outward_ = zero_planes<Real>(planes + fields, domain.sphere.modes(), sites_.size());
  }

  // `entering` has the inflow data of each row of the state, or is null if those are zero.
  void penalise(const Planes<Real>& state, const Real* entering, Planes<Real>& slopes) {
    if (count_ == 0) return;
    const auto rows = static_cast<std::ptrdiff_t>(state.shape()[0] * state.shape()[1]);
    const auto stride = static_cast<std::ptrdiff_t>(state.shape()[2]);
    const auto sites = static_cast<std::ptrdiff_t>(jump_.shape()[2]);
    if (routes_.any) share_traces(state);
    for (std::ptrdiff_t row = 0; row < rows; ++row) {
      const auto trace = [&](int k) {
        return routes_.any ? traces_[2 * (row * sites_.size() - sites_.begin) + k]
                           : sides_[k].value(state.data() + row * stride);
      };
      for (int d = sites_.begin; d < sites_.end; ++d) {
        const Real outside = trace(2 * d);
        const Real inside = d < interfaces_       ? trace(2 * d + 1)
                            : entering != nullptr ? entering[row]
                                                  : 0;
        const std::ptrdiff_t at = row * sites + d - sites_.begin;
        mean_.data()[at] = d < interfaces_ ? (outside + inside) / 2 : outside;
        jump_.data()[at] = inside - outside;
      }
    }
    pass_->project(mean_, jump_, shapes_, outward_);
    for (std::ptrdiff_t row = 0; row < rows; ++row) {
      for (int d = sites_.begin; d < sites_.end; ++d) {
        const std::ptrdiff_t at = row * sites + d - sites_.begin;
        const Real outward = outward_.data()[at];
        sides_[2 * d].add(outward, slopes.data() + row * stride);
        if (d == interfaces_) break;
        sides_[2 * d + 1].add(jump_.data()[at] - outward, slopes.data() + row * stride);
      }
    }
  }

  // The energy of field f that enters through an inflow boundary per unit time, as of the last
  // penalty. Only the rank with the innermost node counts it.
  [[nodiscard]] Real inflow(int f) const {
    if (count_ == interfaces_ || !domain_.slab.own().contains(domain_.radial.size() - 1)) return 0;
    return std::sqrt(4 * std::numbers::pi_v<Real>) *
           outward_(domain_.layout().planes() + f, 0, interfaces_ - sites_.begin);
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

  // A rank keeps the sites that its nodes touch, and its own columns of their sides.
  [[gnu::cold]] void divide() {
    const Slab<Real>& slab = domain_.slab;
    std::vector<Interval> touched(slab.ranks());  // the sides
    for (int k = 0; k < std::ssize(sides_); ++k) {
      Side& side = sides_[k];
      Interval nodes;
      for (int i = side.first; const Real weight : side.trace) {
        if (weight != 0) nodes = nodes | Interval{i, i + 1};
        ++i;
      }
      for (int rank = 0; rank < slab.ranks(); ++rank) {
        if ((nodes & slab.of(rank)).size() > 0) touched[rank] = touched[rank] | Interval{k, k + 1};
      }
      const Interval held = nodes & slab.own();
      const auto own = [&](const std::vector<Real>& all) {
        const auto begin = all.begin() + std::max(held.begin - side.first, 0);
        return std::vector<Real>(begin, begin + held.size());
      };
      side = {std::max(held.begin - slab.own().begin, 0), own(side.trace), own(side.lift)};
    }
    const auto sites_of = [&](int rank) {
      return Interval{touched[rank].begin / 2, (touched[rank].end + 1) / 2};
    };
    sites_ = sites_of(slab.rank());
    routes_ = {slab.rank(), slab.ranks(), [&](int from, int to) {
                 return touched[from] & Interval{2 * sites_of(to).begin, 2 * sites_of(to).end};
               }};
  }

  void share_traces(const Planes<Real>& state) {
    const int rows = static_cast<int>(state.shape()[0] * state.shape()[1]);
    const int first = 2 * sites_.begin, width = 2 * sites_.size();
    const int end = std::min(first + width, static_cast<int>(sides_.size()));
    traces_.resize(std::size_t{1} * rows * width);
    Spill<Real> spill(domain_.slab, routes_, rows);
    for (std::ptrdiff_t row = 0; row < rows; ++row) {
      Real* own = traces_.data() + row * width;
      for (int k = first; k < end; ++k) {
        own[k - first] = sides_[k].value(state.data() + row * state.shape()[2]);
      }
      for (std::size_t route = 0; const auto& [rank, places] : routes_.out) {
        std::copy_n(own + places.begin - first, places.size(), spill.row(route++, row));
      }
    }
    spill.deliver();
    spill.add(0, rows, traces_.data(), width, first);
  }

  Domain<Real>& domain_;
  int interfaces_, count_;
  std::vector<Side> sides_;
  Interval sites_;  // of this rank
  Routes routes_;
  std::vector<Real> traces_;  // of each row on each side of those, if other ranks have a part
  std::vector<Shape> shapes_;
  std::optional<Pass<Real>> pass_;
  Planes<Real> mean_, jump_, outward_;
};

}  // namespace scriplus::detail
