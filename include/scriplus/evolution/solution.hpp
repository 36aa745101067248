// A state on one mesh, with the equations and the integrator that advance it there.
#pragma once

#include <atomic>

#include "scriplus/evolution/fluxes.hpp"
#include "scriplus/evolution/inflow.hpp"
#include "scriplus/evolution/monitors.hpp"
#include "scriplus/evolution/prescription.hpp"
#include "scriplus/evolution/right_hand_side.hpp"
#include "scriplus/grid/folding.hpp"
#include "scriplus/grid/transfer.hpp"
#include "scriplus/stepping/exponential.hpp"
#include "scriplus/stepping/radau.hpp"
#include "scriplus/stepping/runge_kutta.hpp"
#include "scriplus/stepping/time_step.hpp"

namespace scriplus::detail {

// Checkpoints hold these numbers.
enum class MethodKind { runge_kutta, exponential, krogstad, radau };

// What all the solutions of a run share.
template <std::floating_point Real>
struct Setup {
  Model& model;
  Kernel<Pack<Real>> kernel;
  int threads;
  double dissipation;
  Ranks ranks;
  std::shared_ptr<Division<Real>> division{};  // while the run is decomposed
  bool dynamic = model.dynamic();
  // Whether the steps change, so that set-up should be quick and several lengths be kept.
  bool adapts = false;
  bool axisymmetric = false;  // whether the equations are known to be
  bool edge_travels = false;  // far inwards, as it may in a collapse
  bool uses_symmetry = false;
  bool lean = false;  // whether the steps may be taken on a lean sphere; see grid/folding.hpp
  std::vector<InflowProfile> inflow{};
  Neighbour<Real> neighbour{};
  // For each prescribed field; null until it is given.
  std::array<std::shared_ptr<const Prescription<Real>>, most_prescribed> prescriptions{};

  [[nodiscard]] bool is_lean(const Mesh& mesh) const { return lean && mesh.is_excised(); }
};

template <std::floating_point Real>
class Solution final : public Problem<Real> {
 public:
  Domain<Real> domain;
  RightHandSide<Real> rhs;
  Monitors<Real> monitors;
  Real time = 0;
  Planes<Real> state;
  // For each field, the energy that has left through scri, and that has entered as inflow.
  std::vector<Real> radiated, entered;
  bool alone = false;  // if set, the other ranks take no part in its steps

  [[gnu::cold]] Solution(const Setup<Real>& setup, Mesh mesh,
                         const std::optional<Sector>& sector = {})
      : Solution(setup, std::move(mesh), sector, setup.division) {}
  [[gnu::cold]] Solution(const Setup<Real>& setup, Mesh mesh, const std::optional<Sector>& sector,
                         std::shared_ptr<Division<Real>> division)
      : domain(setup.model, std::move(mesh), setup.threads, sector, std::move(division)),
        rhs(domain, setup.kernel, setup.dissipation, sector && setup.is_lean(domain.mesh)),
        monitors(domain),
        state(domain.make_state()),
        radiated(setup.model.fields()),
        entered(radiated),
        setup_(setup),
        next_(state),
        gained_(setup.model.fields()) {
    if (!sector) renew_inflow();
  }

  [[nodiscard]] const Mesh& mesh() const { return domain.mesh; }
  [[nodiscard]] MethodKind kind() const { return kind_; }

