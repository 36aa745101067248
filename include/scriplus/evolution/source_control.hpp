// What a run's sources ask of its mesh, and the warnings where it cannot give that. A `stride` is
// the time between two surveys.
#pragma once

#include "scriplus/evolution/degrees.hpp"
#include "scriplus/evolution/freedom.hpp"
#include "scriplus/evolution/source_watch.hpp"
#include "scriplus/evolution/warnings.hpp"
#include "scriplus/grid/refinement.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class SourceControl {
 public:
  // All these are members of the run's Control. `lost` is the part of the data that the grid lacks.
  SourceControl(const Setup<Real>& setup, const Freedom& freedom,
                const std::unique_ptr<Solution<Real>>& run, std::optional<Accuracy<Real>>& accuracy,
                Warnings& warnings, Real& lost)
      : setup_(setup),
        freedom_(freedom),
        run_(run),
        accuracy_(accuracy),
        warnings_(warnings),
        lost_(lost) {}

  // Once the run has its first mesh.
  [[gnu::cold]] void start() {
    drive_ = accuracy_ && setup_.model.has_source();
    if (drive_ || setup_.model.layout().prescribed() > 0) {
      look_interval_ = static_cast<Real>(crossing_time(setup_.model, run_->mesh())) / 4;
    }
  }
  // Whether error control must heed a source.
  [[nodiscard]] bool drive() const { return drive_; }
  // After the equations or a prescribed field have changed.
  void forget() { watch_.forget(); }

  // The least lmax for a prescribed field that the run may take. It warns of what is still lost.
  int lmax_for(int k, const Content& content) {
    const int lmax = freedom_.lmax ? std::min(content.highest, Degrees<Real>::most(run_->mesh()))
                                   : run_->mesh().lmax;
    const bool needs_m = content.needs_m && run_->mesh().axisymmetric;
    if (content.lost == 0 || (content.highest <= lmax && !needs_m)) return lmax;
    count_loss(static_cast<Real>(content.lost));
    const std::string_view name = setup_.model.analysis->system.prescribed[k].name.view();
    warnings_.add(sentence("harmonics of ", name),
                  sentence("prescribed field ", name, " holds harmonics that the grid lacks, and ",
                           content.lost, " of it is lost; it needs ",
                           needs_m ? "a grid that is not axisymmetric, and " : "",
                           "lmax = ", content.highest, " or more"));
    return lmax;
  }
  int lmax_for_prescribed(Real stride) {
    int lmax = 0;
    for (int k = 0; k < setup_.model.analysis->system.prescribed.size(); ++k) {
      const Content content = run_->supply(k).inspect(freedom_.lmax ? soon(stride) : run_->time);
      lmax = std::max(lmax, lmax_for(k, content));
    }
    return lmax;
  }
  // What is off between the nodes acts as a source that reaches much further out.
  void check_radii() {
    const auto& fields = setup_.model.analysis->system.prescribed;
    for (int k = 0; k < fields.size() && !freedom_.points; ++k) {
      const double misfit = run_->supply(k).misfit(run_->time);
      if (misfit <= 1e-2) continue;
      warnings_.add(sentence("radii of ", fields[k].name.view()),
                    sentence("the radial grid does not resolve prescribed field ",
                             fields[k].name.view(), ", which is off between the nodes by ", misfit,
                             " of its size at t = ", run_->time,
                             "; add points and interfaces around it, or set a tolerance"));
    }
  }
  // The time for whose sources the mesh must be ready.
  [[nodiscard]] Real soon(Real stride) const {
    return run_->time + std::max(stride, look_interval_);
  }
  // A look costs as much as many steps, so it is taken only once in each interval.
  [[nodiscard]] bool is_time_to_look(Real stride) const {
    if (look_interval_ == 0) return false;
    const Real before = run_->time - stride;
    return std::floor(run_->time / look_interval_) != std::floor(before / look_interval_);
  }

  // In which light passes from one node to the next.
  [[nodiscard]] Real passing_time() const {
    return accuracy_->crossing() / Real(run_->mesh().points());
  }
  // What the sources add to the state in that time. Its spectral tail is about the one that they
  // leave in the solution.
  [[nodiscard]] Planes<Real> push(Solution<Real>& on, Real time) const {
    Planes<Real> change = on.forcing(time);
    const Real interval = passing_time();
    for (Real& value : change.storage()) value *= interval;
    return change;
  }

  [[gnu::cold]] Real strongest_time() {
    return watch_.strongest_time(*run_, norms(), accuracy_->crossing());
  }
  // Returns whether the sources of that time are much stronger than anything so far.
  [[gnu::cold]] bool expect(Real time) {
    Solution<Real>& fine = watch_.beside(run_->mesh());
    return accuracy_->expect(fine.domain, push(fine, time));
  }

  // The run's mesh, with more points if a source that matters hides between its nodes.
  [[gnu::cold]] Mesh showing(Real time) {
    Mesh mesh = run_->mesh();
    const auto [whole, missed] = watch_.at(time, *run_, norms());
    const Real aim = accuracy_->scale() > 0 ? accuracy_->radial_bound().aim : 0;
    if (missed <= whole / 100 || missed * passing_time() <= 10 * aim) return mesh;
    if (freedom_.points && 3 * mesh.points() / 2 <= Refinement<Real>::most_points) {
      for (Subdomain& cell : mesh.cells) cell.points += cell.points / 2;
    } else if (missed > whole / 2) {
      count_loss(1);
      warnings_.add("source",
                    "a source is narrower than the grid can show; widen it, or put interfaces and "
                    "more radial points around it");
    }
    return mesh;
  }

 private:
  [[nodiscard]] Norms<Real> norms() const { return accuracy_->norms(run_->domain, run_->state); }
  void count_loss(Real part) { lost_ = std::max(lost_, part); }

  const Setup<Real>& setup_;
  const Freedom& freedom_;
  const std::unique_ptr<Solution<Real>>& run_;
  std::optional<Accuracy<Real>>& accuracy_;
  Warnings& warnings_;
  Real& lost_;
  bool drive_ = false;
  Real look_interval_ = 0;  // between looks at the sources, if there are any
  SourceWatch<Real> watch_{setup_};
};

}  // namespace scriplus::detail
