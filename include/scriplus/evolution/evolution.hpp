// A run of a system: set its data, advance it, and ask what has arrived at scri.
#pragma once

#include "scriplus/evolution/engine.hpp"
#include "scriplus/kernel/compiled.hpp"
#include "scriplus/spectral/collocation.hpp"
#include "scriplus/stepping/radau.hpp"

namespace scriplus {

// The coefficient eta of a bad field's logarithm: W b = B + eta log W at scri.
template <AnyField B>
struct Logarithm {};
template <AnyField B>
constexpr Logarithm<B> logarithm(B) {
  return {};
}

struct Cadence {
  double every = 1;
};

// A run of any system. Its constructor makes all the checks, with the run's own parameters, and
// throws std::invalid_argument on an objection. A step allocates nothing, and throws EvolutionError
// on failure.
template <std::floating_point Real = double>
class BasicEvolution {
 public:
  using Array = xt::xtensor<Real, 3>;

  explicit BasicEvolution(Compiled<Real> compiled, const Grid& grid = {},
                          const Settings& settings = {})
      : engine_(std::make_unique<detail::Engine<Real>>(*compiled.system, compiled.expansion, grid,
                                                       settings)) {}

  // The field and its time derivative now. Fields start at zero. Set a bad field's logarithm before
  // it.
  void set(auto field, const Profile& profile) { engine_->set(index(field), profile); }
  // U and d_t U of all fields in order, of shape (real components, modes, radii).
  void set_modes(const Array& U, const Array& U_t) { engine_->set_modes(U, U_t); }
  // The solution whose incoming characteristic fields enter through the inner boundary.
  void set_inflow(auto field, Profile profile) {
    engine_->rhs.boundaries.set_inflow(index(field), std::move(profile));
  }

  [[nodiscard]] Real time() const { return engine_->stepper.time; }
  [[nodiscard]] Real time_step() const { return engine_->largest_step; }
  void step() { engine_->stepper.step_to(time() + time_step()); }
  void advance_to(Real end) { engine_->advance_to(end); }

  // From now on, take implicit steps of order 15 and at most this long; 0 suits them to the grid.
  // They pay for many digits or long times, on a background that is spherically symmetric.
  void use_implicit_steps(Real longest = 0) { detail::use_radau(*engine_, longest); }

  // A range that gives this run now, at each interval from now, and at the end.
  class Slices;
  Slices until(Real end, Cadence cadence = {}) {
    return Slices(*this, end, static_cast<Real>(cadence.every));
  }

  // The rescaled field, R times the field, and its time derivative.
  [[nodiscard]] Modes<Real> at_scri(auto field) const {
    return engine_->at_scri(index(field), state());
  }
  [[nodiscard]] Modes<Real> rate_at_scri(auto field) {
    Planes<Real> rate = domain().make_state();
    right_hand_side(time(), state(), rate);
    return engine_->at_scri(index(field), rate);
  }

  // Any expression on the sphere of radius R, which may be infinite. It is interpolated between
  // nodes, so near scri it should be rescaled to stay finite.
  template <Expression X>
  Modes<Real> at_radius(const X& expression, double R) {
    const Planes<Real> modes = engine_->evaluate(write(expression), X::spin, true);
    if (R < inner_radius() * (1 - 1e-12)) {
      throw std::invalid_argument(
          detail::sentence("R = ", R, " is off the grid, which ends at ", inner_radius()));
    }
    const long double x = std::min(domain().chart.coordinate(R), domain().inner_edge);
    return domain().modes(modes, {X::spin, 0, static_cast<int>(modes.shape()[0])},
                          domain().radial.interpolation(x));
  }
  // Its values, of shape (components, points, radii), in one fused pass.
  template <Expression X>
  Array evaluate(const X& expression) {
    return engine_->unpadded(engine_->evaluate(write(expression), X::spin, false));
  }
  // Its harmonic coefficients, of shape (planes, modes, radii).
  template <Expression X>
  Array coefficients(const X& expression) {
    return engine_->unpadded(engine_->evaluate(write(expression), X::spin, true));
  }
  // Its largest component on the grid.
  template <Expression X>
  Real largest(const X& expression) {
    return engine_->diagnostics.largest(engine_->evaluate(write(expression), X::spin, false));
  }

