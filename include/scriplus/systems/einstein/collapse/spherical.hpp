// Gravity and a massless scalar in spherical symmetry, in a gauge that serves a regular centre as
// well as an excised hole. The field equations are those of equations.hpp.
#pragma once

#include "scriplus/systems/einstein/scalar.hpp"

namespace scriplus::einstein::spherical {

inline constexpr Parameter mass{"mass", 1};            // the initial Bondi mass
inline constexpr Parameter width{"width", 10};         // of the hyperboloids
inline constexpr Parameter core{"core", 8};            // where the gauge changes; 0 around a hole
inline constexpr Parameter lapse_damping{"eta", 4};    // in the core
inline constexpr Parameter gauge_damping{"kappa", 1};  // of Z_a, in the core

// It goes from 0 at the centre to 1 far outside the core.
constexpr Expr outside(Scope& scope) {
  const auto fourth_power = [](const Expr& x) { return (x * x) * (x * x); };
  return fourth_power(scope.radius()) / (fourth_power(scope.radius()) + fourth_power(scope(core)));
}

// Damped harmonic in the core, and the paper's gauge outside it.
struct BlendedGauge {
  template <class Lift>
  static constexpr auto metric(Scope& scope, Lift lift) {
    const Expr radius = scope.radius();
    const Expr background = 1 - 4 * scope(mass) * outside(scope) / (radius + 2 * scope(mass));
    return BasicMetric<decltype(lift(radius))>{.Rc = lift(radius) * (1 + lift(scope(rho))),
                                               .C_plus = lift(background) + lift(scope(C_plus)),
                                               .C_minus = lift(scope(C_minus)) - 1,
                                               .E = 1 + lift(scope(E)),
                                               .J = {lift(scope(0)), lift(scope(0))}};
  }

  static constexpr GaugeSource source(Scope& scope, const BasicMetric<Jet>& g) {
    const Jet outer_sigma =
        2 / (g.Rc + 2 * scope(mass)) + 2 * scope(p) * scope.jet(scope(E)) / g.Rc;
    const Jet outer_sigmab = (scope.jet(scope(F1 - p * C_minus)) - 2) / g.Rc;
    // The damping holds the lapse to the volume element. It grows without bound as the light cones
    // close, C+ - C- -> 0, which in harmonic gauge they do in a shock just short of a horizon.
    const Jet stretch = 1 + scope.jet(scope(rho));
    const Jet volume_over_lapse = 2 * stretch * stretch / (g.C_plus - g.C_minus);
    const Jet damping =
        0.5 * scope(lapse_damping) * (volume_over_lapse - 1 / volume_over_lapse) / g.E;
    const Jet harmonic = 2 / (g.Rc * stretch);
    const Jet s = scope.jet(outside(scope));
    return {s * outer_sigma + (1 - s) * (harmonic - damping),
            s * outer_sigmab - (1 - s) * (harmonic + damping),
            {}};
  }
};

// Damping of Z_a in the core, and the addition that makes C+ and Rc ugly outside it.
struct BlendedAddition {
  constexpr FourByFour<Expr> operator()(Scope& scope, const Curvature& geometry,
                                        const Four<Expr>& Z) const {
    const Expr s = outside(scope);
    const Expr rate = (1 - s) * scope(gauge_damping);
    FourByFour<Expr> W = UglyAddition{}(scope, geometry, Z);
    for (int H = 0; H < 4; ++H) {
      const Expr damped =
          H < 2 ? Z[H] : geometry.g[H][H].value * (Z[0] + Z[1]) / (4 * scope.frame().m);
      W[H][H] = s * W[H][H] + rate * damped;
    }
    return W;
  }
};

// g^ab d_a x d_b y.
constexpr auto gradient_product(const ScalarExpression auto& x, const ScalarExpression auto& y) {
  return term([x, y](Scope& scope) {
    return scope.frame().dot(scope.gradient(scope(x)), scope.gradient(scope(y)));
  });
}

// 2 m / Rc, with m the Misner-Sharp mass. It exceeds 1 on a trapped sphere.
inline constexpr auto compactness = 1 - gradient_product(Rc, Rc);
inline constexpr auto ricci_scalar = 8 * std::numbers::pi * gradient_product(chi, chi);

// The lighter hole that radiation leaves behind has a term in 1/R in C-, of -4 times the energy
// lost. A driver p + 1 times as strong as the paper's puts it there, so that the run comes to rest.
template <class G = BlendedGauge>
constexpr System equations(const G& gauge) {
  const auto flux = 8 * std::numbers::pi * psib(chi) * psib(chi);
  const auto s = term(outside);
  const auto record = weight * F1;  // any constant is a static solution
  const auto friction = term([](Scope& scope) { return scope(p) / scope.frame().m; }) *
                        (psib(record) / Rc + (p + 1) * Rc * flux);
  return compose(own_metric(gauge), RegularOrigin{.width = width, .mass = mass},
                 field_equations(gauge, WithScalar<BlendedAddition>{}),
                 ugly(C_plus, p, G_psi_psi == 0).vanishing_at_scri(),
                 driver(C_minus, p, p * flux, G_psib_psib == 0), ugly(E, p, G_psi_psib == 0),
                 ugly(rho, q, G_trace == 0),
                 driver(F1, p, p * (p + 1) * flux,
                        box(record) == s * (2 * gradient_product(Rc, record) / Rc + friction)),
                 good(chi));
}

// Traced only where it is named.
template <class G = BlendedGauge>
inline constexpr System system = equations(G{});

}  // namespace scriplus::einstein::spherical
