// The radial mesh on which a state has spectral tails below a bound. The interpolant of the state
// tells how many points any interval would need, so the cheapest of several meshes can be chosen.
#pragma once

#include <functional>

#include "scriplus/grid/norms.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Refinement {
 public:
  static constexpr int most_points = 256;       // in all
  static constexpr int most_differences = 128;  // which converge too slowly to repay more

  const Domain<Real>& domain;
  const Planes<Real>& state;
  const Norms<Real>& norms;
  Bound<Real> limit;
  bool may_split, evolving;
  std::function<double(const Mesh&)> cost;

  // The same mesh if it serves, and nothing if no mesh within the limits would.
  [[nodiscard]] std::optional<Mesh> finer() const {
    const Real bound = limit.aim;
    Mesh mesh = domain.mesh;
    bool urgent = false;
    std::vector<Real> tails;
    for (int c = 0; c < mesh.size(); ++c) urgent |= tails.emplace_back(tail(c)) > bound;
    if (!urgent) return mesh;
    for (int c = mesh.size() - 1; c >= 0; --c) {
      if (tails[c] > bound / margin) mesh = enriched(mesh, c);
    }
    const int most = domain.radial.has_finite_differences() ? most_differences : most_points;
    while (mesh.points() > std::max(most, domain.mesh.points())) {
      if (mesh.size() != domain.mesh.size()) return {};
      for (int c = 0; c < mesh.size(); ++c) {
        mesh.cells[c].points = std::max(mesh.cells[c].points - 1, domain.mesh.cells[c].points);
      }
    }
    return mesh == domain.mesh ? std::nullopt : std::optional(mesh);
  }

  // For a state that is resolved. It is the same mesh unless another saves enough to repay the
  // move.
  [[nodiscard]] Mesh cheaper() const {
    if (domain.radial.has_finite_differences()) return domain.mesh;
    Mesh mesh = domain.mesh;
    for (Subdomain& cell : mesh.cells) {
      cell.points =
          std::min(cell.points, needed(cell.from, cell.to, cell.points, limit.aim / slack));
    }
    for (int c = 0; may_split && c + 1 < mesh.size(); ++c) {
      Mesh merged = mesh;
      merged.merge(c);
      Subdomain& cell = merged.cells[c];
      const int room = std::min(mesh.cells[c].points + mesh.cells[c + 1].points, most_in_one);
      cell.points = needed(cell.from, cell.to, room, limit.aim / slack);
      if (cell.points <= room && cost(merged) < cost(mesh)) mesh = merged;
    }
    return cost(mesh) < 0.8 * cost(domain.mesh) ? mesh : domain.mesh;
  }

 private:
  // A new mesh aims this far below the bound, and a coarser one further, so that it lasts.
  static constexpr Real margin = 4, slack = 10;
  static constexpr int fewest = 12, cheap = 28, crowded = 36, most_in_one = 64;

  // In whole packs of the commonest width.
  static int rounded(double points) {
    return std::max(fewest, 4 * static_cast<int>(std::ceil(points / 4)));
  }

  [[nodiscard]] Real tail(int c) const {
    const Subdomain& cell = domain.mesh.cells[c];
    if (cell.scheme != Scheme::finite_difference) {
      const std::vector<Real> sizes = norms.spectrum(domain, state, cell.from, cell.to, cell.points,
                                                     std::max(cell.points - 6, 0));
      const Real end = std::max(sizes.back(), sizes.end()[-2]);
      return limit.admits(end, std::max(sizes[0], sizes[1])) && end > limit.aim ? 0 : end;
    }
    // The undivided difference of the order at which the scheme converges.
    std::vector<Real> difference{1};
    for (int k = 0; k <= cell.order / 2; ++k) {
      difference.push_back(0);
      for (int i = k + 1; i > 0; --i) difference[i] = (difference[i] - difference[i - 1]) / 2;
      difference[0] /= 2;
    }
    Real largest = 0;
    for (int i = 0; i + std::ssize(difference) <= cell.points; ++i) {
      largest =
          std::max(largest, norms.size(domain, state, difference, domain.radial.first(c) + i));
    }
    return largest;
  }

  // The points that an interval needs for a tail below `aim`. Beyond the `trial` that it is
  // measured with, the spectrum is extrapolated, by half as many again at most.
  [[nodiscard]] int needed(long double from, long double to, int trial, Real aim) const {
    std::vector<Real> sizes = norms.spectrum(domain, state, from, to, trial);
    for (int k = trial - 2; k >= 0; --k) sizes[k] = std::max(sizes[k], sizes[k + 1]);
    const int last = trial - 2, middle = last / 2;
    if (sizes[last] <= aim) {
      const auto enough = std::ranges::find_if(sizes, [&](Real size) { return size <= aim; });
      return rounded(static_cast<double>(enough - sizes.begin() + 2));
    }
    const double fall = std::log(sizes[middle] / sizes[last]) / std::max(last - middle, 1);
    const double more = std::log(sizes[last] / aim) / std::max(fall, 1e-3);
    return rounded(trial + std::min(more, trial / 2.0));
  }

  [[nodiscard]] Mesh enriched(const Mesh& mesh, int c) const {
    const Subdomain& cell = mesh.cells[c];
    Mesh best = mesh;
    if (cell.scheme == Scheme::finite_difference) return best.cells[c].points *= 2, best;
    best.cells[c].points =
        std::max(cell.points, needed(cell.from, cell.to, cell.points, limit.aim / margin));
    if (!may_split || best.cells[c].points <= cheap) return best;
    // A long run grows a layer at scri. That rings through the whole cell, so only a split can show
    // how few points the rest needs.
    if (evolving && c == 0 && cell.points >= crowded && cell.to > 1e-5L * mesh.edge()) {
      best = mesh;
      best.split(0, cell.to / 8);
      return best.cells[0].points = cheap - 4, best;
    }
    // Each interface costs time, and a state that is not resolved looks smoother than it is.
    double least = best.cells[c].points > most_in_one ? 1e300 : 0.8 * cost(best);
    for (const long double part : {0.5L, 0.25L, 0.125L}) {
      const long double x = cell.from + part * (cell.to - cell.from);
      if (x < 1e-6L * mesh.edge() || x - cell.from < 1e-3L * x) continue;
      Mesh halves = mesh;
      halves.split(c, x);
      for (Subdomain& half : std::span(&halves.cells[c], 2)) {
        half.points = std::max(needed(half.from, half.to, cell.points, limit.aim / slack), 16);
      }
      if (cost(halves) < least) least = cost(halves), best = halves;
    }
    return best;
  }
};

}  // namespace scriplus::detail
