// A run of a system: set its data, advance it, and ask what has arrived at scri.
#pragma once

#include <deque>

#include "scriplus/evolution/callbacks.hpp"
#include "scriplus/evolution/engine.hpp"
#include "scriplus/evolution/grid_arrays.hpp"
#include "scriplus/kernel/compiled_expression.hpp"
#include "scriplus/spectral/collocation.hpp"

namespace scriplus {

// The coefficient eta of a bad field's logarithm: W b = B + eta log W at scri.
template <AnyField B>
struct Logarithm {};
template <AnyField B>
constexpr Logarithm<B> logarithm(B) {
  return {};
}

namespace detail {
class Perturbation;  // of analysis/perturbation.hpp, which linearises a run
struct RunAccess;
}  // namespace detail

struct Cadence {
  double every = 1;
};

// A run of any system. Its constructor makes all the checks, with the run's own parameters, and
// throws std::invalid_argument on an objection. A step throws EvolutionError on failure. On a fixed
// grid it allocates nothing. Under a tolerance, setting data or taking a step may change the grid,
// which ends the life of any reference to `state()`, and of any view of it.
template <std::floating_point Real = double>
class BasicEvolution {
 public:
  using Array = xt::xtensor<Real, 3>;

  explicit BasicEvolution(Compiled<Real> compiled, const Grid& grid = {},
                          const Settings& settings = {});

  // The field and its time derivative now. Fields start at zero. Set a bad field's logarithm before
  // it.
  void set(auto field, const Profile& profile) { set_field(index(field), profile); }
  // U and d_t U of all fields in order, of shape (real components, modes, radii).
  void set_modes(const Array& U, const Array& U_t);
  // The solution whose incoming characteristic fields enter through the inner boundary.
  void set_inflow(auto field, Profile profile) {
    set_field_inflow(index(field), std::move(profile));
  }
  // What a prescribed field is from now on: at each event, or by its harmonics on each sphere. It
  // is asked at every stage, and for times ahead of the run. A checkpoint does not hold it.
  template <Name name, int spin, int falloff>
  void prescribe(notation::Prescribed<name, spin, falloff> field, Profile profile) {
    set_callback(field, {std::move(profile), {}});
  }
  template <Name name, int spin, int falloff>
  void prescribe(notation::Prescribed<name, spin, falloff> field, SphereProfile profile) {
    set_callback(field, {{}, std::move(profile)});
  }
  // For data that are made on the grid, as by a constraint solver. Under a tolerance, `set_data` is
  // called on ever finer grids until one holds what it sets. Each call finds the state that the
  // last one left.
  void resolve(const std::function<void()>& set_data);

  [[nodiscard]] Real time() const { return run().time; }
  [[nodiscard]] Real time_step() const;
  void step() { step_towards(time() + time_step()); }
  // The first of the steps that advance_to would take.
  void step_towards(Real end) { advance(end, 1); }
  void advance_to(Real end) { advance(end, std::numeric_limits<long long>::max()); }
  // The observer is called after each step from now on.
  void observe(std::function<void(BasicEvolution&)> observer) {
    observers_.push_back(std::move(observer));
  }

  // From now on, take implicit steps of order 15 and at most this long; 0 suits them to the grid.
  // They pay for many digits or long times, on a background that is spherically symmetric.
  void use_implicit_steps(Real longest = 0);

  // Goes on with the same state on another grid, which reaches no further in.
  void move_to(const Grid& grid);
  // Drops what lies inside this radius, which must be inside a horizon. From then on the edge moves
  // outwards whenever light would enter through it, and back as fast as light allows.
  void excise(double R);
  // The radius to which that edge goes back.
  void aim_edge_at(double R) { engine_->control.excision.home = chart().coordinate(R); }
  // Changes parameters of the equations, such as a damping, that neither map nor metric holds.
  void set_parameters(const ParameterValues& changes);
  // Whether the run has looked at its grid after the last step, as it does every few of them.
  [[nodiscard]] bool surveyed() const { return engine_->control.surveyed; }

  // The largest error of the signal at scri so far, over its peak. There is one if the settings
  // have a tolerance, or ask for it.
  [[nodiscard]] std::optional<Real> estimated_error() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const {
    return engine_->warnings.texts();
  }
  // Only the first warning on each topic is kept, and passed to the handler.
  void warn(const std::string& topic, const std::string& text) {
    engine_->warnings.add(topic, text);
  }

