// The least-squares fit of radial profiles by Omega^5 times a polynomial.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <numeric>
#include <vector>

#include "scriplus/spectral/array.hpp"
#include "scriplus/spectral/radial.hpp"

namespace scriplus::detail::initial_data {

// The equations divide by powers of Omega, so they magnify any error of the interpolant near scri.
// The fit gives the discrete data exactly the fall-off of the true ones. It acts on the subdomain
// at scri, if that is spectral; finite differences are local, and need no help.
template <std::floating_point Real>
void fit_falloff(const Radial<Real>& radial, xt::xtensor<Real, 3>& profiles) {
  constexpr int falloff = 5;
  if (radial.subdomain(0).scheme == Scheme::finite_difference) return;
  const int n = radial.subdomain(0).points;
  using Vector = std::vector<long double>;
  const auto dot = [](const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0L);
  };

  // Arnoldi's process, since the powers of Omega are nearly parallel.
  std::vector<Vector> basis;
  Vector next(n);
  for (int i = 0; i < n; ++i) next[i] = std::pow(radial.node(i), falloff);
  for (int degree = falloff; degree < n; ++degree) {
    for (int pass = 0; pass < 2; ++pass) {
      for (const Vector& known : basis) {
        const long double overlap = dot(known, next);
        for (int i = 0; i < n; ++i) next[i] -= overlap * known[i];
      }
    }
    const long double norm = std::sqrt(dot(next, next));
    for (long double& value : next) value /= norm;
    basis.push_back(next);
    for (int i = 0; i < n; ++i) next[i] *= radial.node(i);
  }

  for (std::size_t start = 0; start < profiles.size(); start += radial.size()) {
    Real* row = profiles.data() + start;
    const Vector given(row, row + n);
    Vector fitted(n);
    for (const Vector& known : basis) {
      const long double overlap = dot(known, given);
      for (int i = 0; i < n; ++i) fitted[i] += overlap * known[i];
    }
    for (int i = 0; i < n; ++i) row[i] = static_cast<Real>(fitted[i]);
  }
}

}  // namespace scriplus::detail::initial_data