  // Takes over from a solution on another mesh.
  [[gnu::cold]] void copy(const Solution& other) {
    std::ranges::fill(state.storage(), 0);
    transfer(other.domain, other.state, domain, state);
    if (setup_.edge_travels) bound_ordinary_fields(other.domain, other.state, domain, state);
    time = other.time, radiated = other.radiated, entered = other.entered;
  }
  // The same solution, with all its radii on every rank.
  [[nodiscard, gnu::cold]] std::unique_ptr<Solution> undivided() const {
    auto whole = std::make_unique<Solution>(setup_, mesh(), std::nullopt, nullptr);
    for (int plane = 0; plane < domain.layout().planes(); ++plane) {
      const auto rows = domain.slab.whole(state, plane, 1);
      for (int mode = 0; mode < domain.sphere.modes(); ++mode) {
        std::copy_n(&rows(0, mode, 0), domain.radial.size(), &whole->state(plane, mode, 0));
      }
    }
    whole->time = time, whole->radiated = radiated, whole->entered = entered;
    if (method_) whole->use(kind_);
    return whole;
  }
  // A decomposed run is short of memory, so it drops its stages while other large work is done.
  void rest() const {
    if (domain.slab.is_whole()) return;
    if (method_) method_->rest();
    if (part_) part_->rest();
  }
  // After the inflow profiles have changed.
  [[gnu::cold]] void renew_inflow() {
    inflow_.reset();
    if ((!setup_.inflow.empty() || setup_.neighbour) && mesh().inner == InnerBoundary::inflow) {
      inflow_.emplace(domain, setup_.inflow, setup_.neighbour);
    }
  }
  // After a prescription has changed.
  void forget_prescribed(int k) { supplies_[k].reset(); }
  Supply<Real>& supply(int k) {
    if (!supplies_[k]) supplies_[k] = setup_.prescriptions[k]->on(domain);
    return *supplies_[k];
  }
  // From now on, formulas on this domain see this time, and the prescribed fields then.
  void set_clock(Real t) {
    domain.given.time = t;
    for (int k = 0; k < setup_.model.analysis->system.prescribed.size(); ++k) {
      if (setup_.prescriptions[k]) supply(k).fill(t);
    }
  }

  [[gnu::cold]] void use(MethodKind kind) {
    if (method_ && kind == kind_) return;
    part_.reset();
    const bool stands_in =
        kind == MethodKind::radau ? setup_.adapts : kind != MethodKind::runge_kutta;
    // The exponential method looks at the lowest harmonics alone.
    const bool needs_few = kind == MethodKind::exponential && setup_.adapts;
    const int lmax = !needs_few ? max_degree : setup_.model.invariance().spherical ? 2 : 4;
    const auto small = stands_in ? stand_in(lmax) : nullptr;
    Solution& background = small ? *small : *this;
    if (kind == MethodKind::runge_kutta) {
      method_ = std::make_unique<RungeKutta<Real>>(*this);
    } else if (kind == MethodKind::radau) {
      method_ = std::make_unique<Radau<Real>>(*this, background);
    } else if (domain.radial.size() > Exponential<Real>::most_radii) {
      throw std::invalid_argument(sentence("the exponential integrator takes at most ",
                                           Exponential<Real>::most_radii,
                                           " radial points; use runge_kutta"));
    } else {
      method_ = std::make_unique<Exponential<Real>>(
          *this, background, kind == MethodKind::krogstad ? Tableau::krogstad() : Tableau::stiff(),
          setup_.adapts ? 6 : 1);
    }
    kind_ = kind;
  }

  // Of an explicit method, on the background.
  [[gnu::cold]] Real stable_step() {
    if (const auto small = setup_.adapts ? stand_in() : nullptr) {
      small->kind_ = kind_, small->method_ = method_->on(*small);
      return small->stable_step();
    }
    const bool classical = kind_ == MethodKind::runge_kutta;
    const long double transport = transport_limit(setup_.model, mesh(), classical);
    const bool damped = setup_.adapts && !classical && !domain.radial.has_finite_differences();
    const Real radius = spectral_radius(*this, *method_, damped ? static_cast<Real>(transport) : 0,
                                        static_cast<Real>(stability_limit(Real(1)) / transport));
    return static_cast<Real>(std::min(transport, stability_limit(radius)));
  }

  // What a set of fields has and the equations keep.
  [[nodiscard]] Symmetry symmetry_of(const Occupation& found) const {
    if (!setup_.uses_symmetry) return domain.sphere.sector().symmetry;
    Invariance kept = setup_.model.invariance();
    // The energy that an inner boundary lets in is quadratic in the fields.
    kept.linear = kept.linear && mesh().inner != InnerBoundary::inflow;
    const Symmetry symmetry = on_all_ranks(found, domain).symmetry(kept);
    return mesh().axisymmetric && symmetry.period != 0 ? domain.sphere.sector().symmetry : symmetry;
  }
  [[nodiscard]] Occupation occupation() const {
    Occupation found;
    for (const Variable& variable : domain.layout().variables) {
      occupy(found, domain.sphere, state, variable.shape);
    }
    return found;
  }
  // That of the state as it is now, whoever has changed it.
  [[nodiscard]] Symmetry symmetry() const {
    const bool may_have_one = setup_.uses_symmetry && mesh().lmax > 0;
    return may_have_one ? symmetry_of(occupation()) : domain.sphere.sector().symmetry;
  }

