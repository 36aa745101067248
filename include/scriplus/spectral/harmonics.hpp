// Spin-weighted harmonics with real coefficients.
//
// On the dyad (theta-hat, phi-hat), eth = D1 + i D2 and ethbar = D1 - i D2. The real Y_lm is
// sqrt2 Re (m > 0) or sqrt2 Im (m < 0) of the Condon-Shortley Y_l|m|. For s >= 0, Z^s_lm is
// eth^s Y_lm scaled to unit norm, and Z^-s_lm is its conjugate.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <cstdlib>
#include <numbers>
#include <stdexcept>
#include <string>
#include <vector>

namespace scriplus {
namespace detail {

inline constexpr int max_degree = 128;

// eth Z^s = raising Z^(s+1).
inline long double raising(int spin, int l) {
  if (l < std::abs(spin) || l < std::abs(spin + 1)) return 0;
  const long double size = std::sqrt(static_cast<long double>(l - spin) * (l + spin + 1));
  return spin >= 0 ? size : -size;
}

// ethbar Z^s = lowering Z^(s-1).
inline long double lowering(int spin, int l) { return raising(-spin, l); }

// Wigner's d^l_mn(theta) for l = 0 ... lmax, by the recurrence in l, which is stable upwards.
// They are not on the heap, since inflow data may ask for them within a step.
using ByDegree = std::array<long double, max_degree + 1>;
inline ByDegree wigner_d(int lmax, int m, int n, long double theta) {
  ByDegree d{};
  const int lowest = std::max(std::abs(m), std::abs(n));
  if (lowest > lmax) return d;

  const int sines = std::abs(m - n);
  const int cosines = std::abs(m + n);
  long double binomial = 1;
  for (int k = 1; k <= sines; ++k) binomial = binomial * (cosines + k) / k;
  const long double half_sine = std::sin(theta / 2), half_cosine = std::cos(theta / 2);
  long double first = (m > n && sines % 2 == 1 ? -1 : 1) * std::sqrt(binomial);
  for (int k = 0; k < sines + cosines; ++k) first *= k < sines ? half_sine : half_cosine;
  d[lowest] = first;

  const long double z = (half_cosine - half_sine) * (half_cosine + half_sine);
  const auto coupling = [&](long double l) { return std::sqrt((l * l - m * m) * (l * l - n * n)); };
  for (int l = lowest; l < lmax; ++l) {
    d[l + 1] =
        l == 0
            ? z
            : ((2 * l + 1) * (l * (l + 1) * z - m * n) * d[l] - (l + 1) * coupling(l) * d[l - 1]) /
                  (l * coupling(l + 1));
  }
  return d;
}

// For m >= 0 and s >= 0, Z^s_lm = w cos(m phi) + i x sin(m phi), and for m > 0
// Z^s_l,-m = w sin(m phi) - i x cos(m phi). Across the equator w has the parity of l + m + s, and x
// has the other.
template <std::floating_point Real>
struct Polar {
  Real w, x;
};

// From d^l_m,-s and d^l_-m,-s.
inline Polar<long double> polar_factor(int l, int m, long double along, long double against) {
  const int phase = m % 2 == 0 ? 1 : -1;
  // clang 19 miscompiles a long double constant times a choice of integer powers of two.
  const long double norm =
      std::sqrt((2 * l + 1) / ((m == 0 ? 16.0L : 8.0L) * std::numbers::pi_v<long double>));
  return {norm * (along + phase * against), norm * (along - phase * against)};
}

// Those factors for l = 0 ... lmax.
inline std::vector<Polar<long double>> polar_factors(int spin, int lmax, int m, long double theta) {
  const ByDegree along = wigner_d(lmax, m, -spin, theta);
  const ByDegree against = wigner_d(lmax, -m, -spin, theta);
  std::vector<Polar<long double>> factors(lmax + 1);
  for (int l = 0; l <= lmax; ++l) factors[l] = polar_factor(l, m, along[l], against[l]);
  return factors;
}

}  // namespace detail

// Z^s_lm(theta, phi), which is zero for l < |s|.
template <std::floating_point Real>
std::complex<Real> harmonic(int spin, int l, int m, Real theta, Real phi) {
  if (l < 0 || l > detail::max_degree || m < -l || m > l) {
    throw std::invalid_argument("there is no harmonic with l = " + std::to_string(l) +
                                " and m = " + std::to_string(m) +
                                "; choose |m| <= l <= " + std::to_string(detail::max_degree));
  }
  if (spin < -l || spin > l) return {};
  const auto d = [&](int order) { return detail::wigner_d(l, order, -std::abs(spin), theta)[l]; };
  const auto [w, x] = detail::polar_factor(l, std::abs(m), d(std::abs(m)), d(-std::abs(m)));
  const long double angle = std::abs(m) * static_cast<long double>(phi);
  const long double real = w * (m >= 0 ? std::cos(angle) : std::sin(angle));
  const long double imaginary = x * (m >= 0 ? std::sin(angle) : -std::cos(angle));
  return {static_cast<Real>(real), static_cast<Real>(spin >= 0 ? imaginary : -imaginary)};
}

// The coefficient h_lm of conj(f) on the standard spin -2 harmonic -2Y_lm, where
// f = sum (E + i B) Z^2_lm. If f = h+ + i hx, these are the usual modes of the strain h+ - i hx.
// The arguments are E + i B of f at (l, |m|) and at (l, -|m|); for m = 0 the second is not used.
template <std::floating_point Real>
std::complex<Real> strain_mode(int m, std::complex<Real> cosine, std::complex<Real> sine) {
  if (m == 0) return std::conj(cosine);
  const std::complex<Real> i(0, 1);
  const Real root2 = std::numbers::sqrt2_v<Real>;
  if (m > 0) return std::conj(cosine + i * sine) / root2;
  return std::conj(cosine - i * sine) / (m % 2 == 0 ? root2 : -root2);
}

}  // namespace scriplus
