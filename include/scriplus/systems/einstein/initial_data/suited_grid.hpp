// Subdomains for waves that lie far out, where one domain in 1 / R would hardly see them.
#pragma once

#include "scriplus/evolution/freedom.hpp"
#include "scriplus/systems/einstein/initial_data/slice_solver.hpp"

namespace scriplus::detail::initial_data {

inline constexpr int usual_points = 24, most_cells = 10;  // error control takes 256 points at most

inline void divide_at(Grid& grid, const std::vector<long double>& ends) {
  for (auto x = ends.begin() + 1; x + 1 != ends.end(); ++x) {
    grid.interfaces.push_back(static_cast<double>(1 / *x));
  }
}

// A grid that stays as it is must hold each packet all the way in.
inline void add_paths(const einstein::Waves& waves, long double edge,
                      std::vector<RadialShape>& shapes) {
  for (const einstein::IngoingPacket& packet : waves.packets) {
    const long double highest = std::abs(packet.frequency) + 1 / packet.width;
    const auto path = [=](long double x) {
      const long double s = advanced_time(1 / x) - advanced_time<long double>(packet.radius);
      return std::polar(std::erfc(0.7L * s / packet.width), highest * s);
    };
    shapes.emplace_back(name_of(packet), path, edge);
  }
}

// Shares the given points out among subdomains that resolve the waves equally well.
inline Grid with_given_points(Grid grid, const std::vector<RadialShape>& shapes) {
  const int count = grid.radial / usual_points;
  if (count < 2) return grid;
  std::optional<std::vector<long double>> best;
  long double good = 1, bad = 1e-16L;
  for (int halving = 0; halving < 7; ++halving) {
    const long double bound = std::sqrt(good * bad);
    const auto ends =
        subdomains_for(shapes, 1.0L / grid.inner_radius, grid.radial / count, bound, count);
    if (ends) best = ends;
    (ends ? good : bad) = bound;
  }
  if (best) divide_at(grid, *best);
  return grid;
}

// The grid that a run starts from. Whatever the user has chosen of it stays.
inline Grid suited_grid(Grid grid, const einstein::Waves& waves,
                        const einstein::KerrBackground& kerr, const Freedom& freedom,
                        double tolerance) {
  if (!(grid.inner_radius >= 1 && is_finite(grid.inner_radius))) return grid;  // it is refused
  const long double edge = 1.0L / grid.inner_radius;
  const Sources sources(waves, kerr, edge);
  if (freedom.lmax && waves.matter.densities) {
    const int degree = sources.survey().degree(std::min(tolerance / 10, 1e-4));
    grid.lmax = std::max(grid.lmax, std::min(degree + 2, grid.axisymmetric ? 64 : 32));
  }
  if (grid.scheme == Scheme::finite_difference) return grid;
  std::vector<RadialShape> shapes = sources.shapes();
  const bool is_divided = grid.subdomains != 1 || !grid.interfaces.empty();
  if (!freedom.points) {
    if (is_divided || sources.has_pulses_alone()) return grid;
    return add_paths(waves, edge, shapes), with_given_points(grid, shapes);
  }

  const auto fits = [&](const RadialShape& shape) {
    return shape.misfit(0, edge, 16) <= largest_misfit / 4;
  };
  if (std::ranges::all_of(shapes, fits)) return grid;
  if (!freedom.interfaces || is_divided) {
    const int cells = std::max(grid.subdomains, static_cast<int>(grid.interfaces.size()) + 1);
    grid.radial = std::max(grid.radial, std::min(48 * cells, most_cells * usual_points));
    return grid;
  }
  // About what error control will ask. It would overshoot from a grid that is too coarse.
  for (long double bound = std::min(tolerance / 500, 1e-5); bound < largest_misfit; bound *= 3) {
    if (const auto ends = subdomains_for(shapes, edge, usual_points, bound, most_cells)) {
      grid.radial = usual_points * static_cast<int>(ends->size() - 1);
      return divide_at(grid, *ends), grid;
    }
  }
  throw std::invalid_argument(
      "these waves need more radial points than error control may take; make them wider or "
      "longer, or give the number of radial points yourself");
}

}  // namespace scriplus::detail::initial_data
