// Which integrator a run uses on its present mesh, and how long its steps are.
#pragma once

#include "scriplus/evolution/archive.hpp"
#include "scriplus/evolution/freedom.hpp"
#include "scriplus/evolution/solution.hpp"
#include "scriplus/stepping/step_control.hpp"

namespace scriplus::detail {

// In which light at scri passes from one node to the next, on average.
template <std::floating_point Real>
Real passing_time(const Solution<Real>& run) {
  return static_cast<Real>(crossing_time(run.domain.model, run.mesh()) / run.mesh().points());
}

template <std::floating_point Real>
class Pace {
 public:
  StepControl<Real> control;

  // `diagonal` says that the equations suit implicit steps.
  Pace(const Settings& settings, const Freedom& freedom, bool diagonal)
      : integrator_(settings.integrator),
        courant_(static_cast<Real>(settings.courant)),
        given_(static_cast<Real>(settings.time_step)),
        free_(freedom.step),
        fixed_radii_(!freedom.points),
        free_edge_(freedom.edge),
        halving_(settings.halving.has_value()),
        may_solve_(freedom.step && diagonal) {}

  void archive(Archive<Real>& archive) {
    archive(integrator_, given_, may_solve_, as_released_, longest_, control.accurate,
            control.until_check);
  }

  [[nodiscard]] Real step() const { return std::min(longest_, control.accurate); }
  [[nodiscard]] Real longest() const { return longest_; }
  [[nodiscard]] bool is_free() const { return free_ && given_ == 0; }
  // The speeds of the background say little of a collapse, or of strong fields at an origin.
  [[nodiscard]] bool follows_state(const Solution<Real>& run) const {
    return run.kind() == MethodKind::runge_kutta && given_ == 0 &&
           (halving_ || (free_ && run.domain.model.dynamic()));
  }

  [[gnu::cold]] void use_implicit(Solution<Real>& run, Real longest) {
    run.use(MethodKind::radau);
    integrator_ = Integrator::implicit, given_ = longest, control = {};
    choose(run);
  }
  // For a state of format version 1.
  [[gnu::cold]] void keep_released_method(Solution<Real>& run) {
    as_released_ = true;
    choose(run);
  }
  void assume(Real stable_step) { longest_ = stable_step; }
  // After an implicit step has not converged. Returns whether there is anything left to try.
  [[gnu::cold]] bool retreat(Solution<Real>& run, Real dt) {
    if (!is_free()) return false;
    control.accurate = dt / 2, control.until_check = 48;
    if (integrator_ == Integrator::automatic && !implicit_pays(run, control.accurate)) {
      may_solve_ = false, control = {};
      choose(run);
    }
    return dt > longest_ / 1024;
  }

  // Whether `choose` will try implicit steps.
  [[nodiscard]] bool may_be_implicit(const Solution<Real>& run) const {
    return integrator_ == Integrator::implicit ||
           (integrator_ == Integrator::automatic && may_solve_ &&
            implicit_pays(run, implicit_step(run)));
  }

  // On a new mesh.
  [[gnu::cold]] void choose(Solution<Real>& run) {
    if (integrator_ == Integrator::automatic && may_be_implicit(run) && try_implicit(run)) {
      longest_ = implicit_step(run);
    } else if (integrator_ == Integrator::implicit) {
      run.use(MethodKind::radau);
      longest_ = given_ > 0 ? given_ : courant_ * implicit_step(run);
    } else {
      choose_explicit(run);
    }
    control.until_check = 0;
  }

  // On a mesh whose edge has moved a little. Returns the factor by which the step has changed.
  [[gnu::cold]] Real carry_over(const Solution<Real>& from, Solution<Real>& to) {
    to.use(from.kind());
    const auto limit = [](const Solution<Real>& s) {
      return transport_limit(s.domain.model, s.mesh(), false);
    };
    const auto factor = given_ > 0 ? 1 : static_cast<Real>(std::min(limit(to) / limit(from), 1.0L));
    return longest_ *= factor, factor;
  }