  // Puts the present state on a sector, in a solution that is made anew if it has another. There is
  // none if that would save nothing. Returns whether it is new.
  bool fold_into(std::unique_ptr<Solution>& part, const Sector& sector) const {
    const Sector& whole = domain.sphere.sector();
    if (sector.rings == whole.rings && !sector.symmetry.has(in_equator) &&
        (mesh().axisymmetric || sector == whole)) {
      return part.reset(), false;
    }
    const bool is_new = !part || part->domain.sphere.sector() != sector;
    if (is_new)
      part.reset(),
          part = std::make_unique<Solution>(setup_, mesh(), sector, domain.slab.division());
    for (const Variable& variable : domain.layout().variables) {
      fold(part->domain.sphere, variable.shape, state, part->state);
    }
    part->time = time, part->radiated = radiated, part->entered = entered, part->alone = alone;
    return is_new;
  }
  // The solution that does the work on the present state: this one, or one on a sector. That
  // depends on the state alone, so a resumed run makes the same choice. Nothing is known of what
  // will flow in.
  Solution& worker() {
    if (inflow_ || !method_ || kind_ == MethodKind::radau) return part_.reset(), *this;
    const Sector sector =
        sector_like(setup_.is_lean(mesh()) ? lean_sphere(mesh(), setup_.model.invariance())
                                           : domain.sphere.sector(),
                    symmetry());
    if (fold_into(part_, sector)) part_->method_ = method_->on(*part_), ++workers_made_;
    return part_ ? *part_ : *this;
  }
  [[nodiscard]] int workers_made() const { return workers_made_; }
  // An array like the state of the last worker, on the whole sphere.
  [[nodiscard]] Planes<Real> unfolded(Planes<Real> array) const {
    if (!part_) return array;
    Planes<Real> whole = domain.make_state();
    unfold_into(whole, array);
    return whole;
  }

  // A step is tried, may then be judged by its error, and is accepted. Until then nothing changes.
  [[nodiscard]] bool try_step(Real end) { return worker().step_here(end); }
  [[nodiscard]] Planes<Real> error_of_step(Real end) {
    if (part_) return unfolded(part_->error_of_step(end));
    const Fluxes<Real> gained = gained_;
    Planes<Real> error = domain.make_state();
    method_->estimate_error(time, end, state, next_, error);
    clear_lacking(domain, error);
    gained_ = gained;
    return error;
  }
  [[nodiscard]] int error_order() const { return method_->error_order(); }
  void check_step() {
    if (!setup_.dynamic) return;
    if (part_) return part_->check_step();
    if (const auto why = monitors.objection(next_)) fail(*why);
  }
  void accept_step(Real end) {
    if (part_) {
      unfold_into(state, part_->next_), gained_ = part_->gained_;
    } else {
      std::swap(state, next_);
    }
    time = end;
    for (std::size_t f = 0; f < radiated.size(); ++f) {
      radiated[f] += gained_.leaving[f], entered[f] += gained_.entering[f];
    }
  }
  // After a step. It is true only if that is plain from the worker's few points.
  [[nodiscard]] bool edge_is_clearly_outflow() {
    if (!part_) return false;
    const Planes<Real>& speeds = part_->monitors.entering_speeds(part_->next_);
    Real least = 0, most = speeds(0, 0, 0);
    for (int point = 0; point < part_->domain.sphere.points(); ++point) {
      least = std::min(least, speeds(0, point, 0)), most = std::max(most, speeds(0, point, 0));
    }
    return most < least / 2;
  }
  // So many equal steps, which the worker takes without a look at them. An implicit one that does
  // not converge is halved, down to `shortest`.
  void take_steps(Real end, int count, Real shortest) {
    worker().steps_here(end, count, shortest);
    if (!part_) return;
    unfold_into(state, part_->state);
    time = end, radiated = part_->radiated, entered = part_->entered;
  }

