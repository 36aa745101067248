// Implicit steps by Radau IIA collocation. With Z_i the change of the state up to stage i, they
// solve
//
//   sum_j D_ij Z_j / h = F(t_i, y + Z_i)
//
// by iteration. The linearisation sets how fast that converges, and not what it converges to.
#pragma once

#include "scriplus/evolution/engine.hpp"
#include "scriplus/stepping/newton.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Radau {
 public:
  [[gnu::cold]] explicit Radau(Engine<Real>& engine)
      : stepper_(engine.stepper),
        boundaries_(engine.rhs.boundaries),
        newton_(engine.domain, engine.rhs, rule_) {
    changes_.fill(engine.domain.make_state());
    residuals_ = changes_;
    inflow_.fill(boundaries_.no_inflow());
  }

  void step(Real end, Planes<Real>& next) {
    const Real dt = end - stepper_.time;
    const auto time = [&](int i) { return end - static_cast<Real>(1 - rule_.nodes[i]) * dt; };
    for (int i = 0; i < stages; ++i) {
      boundaries_.sample(time(i), inflow_[i]);
      std::ranges::fill(changes_[i].storage(), 0);
    }
    const Real tolerance = std::pow(epsilon, Real(0.7));
    Real before = std::numeric_limits<Real>::infinity();
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      // The last correction is negligible, so the rates before it serve for the fluxes.
      stepper_.forget_fluxes();
      for (int i = 0; i < stages; ++i) {
        stage(i, next);
        boundaries_.recall(inflow_[i]);
        stepper_.evaluate(time(i), next, residuals_[i], static_cast<Real>(rule_.weights[i]) * dt);
      }
      subtract_derivative(dt);
      // All that is above round-off is corrected once, which solves the linear equations.
      if (!newton_.correct(dt, next, iteration == 0 ? 0 : tolerance, residuals_, changes_)) return;

      // On a stiff grid the residuals never get that small, and the corrections stall instead.
      const Real moved = stage(stages - 1, next);
      const Real size = largest_of(next.data(), next.size());
      if (moved >= before && moved <= std::sqrt(epsilon) * size && std::isfinite(size)) return;
      before = moved;
    }
    stepper_.fail(
        "the implicit step does not converge, since the fields are too far from the background; "
        "shorten the step, or use explicit ones");
  }

 private:
  using V = Pack<Real>;
  static constexpr int stages = RadauRule::stages, most_iterations = 40;
  static constexpr Real epsilon = std::numeric_limits<Real>::epsilon();

  // Writes y + Z_i, and returns how far that is from what stood there.
  Real stage(int i, Planes<Real>& to) const {
    using std::abs, std::max;
    const Real *y = stepper_.state.data(), *Z = changes_[i].data();
    V moved(Real(0));
    for (Real *at = to.data(), *end = at + to.size(); at != end;
         at += lanes<Real>, y += lanes<Real>, Z += lanes<Real>) {
      const V value = load(y) + load(Z);
      moved = max(moved, abs(V(value - load(at))));
      detail::store(at, value);
    }
    std::array<Real, lanes<Real>> parts{};
    detail::store(parts.data(), moved);
    return std::ranges::max(parts);
  }

  void subtract_derivative(Real dt) {
    Real D[stages][stages];
    for (int i = 0; i < stages; ++i) {
      for (int j = 0; j < stages; ++j) D[i][j] = static_cast<Real>(-rule_.derivative[i][j] / dt);
    }
    for (std::size_t k = 0, count = changes_[0].size(); k < count; k += lanes<Real>) {
      V Z[stages];
      for (int j = 0; j < stages; ++j) Z[j] = load(changes_[j].data() + k);
      for (int i = 0; i < stages; ++i) {
        V sum = load(residuals_[i].data() + k);
#pragma GCC unroll 8
        for (int j = 0; j < stages; ++j) sum = multiply_add(V(D[i][j]), Z[j], sum);
        detail::store(residuals_[i].data() + k, sum);
      }
    }
  }

  Stepper<Real>& stepper_;
  Boundaries<Real>& boundaries_;
  RadauRule rule_ = radau_rule();
  Newton<Real> newton_;
  Stages<Real> changes_, residuals_, inflow_;
};

template <std::floating_point Real>
void use_radau(Engine<Real>& engine, Real longest) {
  if (!(longest >= 0 && std::isfinite(longest))) {
    throw std::invalid_argument(
        sentence("the implicit step is ", longest, "; choose a positive one, or 0"));
  }
  engine.stepper.method = [radau = std::make_shared<Radau<Real>>(engine)](
                              Real end, Planes<Real>& next) { radau->step(end, next); };
  // About as many stages in time as nodes that the light passes.
  engine.largest_step =
      longest > 0 ? longest : static_cast<Real>(RadauRule::stages * crossing_time(engine.domain));
}

}  // namespace scriplus::detail
