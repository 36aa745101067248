// Einstein's equations with a regular centre, or a hole of any mass: damped harmonic gauge in a
// core, which blends into the settling gauge outside it. See docs/centre.md.
#pragma once

#include "scriplus/systems/einstein/blending.hpp"
#include "scriplus/systems/einstein/scalar.hpp"

namespace scriplus::einstein::centre {

inline constexpr Parameter mass{"mass", 1};            // the initial Bondi mass
inline constexpr Parameter width{"width", 10};         // of the hyperboloids
inline constexpr Parameter core{"core", 8};            // where the gauge changes; 0 around a hole
inline constexpr Parameter lapse_damping{"eta", 4};    // in the core
inline constexpr Parameter gauge_damping{"kappa", 1};  // of Z_a, in the core

inline constexpr RegularOrigin slices{.width = width, .mass = mass};

// It goes from 0 at the centre to 1 far outside the core.
constexpr Expr outside(Scope& scope) {
  const auto fourth_power = [](const Expr& x) { return (x * x) * (x * x); };
  return fourth_power(scope.radius()) / (fourth_power(scope.radius()) + fourth_power(scope(core)));
}

// The metric less its parts that depend on direction. The background is flat at the centre, and
// Schwarzschild's far away.
template <class Lift>
constexpr auto spherical_metric(Scope& scope, Lift lift) {
  const Expr radius = scope.radius();
  const Expr background = 1 - 4 * scope(mass) * outside(scope) / (radius + 2 * scope(mass));
  return BasicMetric<decltype(lift(radius))>{.Rc = lift(radius) * (1 + lift(scope(rho))),
                                             .C_plus = lift(background) + lift(scope(C_plus)),
                                             .C_minus = lift(scope(C_minus)) - 1,
                                             .E = 1 + lift(scope(E)),
                                             .J = {lift(scope(0)), lift(scope(0))}};
}

// -F_T of a damping that holds the lapse to the volume element. It grows without bound as the light
// cones close, C+ - C- -> 0, which in harmonic gauge they do in a shock just short of a horizon.
constexpr Jet damping_of_lapse(Scope& scope, const Jet& volume_over_lapse) {
  return 0.5 * scope(lapse_damping) * (volume_over_lapse - 1 / volume_over_lapse);
}

struct BlendedGauge : SettlingGauge {
  template <class Lift>
  static constexpr auto metric(Scope& scope, Lift lift) {
    auto g = spherical_metric(scope, lift);
    for (int A = 0; A < 2; ++A) {
      g.C_plus_A[A] = g.Rc * lift(scope(C_plus_A)[A]);
      g.C_minus_A[A] = g.Rc * lift(scope(C_minus_A)[A]);
      g.J[A] = lift(scope(J)[A]);
    }
    return g;
  }

  // At the centre every term must be a smooth tensor, or the harmonics grow.
  static constexpr GaugeSource source(Scope& scope, const BasicMetric<Jet>& g) {
    const auto jets = [&](const Complex& v) {
      return std::array{scope.jet(v.re), scope.jet(v.im)};
    };
    const std::array<Jet, 2> plus = jets(scope(C_plus_A)), minus = jets(scope(C_minus_A));
    const Jet s = scope.jet(outside(scope)), swelling = scope.jet(scope(rho));
    GaugeSource F = cartesian_source(g, plus, minus, s * scope.jet(scope(F1)), s * scope(mass),
                                     1 + (1 - s) * swelling);

    const detail::TimeSlices time(g, plus, minus, swelling);
    const Jet damping = (1 - s) * damping_of_lapse(scope, time.volume_over_lapse);
    F.sigma = F.sigma - damping / g.E, F.sigmab = F.sigmab - damping / g.E;
    for (int A = 0; A < 2; ++A) F.A[A] = F.A[A] - damping * g.Rc * time.tilt[A];
    return F;
  }

  static constexpr auto driver() { return detail::blended_driver(term(outside)); }
};

// Covariant damping of Z_a in the core.
struct BlendedAddition {
  constexpr FourByFour<Expr> operator()(Scope& scope, const Curvature& geometry,
                                        const Four<Expr>& Z) const {
    return detail::blended_addition(scope, geometry, Z, outside(scope), gauge_damping);
  }
};

// Each is traced only where it is named.
template <Gauge G = BlendedGauge>
inline constexpr System vacuum = equations(G{}, BlendedAddition{}, slices);

template <Gauge G = BlendedGauge>
inline constexpr System with_scalar =
    equations(G{}, WithScalar<BlendedAddition>{}, slices, good(chi));

}  // namespace scriplus::einstein::centre
