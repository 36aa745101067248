// The Kerr metric as a background; see docs/kerr.md.
#pragma once

#include "scriplus/equations/backgrounds.hpp"

namespace scriplus::notation {

// In Kerr-Schild form, with an azimuth that goes over from the ingoing one, within about `blend` of
// the centre, to the oblate spheroidal one far away:
//   g = -dT^2 + n^2 + S (dtheta^2 + sin^2 (dphi + a k dR)^2) + f (dT + n)^2,
// with S = R^2 + a^2 cos^2, f = 2 M R / S, k = 1 / (R^2 + a^2 + b^2), n = v dR - w,
// w = a sin^2 dphi and v = 1 - k a^2 sin^2.
struct BlendedKerr {
  Parameter mass = 1;
  Parameter spin = 0;   // a / M; a positive one turns about +z
  Parameter blend = 3;  // b / M

  constexpr Metric operator()(Scope& scope) const {
    const Expr R = scope.radius();
    const Expr a = scope(spin) * scope(mass);
    const Expr b = scope(blend) * scope(mass);
    const Expr z = scope.direction(2);
    const Complex w = -a * detail::direction_gradient(scope, 2).times_i();
    const Expr w_squared = a * a * (1 - z * z);
    const Expr S = R * R + a * a * z * z;
    const Expr f = 2 * scope(mass) * R / S;
    const Expr k = 1 / (R * R + a * a + b * b);
    const Expr v = 1 - k * w_squared;

    // g_TT = f - 1, g_TR = f v, g_TA = -f w and g_RA = h w.
    const Expr g_RR = (1 + f) * v * v + S * k * k * w_squared;
    const Expr h = S * k - (1 + f) * v;

    // The null vectors of the T-R block, and what remains on the spheres: S + stretch w^2. The
    // block degenerates inside the hole, and the further in the larger b is.
    const Expr E_squared = f * f * v * v + (1 - f) * g_RR;
    Metric g;
    g.E = sqrt(E_squared);
    g.C_plus = (g.E - f * v) / g_RR;
    g.C_minus = -(g.E + f * v) / g_RR;
    const Expr stretch = 1 + f + (f * f * (g_RR + 2 * h * v) + (f - 1) * h * h) / E_squared;
    const Expr area = sqrt(S * (S + stretch * w_squared) / (R * R * R * R));
    g.Rc = R * sqrt(area);
    for (int A = 0; A < 2; ++A) {
      g.C_plus_A[A] = (h * g.C_plus - f) / g.E * w[A];
      g.C_minus_A[A] = (h * g.C_minus - f) / g.E * w[A];
      g.J[A] = stretch / (2 * R * R * area) * (w * w)[A];
    }
    return g;
  }
};

// The same in oblate spheroidal coordinates throughout. They do not serve above a / M = 0.95.
struct Kerr {
  Parameter mass = 1;
  Parameter spin = 0;

  constexpr Metric operator()(Scope& scope) const { return BlendedKerr{mass, spin, 0}(scope); }
};

}  // namespace scriplus::notation
