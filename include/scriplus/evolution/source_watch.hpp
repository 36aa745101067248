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

  // Of the rate that the sources give at this time, on the harmonics of this mesh.
  [[gnu::cold]] Real size(Real time, const Mesh& mesh, const Norms<Real>& norms) {
    follow(mesh);
    return norms.size(fine_->domain, fine_->forcing(time));
  }

  // That size, and the size of what the run's mesh misses of the rate.
  struct Sizes {
    Real whole, missed;
  };
  [[gnu::cold]] Sizes at(Real time, Solution<Real>& run, const Norms<Real>& norms) {
    follow(run.mesh());
    const Domain<Real>& fine = fine_->domain;
    const Planes<Real> truth = fine_->forcing(time);
    Planes<Real> missed = fine.make_state();
    transfer(run.domain, run.forcing(time), fine, missed);
    add_scaled(missed, Real(-1), truth, missed);
    // Beyond the run's outermost node a logarithm or a fading oscillation would always be missed.
    for (int i = 0; i < fine.radial.size() && fine.radial.node(i) < run.domain.radial.node(0);
         ++i) {
      for (std::size_t k = i; k < missed.size(); k += missed.shape()[2]) missed.data()[k] = 0;
    }
    return {norms.size(fine, truth), norms.size(fine, missed)};
  }

 private:
  static constexpr int cells = 16, points = 12;

  void follow(Mesh mesh) {
    const long double edge = mesh.edge();
    mesh.cells.clear();
    for (int c = 0; c < cells; ++c) {
      mesh.cells.push_back({edge * c / cells, edge * (c + 1) / cells, points, Scheme::gauss});
    }
    if (!fine_ || fine_->mesh() != mesh) fine_ = std::make_unique<Solution<Real>>(setup_, mesh);
  }

  const Setup<Real>& setup_;
  std::unique_ptr<Solution<Real>> fine_;
};

}  // namespace scriplus::detail
