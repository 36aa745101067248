// From a metric at one point to the evolved variables.
#pragma once

#include <array>
#include <cmath>
#include <concepts>

#include "scriplus/geometry/frame.hpp"
#include "scriplus/systems/einstein/initial_data/perturbed.hpp"
#include "scriplus/systems/einstein/slices.hpp"

namespace scriplus::detail::initial_data {

// The planes of U. The last three fields have two each.
namespace plane {
inline constexpr int c_plus = 0, c_minus = 1, e = 2, radius = 3, driver = 4, c_plus_a = 5,
                     c_minus_a = 7, j = 9, count = 11;
}

// The metric less a background's, such as Kerr's, on the basis (dT, dR, R e^1, R e^2). Only
// a <= b is used.
template <Numbers Real>
using Perturbation = FourByFour<Moving<Real>>;

// C+, C-, E, Rc / R and the rest, in the order of the planes, from g(a, b) on that basis.
template <std::invocable<int, int> Components>
auto null_variables(const Components& g) {
  using M = std::invoke_result_t<Components, int, int>;
  std::array<M, plane::count> u;

  // The T-R block has the determinant -E^2, and the null vectors d_T + C d_R.
  const M e = u[plane::e] = sqrt(g(0, 1) * g(0, 1) - g(0, 0) * g(1, 1));
  const M c_plus = u[plane::c_plus] = (e - g(0, 1)) / g(1, 1);
  const M c_minus = u[plane::c_minus] = -(e + g(0, 1)) / g(1, 1);

  // g(psi, e_A) = E C+_A, and g(psib, e_A) = E C-_A.
  std::array<M, 2> plus;
  std::array<M, 2> minus;
  for (int a = 0; a < 2; ++a) {
    plus[a] = (g(0, 2 + a) + c_plus * g(1, 2 + a)) / e;
    minus[a] = (g(0, 2 + a) + c_minus * g(1, 2 + a)) / e;
  }

  // What remains of the angular block is (Rc / R)^2 q_AB, and q has the determinant 1.
  const auto q = [&](int a, int b) {
    return g(2 + a, 2 + b) + e / (c_plus - c_minus) * (plus[a] * minus[b] + minus[a] * plus[b]);
  };
  const M area = sqrt(q(0, 0) * q(1, 1) - q(0, 1) * q(0, 1));
  u[plane::radius] = sqrt(area);
  u[plane::j] = (q(0, 0) - q(1, 1)) / (area + area);
  u[plane::j + 1] = q(0, 1) / area;
  for (int a = 0; a < 2; ++a) {
    u[plane::c_plus_a + a] = plus[a] / u[plane::radius];
    u[plane::c_minus_a + a] = minus[a] / u[plane::radius];
  }
  return u;
}

// The same of Kerr and a change of it. Their changes are Omega U.
template <std::floating_point Real>
std::array<Moving<Perturbed<Real>>, plane::count> null_form(const FourByFour<Real>& kerr,
                                                            const Perturbation<Real>& change) {
  return null_variables([&](int a, int b) {
    return Moving<Perturbed<Real>>{{kerr[a][b], change[a][b].value}, {0, change[a][b].rate}};
  });
}

// The change of d_t g_ab, -(Z_a t_b + t_a Z_b) / g^tt with t_a = dt, that removes the gauge
// constraint. It moves only the lapse and the shift. z holds Z_a along psi, psib, D_1 and D_2,
// and t is on the basis of the metric.
template <std::floating_point Real>
Perturbation<Real> with_gauge_rates(const FourByFour<Real>& kerr, Perturbation<Real> g, Real omega,
                                    const std::array<Real, 4>& z, Real g_tt,
                                    const std::array<Real, 4>& t) {
  const auto u = [fields = null_form(kerr, g)](int k) { return fields[k].value.total(); };
  const Real c_plus = u(plane::c_plus);
  const Real c_minus = u(plane::c_minus);
  const Real radius = u(plane::radius);
  const std::array<Real, 4> sigma{-c_plus, 1, radius * u(plane::c_plus_a),
                                  radius * u(plane::c_plus_a + 1)};
  const std::array<Real, 4> sigmab{c_minus, -1, radius * u(plane::c_minus_a),
                                   radius * u(plane::c_minus_a + 1)};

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

// On einstein::slices.
template <std::floating_point Real>
Perturbation<Real> with_gauge_rates(const FourByFour<Real>& kerr, const Perturbation<Real>& g,
                                    Real omega, const std::array<Real, 4>& z, Real g_tt) {
  return with_gauge_rates(kerr, g, omega, z, g_tt, {1, -standard_slope(omega), 0, 0});
}

}  // namespace scriplus::detail::initial_data
