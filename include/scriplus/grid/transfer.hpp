// Arrays of coefficients, from one mesh to another. A node needs only the subdomain that held it.
#pragma once

#include "scriplus/grid/domain.hpp"

namespace scriplus::detail {

// Writes the harmonics from degree `lowest` on that both spheres have. Nodes inside the old edge
// are extrapolated.
template <std::floating_point Real>
[[gnu::cold]] void transfer(const Domain<Real>& from, const Planes<Real>& source,
                            const Domain<Real>& to, Planes<Real>& target, int lowest = 0) {
  const int radii = to.radial.size();
  std::vector<int> first(radii);
  std::vector<std::vector<Real>> weights(radii);
  for (int i = 0; i < radii; ++i) {
    const Stencil stencil = from.radial.stencil(to.radial.node(i));
    first[i] = stencil.first;
    weights[i].assign(stencil.weights.begin(), stencil.weights.end());
  }
  for (int mode = 0; mode < to.sphere.modes(); ++mode) {
    const int l = to.sphere.degree(mode), m = to.sphere.order(mode);
    if (l < lowest || l > from.sphere.lmax() || std::abs(m) > from.sphere.mmax()) continue;
    for (std::size_t plane = 0; plane < target.shape()[0]; ++plane) {
      const Real* row = &source(plane, from.sphere.index(l, m), 0);
      for (int i = 0; i < radii; ++i) {
        target(plane, mode, i) = Domain<Real>::contract(weights[i], row + first[i]);
      }
    }
  }
}

}  // namespace scriplus::detail
