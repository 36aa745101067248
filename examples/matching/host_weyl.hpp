// The Weyl scalar Psi4 from the variables of the generalized harmonic system.
#pragma once

#include <cmath>
#include <complex>

#include "matching/equations.hpp"

namespace matching {

// R_abcd k^a mbar^b k^c mbar^d, given the fields and their four derivatives. The vector m is
// tangent to a sphere with the axes 2 and 3, and k is the ingoing null normal of that sphere.
inline std::complex<double> weyl_psi4(const Fields<double>& u, const Four<Fields<double>>& d) {
  using Complex = std::complex<double>;
  const Geometry<double> geometry(u);
  const auto& n = geometry.n;

  // Second derivatives of the metric. That in time follows from Pi_ab = -n^c d_c g_ab.
  const auto n_dg = geometry.dg[0] * n, raised = geometry.inverse * n_dg;
  const auto dn = four([&](int c) { return -raised[c] - 0.5 * n[c] * dot(n, n_dg); });
  const auto ddg = [&](int c, int e, int a, int b) {
    if (e > 0) return d[c].Phi(e, a, b);
    if (c > 0) return d[0].Phi(c, a, b);
    return sum3([&](int i) { return geometry.shift[i] * d[0].Phi(i, a, b); }) -
           geometry.N * (d[0].Pi(a, b) + sum4([&](int f) { return dn[f] * geometry.dg[f](a, b); }));
  };

  // Of all null vectors on the sphere, this has no rotation against the axes, so it has a spin
  // weight.
  const Complex square(u.g(2, 2) - u.g(3, 3), -2 * u.g(2, 3));
  const double trace = u.g(2, 2) + u.g(3, 3);
  const Complex shear = square / (trace + std::sqrt(trace * trace - std::norm(square)));
  const Four<Complex> mbar{0, 0, 1.0 - shear, Complex(0, -1) * (1.0 + shear)};
  const double squared_length =
      trace * (1 + std::norm(shear)) - 2 * std::real(square * std::conj(shear));
  const Boundary sphere(u.g(), 1);
  const auto k = four([&](int a) { return (n[a] - sphere.s[a]) / std::sqrt(2.0); });

  Complex psi4 = 0;
  for (int a = 0; a < 4; ++a) {
    for (int c = 0; c < 4; ++c) {
      for (int b = 2; b < 4; ++b) {
        for (int e = 2; e < 4; ++e) {
          const auto& Gamma = geometry.Gamma;
          const double riemann =
              (ddg(b, c, a, e) + ddg(a, e, b, c) - ddg(a, c, b, e) - ddg(b, e, a, c)) / 2 +
              sum4([&](int p, int q) {
                return geometry.inverse(p, q) *
                       (Gamma[p](b, c) * Gamma[q](a, e) - Gamma[p](b, e) * Gamma[q](a, c));
              });
          psi4 += riemann * k[a] * k[c] * mbar[b] * mbar[e];
        }
      }
    }
  }
  return psi4 / squared_length;
}

}  // namespace matching