  // A range that gives this run now, at each interval from now, and at the end.
  class Slices;
  Slices until(Real end, Cadence cadence = {}) {
    return Slices(*this, end, static_cast<Real>(cadence.every));
  }

  // The rescaled field, R times the field, and its derivatives in t.
  [[nodiscard]] Modes<Real> at_scri(auto field) const { return scri_modes(index(field), 0); }
  [[nodiscard]] Modes<Real> rate_at_scri(auto field, int order = 1) {
    return scri_modes(index(field), order);
  }

  // Any expression on the sphere of radius R, which may be infinite. It is interpolated between
  // nodes, so near scri it should be rescaled to stay finite. Here and below, `order` asks for that
  // derivative in t, and the expression may be one that `compile` has made for this system.
  template <Expression X>
  Modes<Real> at_radius(const X& expression, double R, int order = 0) {
    const long double x = site_of(R);
    return on_sphere(compute(expression, true, order, x), X::spin, x);
  }
  // Its values, of shape (components, points, radii), in one fused pass.
  template <Expression X>
  Array evaluate(const X& expression, int order = 0) {
    return engine_->unpadded(compute(expression, false, order));
  }
  // Its harmonic coefficients, of shape (planes, modes, radii).
  template <Expression X>
  Array coefficients(const X& expression, int order = 0) {
    return engine_->unpadded(compute(expression, true, order));
  }
  // Its largest component on the grid.
  template <Expression X>
  Real largest(const X& expression, int order = 0) {
    return largest_value(compute(expression, false, order, -1, true));
  }

  // The rescaled field W u as the state holds it: of a bad field, the part without the logarithm.
  // This is a read-only xtensor view of shape (planes, modes, radii). It follows the run from step
  // to step, and dies with the grid: see docs/arrays.md.
  [[nodiscard]] auto modes_of(auto field) const {
    using Views = detail::Views<std::conditional_t<sizeof(field) != 0, Real, void>>;
    static_assert(requires { sizeof(Views); }, "modes_of needs #include <scriplus/arrays.hpp>");
    const Planes<Real>& whole = state();
    return Views::of(whole, domain().layout().shape(index(field), detail::Role::U), radii());
  }
  // The same on the grid, of shape (components, points, radii). A run holds no values, so this is a
  // new array.
  [[nodiscard]] Array values_of(auto field) const { return field_values(index(field)); }
  // Coordinates and quadrature weights that broadcast against both.
  [[nodiscard]] GridArrays<Real> grid_arrays() const;

  // The largest violation of P = W psi(U) and A_A = D_A U.
  Real reduction_constraint();
  EnergyBalance<Real> energy(auto field) { return field_energy(index(field)); }
  // The integrals over time of |d_t U|^2 at scri, and of the flux through an inflow boundary.
  [[nodiscard]] Real radiated(auto field) const { return run().radiated[index(field)]; }
  [[nodiscard]] Real entered(auto field) const { return run().entered[index(field)]; }

  // Radii count inwards from scri, and points run along each ring of latitude in turn.
  [[nodiscard]] int radii() const { return domain().radial.size(); }
  [[nodiscard]] int points() const { return domain().sphere.points(); }
  [[nodiscard]] int modes() const { return domain().sphere.modes(); }
  [[nodiscard]] int lmax() const { return domain().sphere.lmax(); }
  [[nodiscard]] int degree(int mode) const {
    return domain().sphere.degree(within(mode, modes(), "mode"));
  }
  [[nodiscard]] int order(int mode) const {
    return domain().sphere.order(within(mode, modes(), "mode"));
  }
  [[nodiscard]] Real x(int i) const { return static_cast<Real>(node(i)); }
  [[nodiscard]] Real radius(int i) const { return static_cast<Real>(chart().radius(node(i))); }
  [[nodiscard]] double inner_radius() const {
    return static_cast<double>(chart().radius(domain().mesh.edge()));
  }
  [[nodiscard]] Real theta(int point) const {
    return domain().theta(within(point, points(), "point"));
  }
  [[nodiscard]] Real phi(int point) const { return domain().phi(within(point, points(), "point")); }
  [[nodiscard]] Real solid_angle(int point) const {
    return domain().solid_angle(within(point, points(), "point"));
  }
  [[nodiscard]] Event event(int i, int point) const {
    return detail::Chart::later(chart().event(node(i), theta(point), phi(point)), time());
  }
  // Transforms and derivatives on this grid.
  [[nodiscard]] Collocation<Real> collocation() const;

