// The transform in theta, between harmonic coefficients and the Fourier coefficients on each ring.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdlib>
#include <numbers>
#include <vector>

#include "scriplus/simd/pack.hpp"
#include "scriplus/spectral/fourier.hpp"
#include "scriplus/spectral/harmonics.hpp"

namespace scriplus::detail {

inline constexpr int max_spin = 4;

// Each northern ring is summed together with its southern mirror, as a part that is even across the
// equator and a part that is odd. With the factors w and x of harmonics.hpp, and c and s for the
// coefficients at m and -m,
//
//   f1 = (w Ec + x Bs) cos + (w Es - x Bc) sin,     f2 = (w Bc - x Es) cos + (w Bs + x Ec) sin.
//
// A negative spin reverses x, which is the same as exchanging m with -m on both sides.
template <std::floating_point Real>
class Legendre {
  using V = Pack<Real>;

 public:
  // The weights are those of a Gauss rule in cos(theta).
  Legendre(int lmax, int mmax, const std::vector<long double>& theta,
           const std::vector<long double>& weights)
      : lmax_(lmax), mmax_(mmax), rings_(static_cast<int>(theta.size())) {
    const int northern = (rings_ + 1) / 2;
    for (int ring = 0; ring < northern; ++ring) {
      const bool equator = 2 * ring + 1 == rings_;  // its own mirror, so it is counted twice
      weights_.push_back(static_cast<Real>(std::numbers::pi_v<long double> * weights[ring] /
                                           (equator ? 2.0L : 1.0L)));
    }
    for (int spin = 0; spin <= std::min(max_spin, lmax); ++spin) {
      for (int m = 0; m <= mmax; ++m) {
        for (int ring = 0; ring < northern; ++ring) {
          const auto factors = polar_factors(spin, lmax, m, theta[ring]);
          for (int l = std::max(m, spin); l <= lmax; ++l) {
            factors_[spin].push_back(
                {static_cast<Real>(factors[l].w), static_cast<Real>(factors[l].x)});
          }
        }
      }
    }
  }

  [[nodiscard]] int index(int l, int m) const { return mmax_ == 0 ? l : l * (l + 1) + m; }

  template <bool Complex>
  void to_waves(int spin, const V* E, const V* B, V* waves, std::ptrdiff_t ring_stride) const {
    const Polar<Real>* factors = factors_[std::abs(spin)].data();
    factors = synthesise<Complex, false>(spin, 0, factors, E, B, waves, ring_stride);
    for (int m = 1; m <= mmax_; ++m) {
      factors = synthesise<Complex, true>(spin, m, factors, E, B, waves, ring_stride);
    }
  }

  template <bool Complex>
  void from_waves(int spin, const V* waves, std::ptrdiff_t ring_stride, V* E, V* B) const {
    const int modes = index(lmax_, mmax_) + 1;
    std::fill_n(E, modes, V(Real(0)));
    if constexpr (Complex) std::fill_n(B, modes, V(Real(0)));
    const Polar<Real>* factors = factors_[std::abs(spin)].data();
    factors = analyse<Complex, false>(spin, 0, factors, waves, ring_stride, E, B);
    for (int m = 1; m <= mmax_; ++m) {
      factors = analyse<Complex, true>(spin, m, factors, waves, ring_stride, E, B);
    }
  }

 private:
  // The cosine and sine coefficients of f1 and f2. Those that a field lacks are optimised away.
  struct Waves {
    V cos1 = V(Real(0)), sin1 = cos1, cos2 = cos1, sin2 = cos1;
  };

