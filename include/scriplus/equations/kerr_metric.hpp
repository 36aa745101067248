// The Kerr metric as a background; see docs/kerr.md.
#pragma once

#include "scriplus/equations/backgrounds.hpp"

namespace scriplus::notation {

// In Kerr-Schild form and oblate spheroidal coordinates, which cross the horizon:
//   g = -dT^2 + s dR^2 + S (unit sphere) + w^2 + f (dT + s dR - w)^2,
// with S = R^2 + a^2 cos^2, s = S / (R^2 + a^2), f = 2 M R / S and w = a sin^2 dphi.
struct Kerr {
  Parameter mass = 1;
  Parameter spin = 0;  // a / M; a positive one turns about +z

  constexpr Metric operator()(Scope& scope) const {
    const Expr R = scope.radius();
    const Expr a = scope(spin) * scope(mass);
    const Expr z = scope.direction(2);
    const Complex w = -a * detail::direction_gradient(scope, 2).times_i();
    const Expr w_squared = a * a * (1 - z * z);
    const Expr S = R * R + a * a * z * z;
    const Expr s = S / (R * R + a * a);
    const Expr f = 2 * scope(mass) * R / S;

    // The null vectors of the T-R block, and what remains on the spheres: S + stretch w^2.
    Metric g;
    g.E = sqrt(s * (1 - f * (1 - s)));
    g.C_plus = (g.E / s - f) / (1 + f * s);
    g.C_minus = -(g.E / s + f) / (1 + f * s);
    const Expr stretch = 1 + f / (1 - f * (1 - s));
    const Expr area = sqrt(S * (S + stretch * w_squared) / (R * R * R * R));
    g.Rc = R * sqrt(area);
    for (int A = 0; A < 2; ++A) {
      g.C_plus_A[A] = -f * (1 + s * g.C_plus) / g.E * w[A];
      g.C_minus_A[A] = -f * (1 + s * g.C_minus) / g.E * w[A];
      g.J[A] = stretch / (2 * R * R * area) * (w * w)[A];
    }
    return g;
  }
};

}  // namespace scriplus::notation
