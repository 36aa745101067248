// Gravity and a massless scalar in spherical symmetry: the core of centre_gauge.hpp, with the
// paper's gauge outside it. The field equations are those of equations.hpp.
#pragma once

#include "scriplus/systems/einstein/centre_gauge.hpp"

namespace scriplus::einstein::spherical {

using centre::BlendedAddition;
using centre::core, centre::gauge_damping, centre::lapse_damping, centre::mass, centre::width;
using centre::outside;

// Damped harmonic in the core, and the paper's gauge outside it.
struct BlendedGauge {
  template <class Lift>
  static constexpr auto metric(Scope& scope, Lift lift) {
    return centre::spherical_metric(scope, lift);
  }

  static constexpr GaugeSource source(Scope& scope, const BasicMetric<Jet>& g) {
    const Jet outer_sigma =
        2 / (g.Rc + 2 * scope(mass)) + 2 * scope(p) * scope.jet(scope(E)) / g.Rc;
    const Jet outer_sigmab = (scope.jet(scope(F1 - p * C_minus)) - 2) / g.Rc;
    const Jet stretch = 1 + scope.jet(scope(rho));
    const Jet volume_over_lapse = 2 * stretch * stretch / (g.C_plus - g.C_minus);
    const Jet damping = centre::damping_of_lapse(scope, volume_over_lapse) / g.E;
    const Jet harmonic = 2 / (g.Rc * stretch);
    const Jet s = scope.jet(outside(scope));
    return {s * outer_sigma + (1 - s) * (harmonic - damping),
            s * outer_sigmab - (1 - s) * (harmonic + damping),
            {}};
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
  return compose(own_metric(gauge), centre::slices,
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