  // The largest violation of P = W psi(U) and A_A = D_A U.
  Real reduction_constraint() { return engine_->diagnostics.reduction_constraint(state()); }
  EnergyBalance<Real> energy(auto field) {
    return engine_->diagnostics.energy(index(field), time(), state());
  }
  // The integrals over time of |d_t U|^2 at scri, and of the flux through an inflow boundary.
  [[nodiscard]] Real radiated(auto field) const { return engine_->stepper.radiated[index(field)]; }
  [[nodiscard]] Real entered(auto field) const { return engine_->stepper.entered[index(field)]; }

  // Radii count inwards from scri, and points run along each ring of latitude in turn.
  [[nodiscard]] int radii() const { return domain().radial.size(); }
  [[nodiscard]] int points() const { return domain().sphere.points(); }
  [[nodiscard]] int modes() const { return domain().sphere.modes(); }
  [[nodiscard]] int lmax() const { return domain().sphere.lmax(); }
  [[nodiscard]] int degree(int mode) const { return domain().sphere.degree(mode); }
  [[nodiscard]] int order(int mode) const { return domain().sphere.order(mode); }
  [[nodiscard]] Real x(int i) const { return static_cast<Real>(domain().radial.node(i)); }
  [[nodiscard]] Real radius(int i) const {
    return static_cast<Real>(domain().chart.radius(domain().radial.node(i)));
  }
  [[nodiscard]] double inner_radius() const {
    return static_cast<double>(domain().chart.radius(domain().inner_edge));
  }
  [[nodiscard]] Real theta(int point) const { return domain().theta(point); }
  [[nodiscard]] Real phi(int point) const { return domain().phi(point); }
  [[nodiscard]] Real solid_angle(int point) const { return domain().solid_angle(point); }
  [[nodiscard]] Event event(int i, int point) const {
    return detail::Chart::later(
        domain().chart.event(domain().radial.node(i), theta(point), phi(point)), time());
  }
  // Transforms and derivatives on this grid.
  [[nodiscard]] Collocation<Real> collocation() const { return {domain().sphere, domain().radial}; }

  // The first-order variables as harmonic coefficients, for another stepper or for a spectrum. Each
  // field has the planes of U, P, Q, eth U and ethbar U in turn. The padding must stay zero.
  Planes<Real>& state() { return engine_->stepper.state; }
  [[nodiscard]] const Planes<Real>& state() const { return engine_->stepper.state; }
  void right_hand_side(Real t, const Planes<Real>& y, Planes<Real>& rate) {
    if (y.shape() != state().shape() || rate.shape() != state().shape() || &y == &rate) {
      throw std::invalid_argument("the right-hand side needs two arrays of the shape of state()");
    }
    engine_->rhs(t, y, rate);
  }

  // All that a checkpoint needs beside the time. A restored run goes on bit for bit.
  [[nodiscard]] std::vector<Real> save() const { return engine_->save(); }
  void restore(Real t, const std::vector<Real>& saved) { engine_->restore(t, saved); }

 private:
  [[nodiscard]] detail::Domain<Real>& domain() const { return engine_->domain; }
  Complex write(const Expression auto& expression) {
    return expression.write(domain().reduction().scope);
  }

  template <AnyField F>
  [[nodiscard]] int index(F) const {
    return domain().find(F::name, F::spin);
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
};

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

// A run of one system, which the compiler checks and expands into SIMD code.
template <const System& system, std::floating_point Real = double>
class Evolution : public BasicEvolution<Real> {
  static_assert(well_posed<system>);

 public:
  explicit Evolution(const Grid& grid = {}, const Settings& settings = {})
      : BasicEvolution<Real>(compile<system, Real>(), grid, settings) {}
};

}  // namespace scriplus
