// The quasinormal modes of any system, from its own linearisation; see docs/modes.md.
//
// On slices that reach scri and cross the horizon, they are the regular solutions that go like
// exp(-i omega t). A grid has further such solutions, as along the branch cut that makes the tail.
// These change with the resolution, so a mode is kept only if a coarser grid has it too.
#pragma once

#include "scriplus/analysis/eigenmode.hpp"
#include "scriplus/analysis/grid_spectrum.hpp"

namespace scriplus::mode_solver {

struct Search {
  int m = 0;
  std::complex<double> near{};  // the frequency around which to look
  int count = 4;                // the most modes to return
  int reflection = 0;           // 1 or -1 keeps the modes of that sign in the equator
  double tolerance = 1e-4;      // the largest error of a mode that is kept
  // Sets the stationary solution, and any prescribed field, on a new run. By default it is zero.
  std::function<void(BasicEvolution<>&)> background{};
  std::function<bool(const Eigenmode&)> keep{};  // which modes count
};

inline constexpr int most_modes = 32;

}  // namespace scriplus::mode_solver

namespace scriplus::detail {

// No time step is taken, so none need be chosen.
inline BasicEvolution<> background_run(Compiled<double> system, const Grid& grid,
                                       const Settings& settings,
                                       const mode_solver::Search& search) {
  BasicEvolution<> run(system, grid,
                       {.parameters = settings.parameters,
                        .time_step = 1,
                        .threads = settings.threads,
                        .integrator = Integrator::runge_kutta,
                        .on_warning = settings.on_warning,
                        .symmetry = settings.symmetry});
  if (search.background) search.background(run);
  return run;
}

inline void require_searchable(const Grid& grid, const mode_solver::Search& search) {
  const auto require = [](bool holds, const auto&... why) {
    if (!holds) throw std::invalid_argument(sentence(why...));
  };
  require(search.m >= -grid.lmax && search.m <= grid.lmax, "m = ", search.m,
          " is beyond the grid's lmax = ", grid.lmax, "; raise lmax");
  require(is_finite(std::abs(search.near)), "the frequency `near` is not finite; choose a number");
  require(search.count >= 1 && search.count <= mode_solver::most_modes, "the count is ",
          search.count, "; choose it from 1 to ", mode_solver::most_modes);
  require(search.reflection >= -1 && search.reflection <= 1, "the reflection is ",
          search.reflection, "; choose 1, -1, or 0 for both");
  require(search.tolerance > 0 && search.tolerance <= 0.01, "the tolerance is ", search.tolerance,
          "; choose a positive one of at most 0.01");
  require(grid.scheme != Scheme::finite_difference,
          "the mode solver needs spectral subdomains; choose the scheme gauss or lobatto");
  require(grid.radial / std::max<int>(grid.subdomains, grid.interfaces.size() + 1) >= 8,
          "the grid has too few radial points to compare with a coarser one; choose at least 8 "
          "for each subdomain");
}

}  // namespace scriplus::detail

namespace scriplus::mode_solver {

// The modes nearest to `search.near` of those that this grid resolves, the nearest first. Of the
// settings it uses the parameters, the threads and the handler of warnings.
inline std::vector<Eigenmode> quasinormal_modes(Compiled<double> system, Grid grid,
                                                const Settings& settings, const Search& search) {
  using detail::GridSpectrum, detail::Perturbation, detail::sentence;
  constexpr double step = 0x1p-17;  // balances the rounding against the cubic terms
  detail::require_searchable(grid, search);
  grid.axisymmetric = grid.axisymmetric && search.m == 0;
  const auto space = std::make_shared<Perturbation>(
      detail::background_run(system, grid, settings, search), search.m, step);
  if (grid.inner == InnerBoundary::automatic &&
      space->domain().mesh.inner == InnerBoundary::inflow) {
    throw std::invalid_argument(sentence(
        "light enters the grid at its inner edge, R = ", grid.inner_radius, ", so the modes would ",
        "be those of a wall; choose an inner radius inside the horizon, or 0 for an origin, or ask "
        "for InnerBoundary::inflow"));
  }
  space->require_symmetry(search.tolerance);

  // The step of the differences changes too, so that the error covers that of the linearisation.
  Grid smaller = grid;
  smaller.radial = grid.radial * 5 / 6;
  if (!space->is_spherical() && (smaller.lmax -= 2) < std::abs(search.m)) {
    throw std::invalid_argument(
        sentence("the equations or the background depend on angle, and lmax = ", grid.lmax,
                 " leaves no room to estimate the error; raise it"));
  }
  Perturbation smaller_space(detail::background_run(system, smaller, settings, search), search.m,
                             2 * step);
  GridSpectrum fine(*space, search.reflection), coarse(smaller_space, search.reflection);
  for (GridSpectrum* spectrum : {&fine, &coarse}) spectrum->solve(search.near, search.count);

  using Candidate = GridSpectrum::Candidate;
  const auto compared = [&](const Candidate& one, const Candidate& other) {
    Eigenmode mode(space, one.frequency, one.U);
    mode.error = 2 * std::abs(one.frequency - other.frequency) + 4 * one.rounding;
    mode.shape_error = fine.difference(one, coarse, other);
    mode.reflection = one.reflection;
    return mode;
  };
  const auto is_resolved = [](const Eigenmode& mode, double tolerance) {
    return mode.error <= tolerance && mode.shape_error <= std::sqrt(tolerance);
  };
  const auto is_wanted = [&](const Eigenmode& mode) { return !search.keep || search.keep(mode); };

  std::vector<Eigenmode> modes;
  std::vector<Candidate> seen;
  const double roughly = std::max(search.tolerance, 0.003);  // until both are refined
  for (const Candidate& rough : fine.candidates()) {
    const Candidate* partner = fine.partner(rough, coarse, roughly);
    if (partner == nullptr) continue;
    const Eigenmode first = compared(rough, *partner);
    if (!is_resolved(first, roughly)) continue;
    if (is_resolved(first, search.tolerance) && !is_wanted(first)) continue;  // spares the refining
    const Candidate refined = fine.refined(rough);
    const auto is_same = [&](const Candidate& old) {
      return fine.difference(refined, fine, old) < 1e-6;
    };
    if (std::ranges::any_of(seen, is_same)) continue;
    seen.push_back(refined);
    Eigenmode mode = compared(refined, coarse.refined(*partner));
    if (is_resolved(mode, search.tolerance) && is_wanted(mode)) modes.push_back(std::move(mode));
    if (std::ssize(modes) == search.count) break;
  }
  if (modes.empty()) {
    space->run().warn(
        "modes", sentence("no mode was found that a coarser grid confirms to ", search.tolerance,
                          "; refine the grid. If the frequency `near` is strongly damped, rounding "
                          "may need fewer radial points instead"));
  }
  return modes;
}

}  // namespace scriplus::mode_solver
