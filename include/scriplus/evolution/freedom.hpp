// What a run may choose for itself, and the grid that it starts from.
#pragma once

#include "scriplus/grid/mesh.hpp"

namespace scriplus::detail {

struct Freedom {
  bool points = false, interfaces = false, lmax = false, edge = false, step = false;

  [[nodiscard]] bool any() const { return points || lmax || edge || step; }

  [[gnu::cold]] static Freedom of(const Grid& grid, const Settings& settings) {
    if (settings.tolerance == 0) return {};
    const Grid usual;
    const Settings::Keep& keep = settings.keep;
    const bool points = !keep.radial.value_or(grid.radial != usual.radial) && !settings.halving;
    const bool divided = grid.subdomains != usual.subdomains || !grid.interfaces.empty();
    return {
        .points = points,
        .interfaces = points && !keep.subdomains.value_or(divided),
        .lmax = !keep.lmax.value_or(grid.lmax != usual.lmax) && grid.subdomain_lmax.empty(),
        .edge = !keep.inner_radius.value_or(grid.inner_radius != usual.inner_radius) &&
                (grid.inner == InnerBoundary::automatic || grid.inner == InnerBoundary::excision),
        .step = settings.time_step == 0 && !keep.time_step.value_or(settings.courant != 1)};
  }

  // What is left at its default starts small, as the data will tell what they need.
  [[gnu::cold]] Grid first_guess(Model& model, Grid grid) const {
    const Grid usual;
    if (points && grid.radial == usual.radial) {
      const int cells = std::max(grid.subdomains, static_cast<int>(grid.interfaces.size()) + 1);
      grid.radial = cells * (grid.scheme == Scheme::finite_difference ? 32 : 16);
    }
    // The error at scri is far smaller with these nodes, and the step no longer depends on them.
    if (points && !grid.alpha) grid.alpha = 0;
    if (lmax && grid.lmax == usual.lmax) grid.lmax = 2;
    if (edge && grid.inner_radius == usual.inner_radius) {
      grid.inner_radius = inside_horizon(model, grid).value_or(grid.inner_radius);
    }
    return grid;
  }

 private:
  // Nine tenths of the largest radius that is outflow on the background, if the grid's own is.
  [[gnu::cold]] static std::optional<double> inside_horizon(Model& model, const Grid& grid) {
    long double inside = model.chart.coordinate(grid.inner_radius), outside = 0;
    if (!is_outflow(model, inside, grid)) return {};
    for (int k = 0; k < 20; ++k) {
      const long double middle = (inside + outside) / 2;
      (is_outflow(model, middle, grid) ? inside : outside) = middle;
    }
    return std::max(grid.inner_radius, 0.9 * static_cast<double>(model.chart.radius(inside)));
  }
};

}  // namespace scriplus::detail
