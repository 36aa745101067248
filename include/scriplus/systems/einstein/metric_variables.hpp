// From a metric at one point to the evolved variables, for a black hole of mass 1.
//
// Everything is a departure from Kerr-Schild and is formed without cancellation, so a weak wave
// keeps its relative accuracy, also after the division by Omega near scri.
#pragma once

#include <array>
#include <cmath>
#include <concepts>

namespace scriplus::detail::initial_data {

// The planes of U. The last three fields have two each.
namespace plane {
inline constexpr int c_plus = 0, c_minus = 1, e = 2, radius = 3, driver = 4, c_plus_a = 5,
                     c_minus_a = 7, j = 9, count = 11;
}

// A number and its time derivative.
template <std::floating_point Real>
struct Moving {
  Real value = 0, rate = 0;

  friend Moving operator+(Moving a, Moving b) { return {a.value + b.value, a.rate + b.rate}; }
  friend Moving operator-(Moving a, Moving b) { return {a.value - b.value, a.rate - b.rate}; }
  friend Moving operator+(Real a, Moving b) { return {a + b.value, b.rate}; }
  friend Moving operator*(Real a, Moving b) { return {a * b.value, a * b.rate}; }
  friend Moving operator*(Moving a, Moving b) {
    return {a.value * b.value, a.rate * b.value + a.value * b.rate};
  }
  friend Moving operator/(Moving a, Moving b) {
    const Real quotient = a.value / b.value;
    return {quotient, (a.rate - quotient * b.rate) / b.value};
  }
};

// sqrt(1 + x) - 1.
template <std::floating_point Real>
Moving<Real> root_excess(Moving<Real> x) {
  const Real root = std::sqrt(1 + x.value);
  return {x.value / (1 + root), x.rate / (2 * root)};
}

// The metric less Kerr-Schild's, on the basis (dT, dR, R e^1, R e^2). Only a <= b is used.
template <std::floating_point Real>
using Perturbation = std::array<std::array<Moving<Real>, 4>, 4>;

// Each field less its Kerr-Schild value, which is Omega U.
template <std::floating_point Real>
std::array<Moving<Real>, plane::count> departures(const Perturbation<Real>& g, Real omega) {
  using M = Moving<Real>;
  constexpr Real one = 1;
  constexpr Real half = 0.5;
  std::array<M, plane::count> u;

  // The T-R block has the determinant -E^2, and the null vectors d_T + C d_R.
  const Real speed = (1 - 2 * omega) / (1 + 2 * omega);
  const M g_rr = (1 + 2 * omega) + g[1][1];
  u[plane::e] =
      root_excess((4 * omega + g[0][1]) * g[0][1] + (1 - 2 * omega) * g[1][1] - g[0][0] * g_rr);
  u[plane::c_plus] = (u[plane::e] - g[0][1] - speed * g[1][1]) / g_rr;
  u[plane::c_minus] = (g[1][1] - g[0][1] - u[plane::e]) / g_rr;
  const M e = one + u[plane::e];
  const M c_plus = speed + u[plane::c_plus];
  const M c_minus = -one + u[plane::c_minus];

  // g(psi, e_A) = E C+_A, and g(psib, e_A) = E C-_A.
  std::array<M, 2> plus;
  std::array<M, 2> minus;
  for (int a = 0; a < 2; ++a) {
    plus[a] = (g[0][2 + a] + c_plus * g[1][2 + a]) / e;
    minus[a] = (g[0][2 + a] + c_minus * g[1][2 + a]) / e;
  }

  // What remains of the angular block is (Rc / R)^2 q_AB, and q has the determinant 1.
  const auto excess = [&](int a, int b) {
    return g[2 + a][2 + b] + e / (c_plus - c_minus) * (plus[a] * minus[b] + minus[a] * plus[b]);
  };
  const M q11 = excess(0, 0);
  const M q12 = excess(0, 1);
  const M q22 = excess(1, 1);
  const M area = root_excess(q11 + q22 + q11 * q22 - q12 * q12);
  u[plane::radius] = root_excess(area);
  u[plane::j] = half * (q11 - q22) / (one + area);
  u[plane::j + 1] = q12 / (one + area);
  for (int a = 0; a < 2; ++a) {
    u[plane::c_plus_a + a] = plus[a] / (one + u[plane::radius]);
    u[plane::c_minus_a + a] = minus[a] / (one + u[plane::radius]);
  }
  return u;
}

// The change of d_t g_ab, -(Z_a t_b + t_a Z_b) / g^tt with t_a = dt, that removes the gauge
// constraint. It moves only the lapse and the shift. z holds Z_a along psi, psib, D_1 and D_2.
template <std::floating_point Real>
Perturbation<Real> with_gauge_rates(Perturbation<Real> g, Real omega, const std::array<Real, 4>& z,
                                    Real g_tt) {
  const auto u = departures(g, omega);
  const Real c_plus = (1 - 2 * omega) / (1 + 2 * omega) + u[plane::c_plus].value;
  const Real c_minus = -1 + u[plane::c_minus].value;
  const Real radius = 1 + u[plane::radius].value;
  const std::array<Real, 4> sigma{-c_plus, 1, radius * u[plane::c_plus_a].value,
                                  radius * u[plane::c_plus_a + 1].value};
  const std::array<Real, 4> sigmab{c_minus, -1, radius * u[plane::c_minus_a].value,
                                   radius * u[plane::c_minus_a + 1].value};
  const std::array<Real, 4> t{1, -(1 + 4 * omega), 0, 0};

  std::array<Real, 4> constraint{0, 0, omega * z[2], omega * z[3]};
  for (int a = 0; a < 4; ++a) {
    constraint[a] -= (z[0] * sigmab[a] + z[1] * sigma[a]) / (c_plus - c_minus);
  }
  for (int a = 0; a < 4; ++a) {
    for (int b = a; b < 4; ++b)
      g[a][b].rate = -(constraint[a] * t[b] + t[a] * constraint[b]) / g_tt;
  }
  return g;
}

}  // namespace scriplus::detail::initial_data
