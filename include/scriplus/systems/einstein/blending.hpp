// What the gauges share that are generalized harmonic inside, and the settling gauge outside. The
// function s goes from 0 to 1 between the two.
#pragma once

#include "scriplus/systems/einstein/equations.hpp"

namespace scriplus::detail {

// Of the slices of constant T. `plus` and `minus` are C+_A / Rc and C-_A / Rc, and `swelling` is
// Rc / R - 1.
struct TimeSlices {
  std::array<Jet, 2> tilt;  // D_A T / Rc
  Jet volume_over_lapse;    // -g^TT E (Rc / R)^2

  constexpr TimeSlices(const BasicMetric<Jet>& g, const std::array<Jet, 2>& plus,
                       const std::array<Jet, 2>& minus, const Jet& swelling) {
    const Jet tau = g.C_plus - g.C_minus, K = half_trace(g.J);
    tilt = {(plus[0] + minus[0]) / tau, (plus[1] + minus[1]) / tau};
    const Jet sideways = (K - g.J[0]) * tilt[0] * tilt[0] + (K + g.J[0]) * tilt[1] * tilt[1] -
                         2 * g.J[1] * tilt[0] * tilt[1];
    volume_over_lapse = (1 + swelling) * (1 + swelling) * (2 / tau - g.E * sideways);
  }
};

// The driver keeps the imprint of every wave that has passed, so the inside is spared it.
constexpr auto blended_driver(const Expression auto& s) {
  using namespace einstein;
  const auto flux = dot(d_T(J), d_T(J)) + 16 * std::numbers::pi * matter_flux;
  return ordinary(F1, -weight * s * s * flux);
}

// Covariant damping of Z_a along dT inside, and the addition that makes fields ugly outside.
constexpr FourByFour<Expr> blended_addition(Scope& scope, const Curvature& geometry,
                                            const Four<Expr>& Z, const Expr& s,
                                            const Parameter& damping) {
  const Expr rate = 0.5 * (1 - s) * scope(damping);
  const Four<Expr>& dT = scope.frame().T;
  const Expr along_dT = scope.frame().dot(dT, Z);
  FourByFour<Expr> W = einstein::UglyAddition{}(scope, geometry, Z);
  for (int H = 0; H < 4; ++H) {
    for (int K = 0; K < 4; ++K) {
      W[H][K] =
          s * W[H][K] + rate * (dT[H] * Z[K] + dT[K] * Z[H] - geometry.g[H][K].value * along_dT);
    }
  }
  return W;
}

}  // namespace scriplus::detail
