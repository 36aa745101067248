// A second solution, whose difference from the run at scri estimates the run's error. It has fewer
// radii and longer steps, which make those errors several times the run's, for about half the work.
// In angle it is finer, as the error there falls too steeply to be told from a coarser sphere.
#pragma once

#include "scriplus/evolution/archive.hpp"
#include "scriplus/evolution/solution.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Companion {
 public:
  static constexpr int more_degrees = 2;

  std::unique_ptr<Solution<Real>> solution;
  int steps_behind = 0;
  Real stable_step = 0;
  Real difference = 0;    // the largest so far
  bool lost = false;      // whether it has ever failed, and had to start again from the run
  bool is_stale = false;  // whether its tables are those of other parameters

  // Where its difference stays far below the largest so far, it need not cost as much.
  Real gap = 0;         // the present difference
  bool coarse = false;  // whether it has fewer radii still, and longer steps
  // The sizes of the run's two highest degrees and of its own further ones, when it dropped those.
  struct Dropped {
    Real top = 0, further = 0;  // zero while it has them
  } dropped;

  void archive(Archive<Real>& archive) {
    archive(steps_behind, stable_step, difference, lost);
    if (archive.version < 3) gap = difference, coarse = false, dropped = {};
    if (archive.version >= 3) archive(gap, coarse, dropped.top, dropped.further);
  }
  // It will start again from the run.
  void forget() { solution.reset(), steps_behind = 0, coarse = false, dropped = {}; }

  // `left` is the part of the wave that is still on the grid, with which the errors have faded.
  void economise(Real left, bool calm) {
    const Real leeway = coarse ? 3 : 1;
    coarse = (coarse || calm) && !lost && left < leeway / 30 && gap < leeway * difference / 6;
  }

  // `closed` says that no harmonic can arise which the run lacks.
  [[nodiscard]] Mesh mesh_beside(Mesh mesh, bool closed) const {
    if (!closed && dropped.top == 0) mesh.lmax = std::min(mesh.lmax + more_degrees, max_degree);
    for (Subdomain& cell : mesh.cells) {
      const int fewer = fewer_points(cell);
      cell.points += cell.points - fewer >= fewest_points(cell) ? -fewer : fewer;
      if (!closed && cell.lmax != Subdomain::any_degree) cell.lmax += more_degrees;
    }
    return mesh;
  }

  // It keeps its own state, and so its own error, when it follows the run to another mesh.
  [[gnu::cold]] void follow(const Setup<Real>& setup, const Solution<Real>& run, bool closed) {
    const Mesh mesh = mesh_beside(run.mesh(), closed);
    if (!solution || solution->mesh() != mesh || is_stale) {
      is_stale = false;
      auto moved = std::make_unique<Solution<Real>>(setup, mesh);
      moved->copy(solution ? *solution : run);
      clear_lacking(moved->domain, moved->state);
      solution = std::move(moved);
    }
    solution->use(run.kind());
  }

  // Steps to the run's time, and compares the signals.
  void catch_up(const Solution<Real>& run, const std::vector<int>& signal) {
    if (steps_behind == 0) return;
    run.rest();
    try {
      solution->take_steps(run.time, steps(run), Real(1e-6) * stable_step);
    } catch (const EvolutionError&) {
      lost = true;
      solution->copy(run);
    }
    solution->rest();
    steps_behind = 0;
    gap = distance(run, signal);
    if (!is_finite(gap)) gap = std::numeric_limits<Real>::max();
    difference = std::max(difference, gap);
  }

  // The difference that catching up would leave. It changes nothing, and needs no other rank unless
  // the run is decomposed.
  [[nodiscard]] std::pair<Real, bool> peek(const Solution<Real>& run,
                                           const std::vector<int>& signal) {
    Solution<Real>& own = *solution;
    const auto before = std::tuple(own.state, own.time, own.radiated, own.entered, steps_behind,
                                   gap, difference, lost);
    own.alone = true;
    catch_up(run, signal);
    own.alone = false;
    const std::pair result{difference, lost};
    std::tie(own.state, own.time, own.radiated, own.entered, steps_behind, gap, difference, lost) =
        before;
    return result;
  }

 private:
  [[nodiscard]] int fewer_points(const Subdomain& cell) const {
    if (cell.scheme == Scheme::finite_difference) return cell.points / 3;
    const int fewer = std::max(1, coarse ? cell.points / 5 : (cell.points + 4) / 9);
    // A few more leave whole packs of the widest kind, on two ranks too.
    const int kept = cell.points - fewer, odd = kept % 16;
    return kept >= 48 && 16 * odd <= kept ? fewer + odd : fewer;
  }

  // Never as many as the run took, or the two would have the same error in time.
  [[nodiscard]] int steps(const Solution<Real>& run) const {
    const double longer = run.kind() == MethodKind::radau ? 1.34 : coarse ? 2.41 : 1.72;
    const double stable = std::ceil((run.time - solution->time) / stable_step * (1 - 1e-6));
    const auto count =
        static_cast<int>(std::max(std::ceil(steps_behind / longer), std::min(stable, 1e6)));
    const bool alike = 8 * std::abs(count - steps_behind) <= steps_behind;
    return alike ? (4 * steps_behind + 2) / 3 : count;
  }

  [[nodiscard]] Real distance(const Solution<Real>& run, const std::vector<int>& signal) const {
    Real sum = 0;
    for (const int f : signal) {
      const auto at_scri = [f](const Solution<Real>& s) {
        return s.domain.modes(s.state, s.domain.layout().shape(f, Role::U), s.domain.to_scri());
      };
      const Modes<Real> theirs = at_scri(run);
      Modes<Real> ours = at_scri(*solution);
      // The estimate is half the difference, but all that the run lacks is its own error.
      for (int l = 0; l <= ours.lmax(); ++l) {
        const bool is_held = l <= run.mesh().lmax_in(0);
        for (int m = -l; m <= l; ++m) ours(l, m) += is_held ? -theirs(l, m) : ours(l, m);
      }
      sum += ours.squared_norm();
    }
    return std::sqrt(sum);
  }
};

}  // namespace scriplus::detail