  // Finds the stable step of an explicit method.
  void measure(Solution<Real>& run) {
    if (given_ > 0) {
      longest_ = given_;
    } else if (follows_state(run)) {
      const Real radius = spectral_radius(run, run.state);
      if (!is_finite(radius)) run.fail("the equations have become singular; refine the grid");
      // The method is stable up to 2.6. The margin is for speeds that grow until the next time.
      const bool has_origin = run.mesh().inner == InnerBoundary::automatic;
      longest_ = courant_ * (has_origin ? Real(1.7) : 2) / radius;
    } else {
      longest_ = courant_ * natural_step(run);
    }
  }

  // The longest that the companion of a run may take.
  Real limit_beside(const Solution<Real>& run, Solution<Real>& companion) const {
    if (run.kind() == MethodKind::radau) return 2 * longest_;
    if (given_ > 0) return given_;
    if (!follows_state(run)) return companion.stable_step();
    const Real radii = Real(run.mesh().points()) / Real(companion.mesh().points());
    const Real degrees = Real(run.mesh().lmax + 1) / Real(companion.mesh().lmax + 1);
    return longest_ / courant_ * radii * std::sqrt(radii) * degrees;
  }

 private:
  // About as many stages in time as nodes that the light passes.
  static Real implicit_step(const Solution<Real>& run) {
    return RadauRule::stages * passing_time(run);
  }
  // An implicit step costs about as much as twenty explicit ones.
  static bool implicit_pays(const Solution<Real>& run, Real step) {
    const bool outgoing = run.mesh().inner != InnerBoundary::excision;
    return step > 20 * transport_limit(run.domain.model, run.mesh(), outgoing);
  }
  static bool try_implicit(Solution<Real>& run) try {
    return run.use(MethodKind::radau), true;
  } catch (const std::invalid_argument&) {  // its matrices would not fit
    return false;
  }

  // A step given by the user asks for the classical method, unless the other is named.
  [[gnu::cold]] void choose_explicit(Solution<Real>& run) {
    const MethodKind exponential = as_released_ ? MethodKind::krogstad : MethodKind::exponential;
    const InnerBoundary inner = run.mesh().inner;
    const bool may_choose = integrator_ == Integrator::automatic && given_ == 0 &&
                            run.mesh().points() <= Exponential<Real>::most_radii &&
                            (inner == InnerBoundary::excision ||
                             ((free_ || free_edge_) && inner == InnerBoundary::open));
    const bool named = integrator_ == Integrator::exponential || (may_choose && free_);
    run.use(named ? exponential : MethodKind::runge_kutta);
    measure(run);
    if (named || !may_choose) return;
    const Real classical = longest_;
    run.use(exponential);
    measure(run);
    if (longest_ > Real(run.kind() == MethodKind::krogstad ? 1.3 : 2) * classical) return;
    run.use(MethodKind::runge_kutta);
    longest_ = classical;
  }

  // The exponential method is stable at steps too long to be accurate. Where the radii are given,
  // they say how accurate the run is meant to be, so light may move only a part of their mean
  // spacing in a step. That matches the error in time to that in space at 24 radii.
  [[gnu::cold]] Real natural_step(Solution<Real>& run) const {
    const Real stable = run.stable_step();
    const bool controlled = free_ && !fixed_radii_;
    if (run.kind() == MethodKind::runge_kutta || controlled) return stable;
    return std::min(stable,
                    Real(run.kind() == MethodKind::krogstad ? 0.46 : 0.7) * passing_time(run));
  }

  Integrator integrator_;
  Real courant_, given_;
  bool free_, fixed_radii_, free_edge_, halving_, may_solve_;
  bool as_released_ = false;
  Real longest_ = 0;
};

}  // namespace scriplus::detail
