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

// An ordinary field has no light cones, so nothing says what it is where an edge moves inwards, and
// to extrapolate it again and again would make it grow without bound. After a transfer, this keeps
// each of its harmonics in the innermost cell within the range that it had there.
template <std::floating_point Real>
[[gnu::cold]] void bound_ordinary_fields(const Domain<Real>& from, const Planes<Real>& source,
                                         const Domain<Real>& to, Planes<Real>& target) {
  if (to.mesh.edge() <= from.mesh.edge() || to.sphere.modes() != from.sphere.modes()) return;
  const int old_first = from.radial.stencil(to.mesh.cells.back().from).first;
  for (int f = 0; f < to.model.fields(); ++f) {
    const Shape& shape = to.layout().shape(f, Role::U);
    for (int k = 0; to.field(f).ordinary && k < shape.planes * to.sphere.modes(); ++k) {
      const int plane = shape.first + k / to.sphere.modes(), mode = k % to.sphere.modes();
      const Real* old = &source(plane, mode, 0);
      const auto [least, most] = std::minmax_element(old + old_first, old + from.radial.size());
      for (int i = to.radial.first(to.mesh.size() - 1); i < to.radial.size(); ++i) {
        target(plane, mode, i) = std::clamp(target(plane, mode, i), *least, *most);
      }
    }
  }
}

}  // namespace scriplus::detail