  // The first-order variables as harmonic coefficients, for another stepper or for a spectrum. Each
  // field has the planes of U, P, Q, eth U and ethbar U in turn. The padding must stay zero. A
  // run that is asked for them ceases to be decomposed.
  Planes<Real>& state() { return expect_edits(), run().state; }
  [[nodiscard]] const Planes<Real>& state() const { return hold_whole(), run().state; }
  void right_hand_side(Real t, const Planes<Real>& y, Planes<Real>& rate);

  // All that a checkpoint needs beside the time. A restored run goes on bit for bit. A decomposed
  // run gives it to the first rank alone, and takes it from there.
  [[nodiscard]] std::vector<Real> save() const;
  void restore(Real t, const std::vector<Real>& saved);

 private:
  friend class detail::Perturbation;
  friend struct detail::RunAccess;

  [[nodiscard]] detail::Solution<Real>& run() const { return engine_->run(); }
  [[nodiscard]] detail::Domain<Real>& domain() const { return engine_->domain(); }
  [[nodiscard]] detail::Chart& chart() const { return engine_->model.chart; }
  [[nodiscard]] long double node(int i) const {
    return domain().radial.node(within(i, radii(), "radius"));
  }

  Planes<Real> pass(const std::function<Complex(Scope&)>& write, int spin, bool as_modes, int order,
                    const detail::ExpressionKernel<Real>* compiled, long double site,
                    bool any_sign);
  [[nodiscard]] long double site_of(double R) const;
  void hold_whole() const;
  void set_for_companion(const std::function<void()>& set_data);
  void expect_edits();
  Real largest_value(const Planes<Real>& values);
  [[nodiscard]] Modes<Real> scri_modes(int f, int order) const;
  [[nodiscard]] Array field_values(int f) const;
  EnergyBalance<Real> field_energy(int f);
  void set_field(int f, const Profile& profile);
  void set_field_inflow(int f, Profile profile);
  void set_prescription(int k, std::shared_ptr<const detail::Prescription<Real>> prescription);
  void advance(Real end, long long steps);
  template <Expression X>
  Planes<Real> compute(const X& expression, bool as_modes, int order, long double site = -1,
                       bool any_sign = false) {
    return pass([&](Scope& scope) { return expression.write(scope); }, X::spin, as_modes, order,
                nullptr, site, any_sign);
  }
  template <int spin, class Other>
  Planes<Real> compute(const CompiledExpression<spin, Other>& expression, bool as_modes, int order,
                       long double site = -1, bool any_sign = false) {
    static_assert(std::same_as<Other, Real>,
                  "the expression was compiled for another type of number than this run's");
    return pass(expression.kernel().write, spin, as_modes, order, &expression.kernel(), site,
                any_sign);
  }
  [[nodiscard]] Modes<Real> on_sphere(const Planes<Real>& modes, int spin, long double x) const;

  // A template, so that only a program with a callback compiles what samples it.
  template <class F>
  void set_callback(F, detail::FieldCallback callback) {
    const int k = engine_->find_prescribed(F::name, F::spin);
    set_prescription(k, std::make_shared<detail::CallbackPrescription<Real>>(
                            domain(), engine_->model.analysis->system.prescribed[k],
                            std::move(callback), time(), engine_->tolerance));
  }

  static int within(int index, int count, const char* name) {
    if (index >= 0 && index < count) return index;
    throw std::invalid_argument(detail::sentence("the grid has no ", name, " number ", index,
                                                 "; choose it from 0 to ", count - 1));
  }
  [[noreturn]] void refuse_radius(double R) const {
    throw std::invalid_argument(
        detail::sentence("R = ", R, " is off the grid, which ends at ", inner_radius()));
  }

  template <AnyField F>
  [[nodiscard]] int index(F) const {
    return engine_->model.find(F::name, F::spin);
  }
  template <AnyField B>
  [[nodiscard]] int index(Logarithm<B>) const {
    const int f = domain().field(index(B{})).logarithm;
    if (f < 0)
      throw std::invalid_argument(
          detail::sentence("field ", B::name, " is not bad, and has no logarithm"));
    return f;
  }

