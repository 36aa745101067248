// A source that lies between the nodes leaves no trace in a run. So it is also taken on a fine
// mesh, where nothing is evolved.
#pragma once

#include "scriplus/evolution/solution.hpp"
#include "scriplus/grid/norms.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class SourceWatch {
 public:
  explicit SourceWatch(const Setup<Real>& setup) : setup_(setup) {}

  // After the equations or a prescribed field have changed.
  void forget() { fine_.reset(); }

  // With the harmonics and the edge of this mesh.
  Solution<Real>& beside(Mesh mesh) {
    const long double edge = mesh.edge();
    mesh.cells.clear();
    for (int c = 0; c < cells; ++c) {
      mesh.cells.push_back({edge * c / cells, edge * (c + 1) / cells, points, Scheme::gauss});
    }
    if (!fine_ || fine_->mesh() != mesh) fine_ = std::make_unique<Solution<Real>>(setup_, mesh);
    return *fine_;
  }

  // When the sources are strongest, in the time ahead.
  [[gnu::cold]] Real strongest_time(const Solution<Real>& run, const Norms<Real>& norms,
                                    Real crossing) {
    Solution<Real>& fine = beside(run.mesh());
    const auto size = [&](Real time) { return norms.size(fine.domain, fine.forcing(time)); };
    Real strongest = run.time, largest = 0, time = run.time;
    for (int k = 0; k < looks_ahead; ++k) {
      time = run.time + static_cast<Real>(look_ahead(k, crossing));
      if (const Real found = size(time); found > largest) largest = found, strongest = time;
    }
    // The faint foot of a pulse is not worth resolving, so a steep rise is followed to its end.
    for (int k = 0; k < farthest && strongest == time && largest > 0; ++k) {
      const Real found = size(strongest + Real(k + 1) * crossing / 2);
      if (found < 10 * largest) return strongest + Real(k) * crossing / 2;
      largest = found;
    }
    return strongest;
  }

  // The size of the rate that the sources give, and of what the run's mesh misses of it.
  struct Sizes {
    Real whole, missed;
  };
  [[gnu::cold]] Sizes at(Real time, Solution<Real>& run, const Norms<Real>& norms) {
    const Domain<Real>& fine = beside(run.mesh()).domain;
    const Planes<Real> truth = fine_->forcing(time);
    Planes<Real> missed = fine.make_state();
    transfer(run.domain, run.forcing(time), fine, missed);
    add_scaled(missed, Real(-1), truth, missed);
    // Beyond the run's outermost node a logarithm or a fading oscillation would always be missed.
    const Interval own = fine.slab.own();
    for (int i = own.begin; i < own.end && fine.radial.node(i) < run.domain.radial.node(0); ++i) {
      for (std::size_t k = i - own.begin; k < missed.size(); k += missed.shape()[2])
        missed.data()[k] = 0;
    }
    return {norms.size(fine, truth), norms.size(fine, missed)};
  }

 private:
  static constexpr int cells = 16, points = 12;
  static constexpr int farthest = 32;  // half crossings

  const Setup<Real>& setup_;
  std::unique_ptr<Solution<Real>> fine_;
};

}  // namespace scriplus::detail