  // Both functions treat one order, and return the factors of the next.
  template <bool Complex, bool Sines>
  [[gnu::always_inline]] const Polar<Real>* synthesise(int spin, int order,
                                                       const Polar<Real>* factors, const V* E,
                                                       const V* B, V* waves,
                                                       std::ptrdiff_t ring_stride) const {
    const int lmax = lmax_;
    const int lowest = std::max(order, std::abs(spin));
    const int m = spin < 0 ? -order : order;
    const int second = 2 * mmax_ + 1;
    const bool full = mmax_ > 0;
    const V parity(Real((lowest + order + spin) % 2 == 0 ? 1 : -1));

    const auto add = [&](int l, Waves& like_w, Waves& like_x) __attribute__((always_inline)) {
      const int centre = Sines || full ? l * (l + 1) : l;
      const V w(factors->w);
      like_w.cos1 = multiply_add(w, E[centre + m], like_w.cos1);
      if constexpr (Sines) like_w.sin1 = multiply_add(w, E[centre - m], like_w.sin1);
      if constexpr (Complex) like_w.cos2 = multiply_add(w, B[centre + m], like_w.cos2);
      if constexpr (Complex && Sines) {
        const V x(factors->x);
        like_w.sin2 = multiply_add(w, B[centre - m], like_w.sin2);
        like_x.cos1 = multiply_add(x, B[centre - m], like_x.cos1);
        like_x.sin1 = like_x.sin1 - x * B[centre + m];
        like_x.cos2 = like_x.cos2 - x * E[centre - m];
        like_x.sin2 = multiply_add(x, E[centre + m], like_x.sin2);
      }
      ++factors;
    };

    for (int north = 0, south = rings_ - 1; north <= south; ++north, --south) {
      Waves same;  // has the parity of the lowest w
      Waves other;
      int l = lowest;
      for (; l < lmax; l += 2) {
        add(l, same, other);
        add(l + 1, other, same);
      }
      if (l == lmax) add(l, same, other);

      const auto unfold = [&](int k, V a, V b) __attribute__((always_inline)) {
        waves[south * ring_stride + k] = parity * (a - b);
        waves[north * ring_stride + k] = a + b;
      };
      unfold(wave_index(m), same.cos1, other.cos1);
      if constexpr (Sines) unfold(wave_index(-m), same.sin1, other.sin1);
      if constexpr (Complex) unfold(second + wave_index(m), same.cos2, other.cos2);
      if constexpr (Complex && Sines) unfold(second + wave_index(-m), same.sin2, other.sin2);
    }
    return factors;
  }

  template <bool Complex, bool Sines>
  [[gnu::always_inline]] const Polar<Real>* analyse(int spin, int order, const Polar<Real>* factors,
                                                    const V* waves, std::ptrdiff_t ring_stride,
                                                    V* E, V* B) const {
    const int lmax = lmax_;
    const int lowest = std::max(order, std::abs(spin));
    const int m = spin < 0 ? -order : order;
    const int second = 2 * mmax_ + 1;
    const bool full = mmax_ > 0;
    const V parity(Real((lowest + order + spin) % 2 == 0 ? 1 : -1));

    const auto add = [&](int l, const Waves& like_w,
                         const Waves& like_x) __attribute__((always_inline)) {
      const int centre = Sines || full ? l * (l + 1) : l;
      const V w(factors->w);
      if constexpr (Complex && Sines) {
        const V x(factors->x);
        E[centre + m] = multiply_add(w, like_w.cos1, E[centre + m]) + x * like_x.sin2;
        E[centre - m] = multiply_add(w, like_w.sin1, E[centre - m]) - x * like_x.cos2;
        B[centre + m] = multiply_add(w, like_w.cos2, B[centre + m]) - x * like_x.sin1;
        B[centre - m] = multiply_add(w, like_w.sin2, B[centre - m]) + x * like_x.cos1;
      } else {
        E[centre + m] = multiply_add(w, like_w.cos1, E[centre + m]);
        if constexpr (Sines) E[centre - m] = multiply_add(w, like_w.sin1, E[centre - m]);
        if constexpr (Complex) B[centre] = multiply_add(w, like_w.cos2, B[centre]);
      }
      ++factors;
    };

    for (int north = 0, south = rings_ - 1; north <= south; ++north, --south) {
      const V weight(Sines ? weights_[north] : 2 * weights_[north]);
      const auto fold = [&](int k, V& a, V& b) __attribute__((always_inline)) {
        const V upper = weight * waves[north * ring_stride + k];
        const V lower = parity * weight * waves[south * ring_stride + k];
        a = upper + lower;
        b = upper - lower;
      };
      Waves same;
      Waves other;
      fold(wave_index(m), same.cos1, other.cos1);
      if constexpr (Sines) fold(wave_index(-m), same.sin1, other.sin1);
      if constexpr (Complex) fold(second + wave_index(m), same.cos2, other.cos2);
      if constexpr (Complex && Sines) fold(second + wave_index(-m), same.sin2, other.sin2);

      int l = lowest;
      for (; l < lmax; l += 2) {
        add(l, same, other);
        add(l + 1, other, same);
      }
      if (l == lmax) add(l, same, other);
    }
    return factors;
  }

  int lmax_, mmax_, rings_;
  std::vector<Real> weights_;
  std::array<std::vector<Polar<Real>>, max_spin + 1> factors_;  // [|spin|][m][northern ring][l]
};

}  // namespace scriplus::detail
