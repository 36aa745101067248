// The sizes that error control goes by. Each is a largest value over radii or subdomains, so a
// process that holds part of the grid needs one reduction for it.
#pragma once

#include "scriplus/grid/domain.hpp"

namespace scriplus::detail {

// How small the end of a spectrum must be. Round-off leaves a floor that more points only raise, so
// a spectrum that has stopped falling at the level of `noise` is as good as it can get.
template <std::floating_point Real>
struct Bound {
  Real aim, noise;

  // `earlier` is the spectrum some way before its end.
  [[nodiscard]] bool admits(Real end, Real earlier) const {
    return end <= aim || (end <= noise && 4 * end >= earlier);
  }
};

// The size of a field on a sphere is the larger root sum of squares of two sets of coefficients:
// those of U, and those of Q times a time, which is how far U is about to change.
template <std::floating_point Real>
class Norms {
 public:
  struct Part {
    Shape shape;
    Real weight;
  };
  std::vector<Part> parts;

  void add(const Model& model, int f, Real weight, Real time) {
    parts.push_back({model.layout().shape(f, Role::U), weight});
    if (model.field(f).ordinary || time == 0) return;
    parts.push_back({model.layout().shape(f, Role::Q), weight * time});
  }

  // The largest on any sphere from x = `from` to `reach`, of the harmonics from degree `lowest` on.
  [[nodiscard]] Real size(const Domain<Real>& domain, const Planes<Real>& array, int lowest = 0,
                          long double reach = 1e300L, long double from = 0) const {
    Real largest = 0;
    const Interval own = domain.slab.own();
    for (int i = own.begin; i < own.end && domain.radial.node(i) <= reach; ++i) {
      if (domain.radial.node(i) < from) continue;
      largest = std::max(largest, size_of_column(domain, array, i - own.begin, lowest));
    }
    return domain.slab.largest(largest);
  }
  // On the sphere of node i.
  [[nodiscard]] Real size_at(const Domain<Real>& domain, const Planes<Real>& array, int i,
                             int lowest) const {
    const Interval own = domain.slab.own();
    return domain.slab.largest(
        own.contains(i) ? size_of_column(domain, array, i - own.begin, lowest) : 0);
  }

  // The sizes of the Chebyshev coefficients from `lowest` on, which so many points would have on an
  // interval. That need not be a subdomain.
  [[nodiscard]] std::vector<Real> spectrum(const Domain<Real>& domain, const Planes<Real>& array,
                                           long double from, long double to, int points,
                                           int lowest = 0) const {
    const int first = domain.radial.stencil(from + (to - from) * 1e-9L).first;
    const int nodes = domain.radial.stencil(to - (to - from) * 1e-9L).end() - first;
    std::vector rows(points - lowest, std::vector<Real>(nodes));
    for (int j = 0; j < points; ++j) {
      const Real angle = std::numbers::pi_v<Real> * (Real(j) + Real(0.5)) / Real(points);
      const Stencil value = domain.radial.stencil(from + (to - from) * (1 + std::cos(angle)) / 2);
      const std::vector<Real> weights(value.weights.begin(), value.weights.end());
      for (int k = lowest; k < points; ++k) {
        const Real factor = 2 * std::cos(Real(k) * angle) / Real(points);
        Real* row = &rows[k - lowest][value.first - first];
        for (std::size_t i = 0; i < weights.size(); ++i) row[i] += factor * weights[i];
      }
    }
    std::vector<Real> sizes;
    for (const std::vector<Real>& row : rows) sizes.push_back(size(domain, array, row, first));
    return sizes;
  }

  // Of a sum over the nodes from `first` on.
  [[nodiscard]] Real size(const Domain<Real>& domain, const Planes<Real>& array,
                          const std::vector<Real>& weights, int first) const {
    std::vector<Real> rows;
    for (const Part& part : parts) domain.add_own_parts(array, part.shape, weights, first, rows);
    domain.slab.sum(rows.data(), rows.size());
    Real largest = 0;
    for (std::span<const Real> rest = rows; const auto& [shape, weight] : parts) {
      const std::size_t count = std::size_t{1} * shape.planes * domain.sphere.modes();
      largest =
          std::max(largest, weight * std::sqrt(Domain<Real>::sum_of_squares(rest.first(count))));
      rest = rest.subspan(count);
    }
    return largest;
  }

 private:
  [[nodiscard]] Real size_of_column(const Domain<Real>& domain, const Planes<Real>& array, int i,
                                    int lowest) const {
    const Sphere<Real>& sphere = domain.sphere;
    if (lowest > sphere.lmax()) return 0;
    const int first = sphere.index(lowest, -std::min(lowest, sphere.mmax()));
    Real largest = 0;
    for (const auto& [shape, weight] : parts) {
      Real sum = 0;
      for (int plane = shape.first; plane < shape.first + shape.planes; ++plane) {
        for (int mode = first; mode < sphere.modes(); ++mode) {
          sum += array(plane, mode, i) * array(plane, mode, i);
        }
      }
      if (!is_finite(sum)) return std::numeric_limits<Real>::max();
      largest = std::max(largest, weight * std::sqrt(sum));
    }
    return largest;
  }
};

}  // namespace scriplus::detail
