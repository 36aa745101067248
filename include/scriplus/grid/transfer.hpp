// Arrays of coefficients, from one mesh to another. A node needs only the subdomain that held it.
#pragma once

#include "scriplus/grid/domain.hpp"
#include "scriplus/grid/spill.hpp"

namespace scriplus::detail {

// Writes the harmonics from degree `lowest` on that both spheres have. Nodes inside the old edge
// are extrapolated. The two domains are divided among the same ranks.
template <std::floating_point Real>
[[gnu::cold]] void transfer(const Domain<Real>& from, const Planes<Real>& source,
                            const Domain<Real>& to, Planes<Real>& target, int lowest = 0) {
  const int radii = to.radial.size();
  std::vector<Interval> extents(radii);
  std::vector<std::vector<Real>> weights(radii);
  for (int i = 0; i < radii; ++i) {
    const Stencil stencil = from.radial.stencil(to.radial.node(i));
    extents[i] = {stencil.first, stencil.end()};
    weights[i].assign(stencil.weights.begin(), stencil.weights.end());
  }
  std::vector<std::pair<int, int>> modes;  // of the source and of the target
  for (int mode = 0; mode < to.sphere.modes(); ++mode) {
    const int l = to.sphere.degree(mode), m = to.sphere.order(mode);
    if (l < lowest || l > from.sphere.lmax() || std::abs(m) > from.sphere.mmax()) continue;
    modes.emplace_back(from.sphere.index(l, m), mode);
  }
  const Routes routes = Routes::between(from.slab, to.slab, extents);
  const int count = static_cast<int>(modes.size());
  for (std::size_t plane = 0; plane < target.shape()[0]; ++plane) {
    const auto write = [&](int k, Interval nodes, Real* row) {
      const Real* old = &source(plane, modes[k].first, 0);
      for (int i = nodes.begin; i < nodes.end; ++i) {
        row[i - nodes.begin] = from.own_part(weights[i], extents[i].begin, old);
      }
    };
    const auto row = [&](int k) { return &target(plane, modes[k].second, 0); };
    for (int k = 0; k < count; ++k) write(k, to.slab.own(), row(k));
    if (!routes.any || count == 0) continue;
    Spill<Real> spill(to.slab, routes, count);
    for (std::size_t route = 0; route < routes.out.size(); ++route) {
      for (int k = 0; k < count; ++k) write(k, routes.out[route].places, spill.row(route, k));
    }
    spill.deliver();
    for (int k = 0; k < count; ++k) spill.add(k, 1, row(k), 0, to.slab.own().begin);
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
    if (!to.field(f).ordinary) continue;
    const auto whole = from.slab.whole(source, shape.first, shape.planes);
    const Interval own = to.slab.own();
    for (int k = 0; k < shape.planes * to.sphere.modes(); ++k) {
      const Real* old = whole.data() + k * from.radial.size();
      const auto [least, most] = std::minmax_element(old + old_first, old + from.radial.size());
      Real* row = &target(shape.first + k / to.sphere.modes(), k % to.sphere.modes(), 0);
      for (int i = std::max(to.radial.first(to.mesh.size() - 1), own.begin); i < own.end; ++i) {
        row[i - own.begin] = std::clamp(row[i - own.begin], *least, *most);
      }
    }
  }
}

}  // namespace scriplus::detail