  // The rate of any state, with the inflow data and the sources of that time.
  void rate(Real t, const Planes<Real>& y, Planes<Real>& out) {
    set_clock(t);
    if (inflow_) inflow_->choose(t);
    rhs(y, entering(), out);
  }
  // That of the state, if all subdomains had the highest lmax.
  [[nodiscard]] Planes<Real> rate_without_zones() {
    Planes<Real> out = domain.make_state();
    set_clock(time);
    if (inflow_) inflow_->choose(time);
    rhs.without_zones(state, entering(), out);
    return out;
  }
  // The rate that the sources alone give.
  [[nodiscard]] Planes<Real> forcing(Real t) {
    Planes<Real> out = domain.make_state();
    set_clock(t);
    rhs(domain.make_state(), nullptr, out);
    return out;
  }

  [[noreturn]] void fail(const std::string& why) const {
    throw EvolutionError(sentence("at t = ", time, ", ", why));
  }

  Domain<Real>& space() override { return domain; }
  [[nodiscard]] int threads() const override { return rhs.threads(); }
  void sample_inflow(std::span<const Real> times) override {
    if (inflow_) inflow_->sample(times);
  }
  [[nodiscard]] std::span<const Real> inflow_sample(int k) const override {
    return inflow_ ? inflow_->sampled(k) : std::span<const Real>();
  }
  void forget_fluxes() override { gained_.forget(); }
  void probe(const Planes<Real>& y, Planes<Real>& out, const Real* entering = nullptr) override {
    domain.given.time = 0;
    std::ranges::fill(domain.given.prescribed.storage(), 0);
    rhs(y, entering, out);
  }

  void evaluate(const Stage<Real>& stage, const Planes<Real>& y, Planes<Real>& out) override {
    set_clock(stage.time);
    if (inflow_) inflow_->choose(stage.inflow);
    const bool shares_rings = !alone && domain.slab.is_whole();
    shares_rings ? rhs(y, entering(), out, setup_.ranks) : rhs(y, entering(), out);
    std::atomic sound = true;
    in_parallel(threads(), [&](Team team) {
      if (!all_finite(out, team)) sound = false;
    });
    if (gained_.count(domain, rhs.boundaries, stage.weight, out, sound)) return;
    fail(monitors.culprit(y, rhs.differentiate(y)) +
         "; if the solution should be smooth, refine the grid or shorten the time step");
  }

 private:
  bool step_here(Real end) {
    gained_.forget();
    const bool solved = method_->step(time, end, state, next_);
    clear_lacking(domain, next_);  // the matrices of a method may reach into other subdomains
    return solved;
  }
  void steps_here(Real end, int count, Real shortest) {
    const Real start = time;
    for (int k = 1; k <= count; ++k) {
      const Real next = k == count ? end : start + (end - start) * (Real(k) / Real(count));
      if (step_here(next)) {
        accept_step(next);
      } else if (end - start > shortest) {
        steps_here(next, 2, shortest);
      } else {
        fail("the implicit step does not converge");
      }
    }
  }

  void unfold_into(Planes<Real>& whole, const Planes<Real>& folded) const {
    for (const Variable& variable : domain.layout().variables) {
      unfold(part_->domain.sphere, variable.shape, folded, whole);
    }
  }

  [[nodiscard]] const Real* entering() const {
    return inflow_ ? inflow_->present().data() : nullptr;
  }

  // The background is measured far sooner with m = 0 alone, and then by each rank for itself.
  [[gnu::cold]] std::unique_ptr<Solution> stand_in(int lmax = max_degree) const {
    Mesh small = mesh();
    small.axisymmetric = true, small.lmax = std::min(small.lmax, lmax);
    if (!setup_.axisymmetric || small == mesh() || small.lmax == 0) return {};
    return std::make_unique<Solution>(setup_, small, std::nullopt, nullptr);
  }

  const Setup<Real>& setup_;
  Planes<Real> next_;
  Fluxes<Real> gained_;
  std::optional<Inflow<Real>> inflow_;
  std::array<std::unique_ptr<Supply<Real>>, most_prescribed> supplies_;
  MethodKind kind_ = MethodKind::runge_kutta;
  std::unique_ptr<Method<Real>> method_;
  std::unique_ptr<Solution> part_;  // the worker, unless that is this solution
  int workers_made_ = 0;
};

}  // namespace scriplus::detail
