// Takes the steps of a run. Every few of them it surveys the solution: the companion catches up,
// and the mesh, the excision edge and the step are adapted. No clock has a say in any of that, so
// all ranks decide alike, and a resumed run repeats it.
#pragma once

#include "scriplus/evolution/accuracy.hpp"
#include "scriplus/evolution/companion.hpp"
#include "scriplus/evolution/degrees.hpp"
#include "scriplus/evolution/excision.hpp"
#include "scriplus/evolution/pace.hpp"
#include "scriplus/evolution/source_control.hpp"
#include "scriplus/evolution/warnings.hpp"
#include "scriplus/evolution/zone_control.hpp"
#include "scriplus/grid/halving.hpp"
#include "scriplus/grid/refinement.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Control {
 public:
  const Freedom freedom;
  std::unique_ptr<Solution<Real>> run;
  Excision<Real> excision;
  Degrees<Real> degrees;
  int moves = 0;          // how often `run` has been replaced
  bool surveyed = false;  // after the last step

  [[gnu::cold]] Control(Setup<Real>& setup, const Mesh& mesh, const Settings& settings,
                        const Freedom& freedom, Warnings& warnings)
      : freedom(freedom),
        degrees(setup, mesh.lmax),
        setup_(setup),
        warnings_(warnings),
        tolerance_(settings.tolerance),
        pace_(settings, freedom, prepare(settings, mesh)),
        zones_(settings.tolerance, mesh.lmax, warnings, progress_.data_lost) {
    if (settings.tolerance > 0 || settings.estimate_error) {
      accuracy_.emplace(setup.model, settings, mesh);
    }
    if (settings.halving) halving_.emplace(setup.model, *settings.halving, mesh);
    run = std::make_unique<Solution<Real>>(setup, mesh);
    if (const auto why = run->monitors.objection(run->state)) throw std::invalid_argument(*why);
    if (freedom.edge && setup.dynamic && mesh.inner == InnerBoundary::excision) {
      Mesh open = mesh;
      open.cut(mesh.edge());
      run = std::make_unique<Solution<Real>>(setup, open);
      excision = {true, mesh.edge(), mesh.edge() / 2};
    }
    choose_pace();
    sources_.start();
  }

  [[nodiscard]] Real time_step() const { return pace_.step(); }

  // Tries one step, to this time. Returns false if it must be shorter.
  bool step_to(Real end) {
    if (outgrows_zones()) move_to(run->mesh());
    if (accuracy_ && !progress_.begun) begin();
    surveyed = false;
    const Real dt = end - run->time, allowed = time_step();
    if (!run->try_step(end)) {
      if (pace_.retreat(*run, dt)) return lead_companion(), false;
      run->fail(
          "the implicit step does not converge, since the fields are too far from the background; "
          "shorten the step, or use explicit ones");
    }
    if (pace_.is_free() && !judge_step(end)) return false;
    run->check_step();
    run->accept_step(end);
    if (accuracy_) accuracy_->watch_scri(run->domain, run->state), ++companion_.steps_behind;
    progress_.since_survey += halving_ ? dt / allowed : 1;
    if (const auto edge = excision.follow(*run, dt)) {
      const Mesh mesh = with_edge(*edge);
      move_to(mesh, mesh.size() == run->mesh().size());
    }
    if (progress_.since_survey >= patience()) survey();
    return true;
  }

  // The state is carried over. The step is found anew, unless the mesh is nearly the same.
  [[gnu::cold]] void move_to(Mesh mesh, bool slightly = false) {
    if (outgrows_zones()) mesh = mesh.without_zones();
    if (companion_.solution) companion_.catch_up(*run, accuracy_->signal);
    auto moved = std::make_unique<Solution<Real>>(setup_, mesh);
    moved->copy(*run);
    if (companion_.solution) {  // it has been evolving the harmonics that the run now gains
      const Solution<Real>& finer = *companion_.solution;
      transfer(finer.domain, finer.state, moved->domain, moved->state, run->mesh().lmax + 1);
    }
    // Where the user has chosen the degrees, the next step reports what they lose.
    if (freedom.lmax) clear_lacking(moved->domain, moved->state);
    if (mesh.edge() != run->mesh().edge()) excision.fronts.clear();
    if (mesh.inner != InnerBoundary::open) excision.moves = false;
    if (slightly) companion_.stable_step *= pace_.carry_over(*run, *moved);
    run = std::move(moved);
    ++moves;
    if (!slightly) progress_.since_move = progress_.since_timing = 0, choose_pace();
    lead_companion(!slightly);
  }

  [[gnu::cold]] void excise(long double x) {
    const Mesh mesh = with_edge(x);
    if (mesh != run->mesh()) move_to(mesh);
    excision = {true, x, 0};
  }

  // After the parameters of the equations have changed.
  [[gnu::cold]] void renew() {
    companion_.is_stale = true, sources_.forget();
    move_to(run->mesh());
  }

  [[gnu::cold]] void use_implicit_steps(Real longest) {
    hold_whole();
    pace_.use_implicit(*run, longest);
    lead_companion();
  }

  // Ends a decomposition: from now on every rank holds the whole state.
  [[gnu::cold]] void hold_whole() {
    if (!std::exchange(setup_.division, nullptr)) return;
    sources_.forget();
    run = run->undivided(), ++moves;
    if (companion_.solution) companion_.solution = companion_.solution->undivided();
  }

  // Refines the mesh until it holds what `set_data` puts on it.
  [[gnu::cold]] void resolve(const std::function<void()>& set_data, bool in_angle) {
    constexpr int most_trials = 12;
    if (resolving_) return set_data();  // as a part of other data, whose grid must hold still
    for (int trial = 0;; ++trial) {
      set_on_this_mesh(set_data);
      Mesh mesh = run->mesh();
      if (accuracy_) {
        if (!progress_.begun) accuracy_->forget();
        accuracy_->watch_grid(run->domain, run->state);
      }
      if (halving_) mesh = halving_->adapt(run->domain, run->state);
      if (freedom.points) mesh = refinement(norms(), run->state).finer().value_or(mesh);
      if (freedom.lmax && in_angle) mesh.lmax = degrees.for_data(*run, *accuracy_);
      if (mesh == run->mesh() || trial == most_trials) break;
      move_to(mesh);
    }
    take_new_data();
  }
  // Data that are solved for on the grid have harmonics beyond any lmax. A run whose lmax rises
  // takes those from the companion, so if that lacked them too, the two would share an error.
  [[gnu::cold]] void set_for_companion(const std::function<void()>& set_data) {
    if (!freedom.lmax || is_closed() || resolving_) return;
    Mesh finer = run->mesh();
    finer.lmax = std::min(finer.lmax + Companion<Real>::more_degrees, max_degree);
    auto other = std::make_unique<Solution<Real>>(setup_, finer);
    other->copy(*run);
    const auto trade = [&] { std::swap(run, other), ++moves; };
    trade();
    try {
      set_on_this_mesh(set_data);
    } catch (...) {
      trade();
      throw;
    }
    trade();
    companion_.solution = std::move(other);
  }
  // The companion sees changes to the state until the first step.
  void expect_edits() {
    if (!progress_.begun) companion_.forget();
  }
  // The companion starts again from them.
  [[gnu::cold]] void take_new_data() {
    companion_.forget();
    progress_.begun = false;
    if (resolving_) return;
    if (pace_.follows_state(*run)) pace_.measure(*run);
    if (!setup_.adapts) run->worker();  // so that no step on a fixed grid allocates
  }
  [[gnu::cold]] void renew_inflow(int f, Real size) {
    if (accuracy_) accuracy_->expect(f, size);
    run->renew_inflow();
    if (companion_.solution) companion_.solution->renew_inflow();
  }
  [[gnu::cold]] void prescribe(int k, std::shared_ptr<const Prescription<Real>> prescription) {
    if (companion_.solution) {
      companion_.catch_up(*run, accuracy_->signal);
      companion_.solution->forget_prescribed(k);
    }
    run->forget_prescribed(k), sources_.forget();
    setup_.prescriptions[k] = std::move(prescription);
    Mesh mesh = run->mesh();
    mesh.lmax = std::max(mesh.lmax, sources_.lmax_for(k, setup_.prescriptions[k]->content));
    if (mesh != run->mesh()) move_to(mesh);
    if (progress_.begun && sources_.drive()) resolve_sources();
  }
  // The part of the data that the sphere has lost.
  void count_loss(Real part) { progress_.data_lost = std::max(progress_.data_lost, part); }

  [[nodiscard]] std::optional<Real> estimated_error() {
    if (!accuracy_) return {};
    if (!companion_.solution) return progress_.data_lost;
    const auto [difference, lost] = companion_.peek(*run, accuracy_->signal);
    return estimate(difference, lost);
  }

  // `renewed` says that reading has changed the parameters.
  [[gnu::cold]] void archive(Archive<Real>& archive, bool renewed = false) {
    auto& p = progress_;
    if (renewed) sources_.forget();
    archive(p.begun, p.since_survey, p.patience, p.since_timing, p.since_move, p.data_lost);
    excision.archive(archive);
    pace_.archive(archive);
    if (archive_solution(archive, run, renewed)) ++moves;
    bool estimated = accuracy_.has_value(), accompanied = companion_.solution != nullptr;
    archive(estimated, accompanied);
    if (estimated != accuracy_.has_value()) archive.refuse();
    if (estimated) accuracy_->archive(archive);
    companion_.archive(archive), zones_.archive(archive);
    if (!accompanied) return companion_.solution.reset();
    archive_solution(archive, companion_.solution, renewed);
    archive(companion_.solution->time);
  }
  // A state of format version 1 has been put on the present mesh. If that was a collapse, its step
  // and its place between two surveys are still to be read.
  [[gnu::cold]] void adopt_released_state(Archive<Real>& rest) {
    if (!halving_) rest.finish();
    pace_.keep_released_method(*run);
    excision.fronts.clear();
    if (accuracy_) accuracy_->forget(), accuracy_->watch_scri(run->domain, run->state);
    take_new_data();
    if (rest.is_finished()) return;
    Real step = 0;
    rest(step, progress_.since_survey, progress_.since_timing);
    rest.finish();
    pace_.assume(step);
  }

 private:
  static constexpr Real steps_between_surveys = 12;

  struct Progress {
    bool begun = false;
    Real since_survey = 0, patience = steps_between_surveys;  // steps
    int since_timing = 0, since_move = 0;                     // surveys
    Real data_lost = 0;
  };

  static constexpr int surveys_between_timings = 6, surveys_before_coarsening = 8;
  static constexpr int most_cells = 256;

  // Completes the set-up. Returns whether the equations suit implicit steps.
  [[gnu::cold]] bool prepare(const Settings& settings, const Mesh& mesh) {
    Model& model = setup_.model;
    setup_.adapts = freedom.any() || settings.halving;
    setup_.edge_travels = settings.halving.has_value();
    setup_.uses_symmetry = settings.symmetry == Symmetries::automatic;
    setup_.lean = freedom.lmax && setup_.dynamic && !settings.halving;
    if (!setup_.adapts && settings.tolerance == 0 && !settings.estimate_error) return false;
    model.derive_all();
    bool angle = false, azimuth = false;
    for (int f = 0; f < model.fields(); ++f) {
      const Model::Inputs inputs = model.inputs(f);
      angle |= inputs.angle, azimuth |= inputs.azimuth;
    }
    setup_.axisymmetric = !azimuth;
    degrees.spherical_equations = !angle;
    return !angle && !setup_.dynamic && mesh.inner != InnerBoundary::open;
  }

  [[gnu::cold]] void set_on_this_mesh(const std::function<void()>& set_data) {
    resolving_ = true;
    try {
      set_data();
    } catch (...) {
      resolving_ = false;
      throw;
    }
    resolving_ = false;
  }

  // Whether new data need the degrees that error control has dropped from some subdomains. Where
  // the user has dropped them, the data lose them.
  bool outgrows_zones() {
    if (!run->mesh().has_zones() || largest_lacking(run->domain, run->state) == 0) return false;
    if (!freedom.lmax) zones_.cut_data(*run);
    return freedom.lmax;
  }

  // Whether no harmonic can arise that the run lacks.
  [[nodiscard]] bool is_closed() const {
    return !accuracy_->mixes_harmonics || (degrees.spherical_equations && run->mesh().lmax == 0);
  }

  // An implicit step solves for all radii at once.
  [[gnu::cold]] void choose_pace() {
    if (pace_.may_be_implicit(*run)) hold_whole();
    pace_.choose(*run);
  }

  [[gnu::cold]] void begin() {
    accuracy_->watch_grid(run->domain, run->state);
    if (sources_.drive()) resolve_sources();
    // Products of the data's harmonics appear at once, faster than surveys could follow.
    if (freedom.lmax && accuracy_->mixes_harmonics) {
      for (Mesh mesh = run->mesh();
           (mesh.lmax = degrees.for_data(*run, *accuracy_)) != run->mesh().lmax;)
        move_to(mesh);
    }
    progress_.begun = true;
    accuracy_->watch_scri(run->domain, run->state);
    lead_companion();
    // Data that are smooth on the grid may not stay so for long.
    if (freedom.any()) progress_.patience = 4;
  }

  // The sources take the place of data, as they are now and where they are strongest.
  [[gnu::cold]] void resolve_sources() {
    constexpr int most_trials = 16;
    const Norms<Real> watched = norms();
    const Real strongest = sources_.strongest_time();
    sources_.expect(strongest);
    for (const Real time : {strongest, run->time}) {
      for (int trial = 0; trial < most_trials; ++trial) {
        Mesh mesh = run->mesh();
        if (freedom.points)
          mesh = refinement(watched, sources_.push(*run, time)).finer().value_or(mesh);
        if (mesh == run->mesh()) mesh = sources_.showing(time);
        if (mesh == run->mesh()) break;
        move_to(mesh);
      }
    }
  }

  [[gnu::cold]] void lead_companion(bool anew = true) {
    if (!accuracy_ || !progress_.begun) return;
    companion_.follow(setup_, *run, is_closed());
    if (anew) companion_.stable_step = pace_.limit_beside(*run, *companion_.solution);
  }

  [[nodiscard]] Real patience() const {
    return run->kind() == MethodKind::radau ? 1 : progress_.patience;
  }
  [[nodiscard]] Real stride() const { return patience() * time_step(); }  // between surveys
  [[nodiscard]] Norms<Real> norms() const { return accuracy_->norms(run->domain, run->state); }

  bool judge_step(Real end) {
    StepControl<Real>& control = pace_.control;
    --control.until_check;
    if (!control.is_due() && run->kind() != MethodKind::radau) return true;
    const Real dt = end - run->time;
    const Real error = norms().size(run->domain, run->error_of_step(end));
    const Real excess = std::min(error / accuracy_->step_bound(dt), Real(1e9));
    const bool stands = control.judge(dt, excess, run->error_order() - 1, pace_.longest() / 64);
    // A source may change its pace at any time.
    if (sources_.drive()) control.until_check = std::min(control.until_check, 12);
    return stands;
  }

  void survey() {
    surveyed = true;
    const bool looks = sources_.is_time_to_look(stride());
    if (looks) sources_.check_radii();
    if (run->mesh().has_zones() && !freedom.lmax) {
      zones_.watch(*run, std::max(time_step(), passing_time(*run)),
                   accuracy_ && !is_closed() ? Companion<Real>::more_degrees : 0);
    }
    if (!accuracy_ && !halving_) {
      if (looks) sources_.lmax_for_prescribed(stride());  // for its warnings
      return void(progress_.since_survey = 0);
    }
    if (accuracy_) {
      accuracy_->watch_grid(run->domain, run->state);
      if (run->kind() != MethodKind::radau || companion_.steps_behind >= 4) compare();
    }
    if (sources_.drive() && looks &&
        sources_.expect(run->time + crossings_ahead * accuracy_->crossing())) {
      resolve_sources();
    }
    Mesh mesh = run->mesh();
    if (halving_) mesh = halved();
    if (freedom.points || freedom.lmax) mesh = adapted(mesh);
    if (looks || mesh != run->mesh()) {
      if (sources_.drive() && mesh == run->mesh()) mesh = sources_.showing(sources_.soon(stride()));
      mesh.lmax = std::max(mesh.lmax, sources_.lmax_for_prescribed(stride()));
    }
    progress_.since_survey = 0, progress_.patience = steps_between_surveys;
    ++progress_.since_move;
    // On a coarser mesh the steps grow, and a source could change much before the next survey.
    if (sources_.drive() && mesh.points() < run->mesh().points()) progress_.patience = 2;
    const bool steady = freedom.points && freedom.step && run->kind() != MethodKind::radau;
    if (steady) companion_.economise(accuracy_->left(), is_calm());
    if (mesh != run->mesh()) return move_to(mesh);
    if (accuracy_ && companion_.mesh_beside(mesh, is_closed()) != companion_.solution->mesh()) {
      lead_companion();
    }
    if (pace_.follows_state(*run) && ++progress_.since_timing >= surveys_between_timings) {
      progress_.since_timing = 0;
      pace_.measure(*run);
      lead_companion();
    }
  }

  void compare() {
    companion_.catch_up(*run, accuracy_->signal);
    accuracy_->accept_error(companion_.difference / 2);
    const Real error = companion_.lost ? 1 : companion_.difference / 2 / accuracy_->scale();
    const double limit = tolerance_ > 0 ? std::min(10 * tolerance_, 1e-2) : 1e-2;
    if (error > limit && accuracy_->relative(1) > 0) {
      warnings_.add(
          "error",
          sentence("the estimated error of the signal is above ", limit,
                   " of its peak; refine what was set by hand of the grid and the time step"));
    }
  }

  // The difference is the run's own error in angle, and several times its others.
  [[nodiscard]] Real estimate(Real difference, bool lost) const {
    return std::max({accuracy_->relative(difference / 2), progress_.data_lost, Real(lost ? 1 : 0)});
  }

  [[nodiscard]] Mesh halved() const {
    const Mesh mesh = halving_->adapt(run->domain, run->state);
    if (mesh.size() > most_cells || mesh.narrowest() < 1e-8) {
      run->fail("the solution is finer than any grid can follow; raise the tolerance");
    }
    return mesh;
  }

  // Its arguments must outlive it.
  [[nodiscard]] Refinement<Real> refinement(const Norms<Real>& norms,
                                            const Planes<Real>& state) const {
    // The work for a unit of time.
    const auto cost = [this](const Mesh& mesh) {
      const bool outgoing = run->kind() == MethodKind::runge_kutta;
      const long double stable = run->kind() == MethodKind::radau
                                     ? pace_.longest()
                                     : transport_limit(setup_.model, mesh, outgoing);
      const long double accurate = std::min(pace_.control.accurate, accuracy_->crossing());
      return static_cast<double>(mesh.points() / std::min(stable, accurate));
    };
    Bound<Real> bound = accuracy_->radial_bound();
    bound.noise = std::max(bound.noise, zones_.noise());
    return {run->domain, state, norms, bound, freedom.interfaces, progress_.begun, cost};
  }

  [[nodiscard]] Mesh adapted(Mesh mesh) {
    const Norms<Real> watched = norms();
    const bool settled =
        progress_.since_move % surveys_before_coarsening == surveys_before_coarsening - 1;
    if (freedom.points) {
      zones_.watch_interfaces(*run, watched);
      Planes<Real> coming;
      if (sources_.drive()) {
        coming = sources_.push(*run, settled ? sources_.strongest_time() : sources_.soon(stride()));
        add_scaled(coming, Real(1), run->state, coming);
      }
      const Refinement<Real> radial = refinement(watched, sources_.drive() ? coming : run->state);
      const std::optional<Mesh> finer = radial.finer();
      if (!finer) give_up("radial points");
      mesh = finer.value_or(mesh);
      if (finer && mesh == run->mesh() && settled) mesh = radial.cheaper();
    }
    if (!freedom.lmax || is_closed()) return mesh;
    const bool calm = is_calm() && mesh == run->mesh() && !is_driven();
    const std::optional<int> lmax =
        degrees.adapted(*run, companion_, *accuracy_, watched, calm, settled);
    if (!lmax) give_up("harmonics");
    mesh.lmax = lmax.value_or(mesh.lmax);
    if (is_driven() || run->kind() == MethodKind::radau) return mesh.without_zones();
    return zones_.adapted(mesh, *companion_.solution, watched, accuracy_->angular_bound().aim,
                          settled || mesh != run->mesh());
  }

  // Now and then, on a mesh that has stayed for a while.
  [[nodiscard]] bool is_calm() const { return progress_.since_move % 4 == 3; }
  // Whether any harmonic may appear at any time.
  [[nodiscard]] bool is_driven() const {
    return sources_.drive() || run->mesh().inner == InnerBoundary::inflow;
  }

  [[gnu::cold]] void give_up(const char* what) {
    warnings_.add(what, sentence("the solution needs more ", what,
                                 " than error control may take, so the tolerance may be missed; "
                                 "see the estimated error"));
  }

  [[nodiscard]] Mesh with_edge(long double x) const {
    Mesh mesh = run->mesh();
    if (x >= mesh.edge()) return mesh.cut(x), mesh;
    mesh.cut(x);
    if (halving_) {
      halving_->absorb_sliver(run->domain, run->state, mesh);
    } else if (mesh.ends_in_sliver()) {  // it shares the room with its neighbour
      Subdomain& outer = mesh.cells.end()[-2];
      mesh.cells.back().from = outer.to = (outer.from + x) / 2;
    }
    return mesh;
  }

  // Returns whether it had to be made anew.
  bool archive_solution(Archive<Real>& archive, std::unique_ptr<Solution<Real>>& solution,
                        bool renewed) {
    Mesh mesh = solution ? solution->mesh() : Mesh{};
    MethodKind kind = solution ? solution->kind() : MethodKind{};
    archive(mesh, kind);
    if (kind == MethodKind::radau) hold_whole();
    const bool is_new = !solution || solution->mesh() != mesh || (archive.reading() && renewed);
    if (is_new) solution = std::make_unique<Solution<Real>>(setup_, mesh);
    solution->use(kind);
    archive.state(solution->state, solution->domain.slab);
    archive.numbers(solution->radiated), archive.numbers(solution->entered);
    return is_new;
  }

  Setup<Real>& setup_;
  Warnings& warnings_;
  double tolerance_;
  bool resolving_ = false;
  Pace<Real> pace_;
  std::optional<Accuracy<Real>> accuracy_;
  std::optional<Halving<Real>> halving_;
  Companion<Real> companion_;
  Progress progress_;
  ZoneControl<Real> zones_;
  SourceControl<Real> sources_{setup_, freedom, run, accuracy_, warnings_, progress_.data_lost};
};

}  // namespace scriplus::detail