  std::unique_ptr<detail::Engine<Real>> engine_;
  std::deque<std::function<void(BasicEvolution&)>> observers_;  // one may add another
};

// For the library's own kinds of run.
struct detail::RunAccess {
  // Its arrays have all radii.
  template <std::floating_point Real>
  static Engine<Real>& engine(const BasicEvolution<Real>& run) {
    return run.hold_whole(), *run.engine_;
  }
  // Its arrays have those of the domain's slab.
  template <std::floating_point Real>
  static Engine<Real>& decomposed(const BasicEvolution<Real>& run) {
    return *run.engine_;
  }
  // The same as `resolve`, with one more call on a sphere that has the companion's degrees.
  template <std::floating_point Real>
  static void resolve_for_both(BasicEvolution<Real>& run, const std::function<void()>& set_data) {
    run.resolve(set_data), run.set_for_companion(set_data);
  }
  template <std::floating_point Real>
  static void notify(BasicEvolution<Real>& run) {
    for (std::size_t k = 0; k < run.observers_.size(); ++k) run.observers_[k](run);
  }
};

// The members that reach far into the engine are defined outside the class. Inside they would be
// inline, and every source would compile the engine in spite of the `extern` below.

template <std::floating_point Real>
BasicEvolution<Real>::BasicEvolution(Compiled<Real> compiled, const Grid& grid,
                                     const Settings& settings)
    : engine_(std::make_unique<detail::Engine<Real>>(*compiled.system, compiled.expansion, grid,
                                                     settings)) {}

template <std::floating_point Real>
void BasicEvolution<Real>::set_prescription(
    int k, std::shared_ptr<const detail::Prescription<Real>> prescription) {
  engine_->control.prescribe(k, std::move(prescription));
}

template <std::floating_point Real>
void BasicEvolution<Real>::hold_whole() const {
  engine_->hold_whole();
}

template <std::floating_point Real>
void BasicEvolution<Real>::expect_edits() {
  engine_->hold_whole(), engine_->control.expect_edits();
}

template <std::floating_point Real>
long double BasicEvolution<Real>::site_of(double R) const {
  if (R < inner_radius() * (1 - 1e-12)) refuse_radius(R);
  return std::min(chart().coordinate(R), domain().mesh.edge());
}

template <std::floating_point Real>
void BasicEvolution<Real>::set_field(int f, const Profile& profile) {
  engine_->setter.set(f, profile);
}

template <std::floating_point Real>
void BasicEvolution<Real>::set_field_inflow(int f, Profile profile) {
  engine_->setter.set_inflow(f, std::move(profile));
}

template <std::floating_point Real>
void BasicEvolution<Real>::set_modes(const Array& U, const Array& U_t) {
  engine_->setter.set_modes(U, U_t);
}

template <std::floating_point Real>
void BasicEvolution<Real>::resolve(const std::function<void()>& set_data) {
  engine_->control.resolve(set_data, true);
}

template <std::floating_point Real>
void BasicEvolution<Real>::set_for_companion(const std::function<void()>& set_data) {
  engine_->control.set_for_companion(set_data);
}

template <std::floating_point Real>
Real BasicEvolution<Real>::time_step() const {
  return engine_->control.time_step();
}

template <std::floating_point Real>
void BasicEvolution<Real>::advance(Real end, long long steps) {
  engine_->advance_to(end, [this] { detail::RunAccess::notify(*this); }, steps);
}

template <std::floating_point Real>
void BasicEvolution<Real>::use_implicit_steps(Real longest) {
  if (!detail::is_finite(longest) || longest < 0) {
    throw std::invalid_argument(
        detail::sentence("the implicit step is ", longest, "; choose a positive one, or 0"));
  }
  engine_->control.use_implicit_steps(longest);
}

template <std::floating_point Real>
void BasicEvolution<Real>::move_to(const Grid& grid) {
  engine_->move_to(grid);
}

template <std::floating_point Real>
void BasicEvolution<Real>::excise(double R) {
  if (!detail::is_finite(R) || R <= 0 || R < inner_radius() * (1 - 1e-12)) refuse_radius(R);
  engine_->control.excise(std::min(chart().coordinate(R), domain().mesh.edge()));
}

template <std::floating_point Real>
void BasicEvolution<Real>::set_parameters(const ParameterValues& changes) {
  engine_->set_parameters(changes);
}

template <std::floating_point Real>
std::optional<Real> BasicEvolution<Real>::estimated_error() const {
  return engine_->control.estimated_error();
}

template <std::floating_point Real>
Modes<Real> BasicEvolution<Real>::scri_modes(int f, int order) const {
  if (order == 0) return engine_->at_scri(f, run().state);
  return engine_->rate_at_scri(f, order);
}

template <std::floating_point Real>
Planes<Real> BasicEvolution<Real>::pass(const std::function<Complex(Scope&)>& write, int spin,
                                        bool as_modes, int order,
                                        const detail::ExpressionKernel<Real>* compiled,
                                        long double site, bool any_sign) {
  return engine_->evaluate(write, spin, as_modes, order, compiled, site, any_sign);
}

template <std::floating_point Real>
Modes<Real> BasicEvolution<Real>::on_sphere(const Planes<Real>& modes, int spin,
                                            long double x) const {
  return domain().modes(modes, {spin, 0, static_cast<int>(modes.shape()[0])},
                        domain().radial.interpolation(x));
}

template <std::floating_point Real>
Real BasicEvolution<Real>::largest_value(const Planes<Real>& values) {
  return engine_->diagnostics().largest(values);
}

template <std::floating_point Real>
xt::xtensor<Real, 3> BasicEvolution<Real>::field_values(int f) const {
  return engine_->values(f);
}

template <std::floating_point Real>
GridArrays<Real> BasicEvolution<Real>::grid_arrays() const {
  return detail::grid_arrays(domain());
}

template <std::floating_point Real>
Real BasicEvolution<Real>::reduction_constraint() {
  return engine_->diagnostics().reduction_constraint();
}

template <std::floating_point Real>
EnergyBalance<Real> BasicEvolution<Real>::field_energy(int f) {
  engine_->require_prescribed();
  return engine_->diagnostics().energy(f);
}

template <std::floating_point Real>
Collocation<Real> BasicEvolution<Real>::collocation() const {
  return {domain().sphere, domain().radial};
}

template <std::floating_point Real>
void BasicEvolution<Real>::right_hand_side(Real t, const Planes<Real>& y, Planes<Real>& rate) {
  if (y.shape() != state().shape() || rate.shape() != state().shape() || &y == &rate) {
    throw std::invalid_argument("the right-hand side needs two arrays of the shape of state()");
  }
  engine_->require_prescribed();
  run().rate(t, y, rate);
}

template <std::floating_point Real>
std::vector<Real> BasicEvolution<Real>::save() const {
  return engine_->save();
}

template <std::floating_point Real>
void BasicEvolution<Real>::restore(Real t, const std::vector<Real>& saved) {
  engine_->restore(t, saved);
}

template <std::floating_point Real>
class BasicEvolution<Real>::Slices {
 public:
  Slices(BasicEvolution& run, Real end, Real every)
      : run_(&run), start_(run.time()), end_(end), every_(every) {
    if (!(every > 0) || !(end >= start_)) {
      throw std::invalid_argument("choose an end that is not in the past, and a positive interval");
    }
  }

  [[nodiscard]] Slices begin() const { return *this; }
  [[nodiscard]] std::default_sentinel_t end() const { return {}; }
  BasicEvolution& operator*() const { return *run_; }
  bool operator==(std::default_sentinel_t) const { return done_; }
  Slices& operator++() {
    done_ = run_->time() >= end_;
    const Real next = start_ + static_cast<Real>(++count_) * every_;
    if (!done_) run_->advance_to(next > end_ - Real(1e-6) * every_ ? end_ : next);
    return *this;
  }

 private:
  BasicEvolution* run_;
  Real start_, end_, every_;
  long long count_ = 0;
  bool done_ = false;
};

// See scriplus/engine_instance.hpp.
#ifdef SCRIPLUS_EXTERN_ENGINE
extern template class BasicEvolution<double>;
#endif

// A run of one system, which the compiler checks and expands into SIMD code.
template <const System& system, std::floating_point Real = double>
class Evolution : public BasicEvolution<Real> {
  static_assert(well_posed<system>);

 public:
  explicit Evolution(const Grid& grid = {}, const Settings& settings = {})
      : BasicEvolution<Real>(compile<system, Real>(), grid, settings) {}
};

}  // namespace scriplus
