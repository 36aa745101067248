// The real Fourier transform on one ring, for many planes at once.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <vector>

#include "scriplus/simd/pack.hpp"
#include "scriplus/spectral/blocking.hpp"

namespace scriplus::detail {

// Where a ring keeps the coefficient of cos(m phi) for m >= 0, and of sin(|m| phi) for m < 0.
constexpr int wave_index(int m) { return m > 0 ? 2 * m - 1 : -2 * m; }

// Rings are short, so a dense product beats an FFT. The longitudes phi and -phi share their cosine
// and sine sums, which halves the work.
template <std::floating_point Real>
class Fourier {
  using V = Pack<Real>;

 public:
  // Shifted longitudes start half a spacing from phi = 0.
  Fourier(int mmax, int longitudes, bool shifted = false)
      : mmax_(mmax), longitudes_(longitudes), shift_(shifted ? 1 : 0) {
    for (int j = 0; j < pairs(); ++j) {
      const bool own_mirror = mirror(j) == j;
      for (int m = 0; m <= mmax; ++m) {
        const long double angle = std::numbers::pi_v<long double> *
                                  (m * (2 * j + shift_) % (2 * longitudes)) / longitudes;
        const long double cos = std::cos(angle);
        const long double sin = own_mirror ? 0 : std::sin(angle);
        const long double weight = (m == 0 ? 1.0L : 2.0L) / (own_mirror ? 2.0L : 1.0L) / longitudes;
        synthesis_.push_back({static_cast<Real>(cos), static_cast<Real>(sin)});
        analysis_.push_back({static_cast<Real>(weight * cos), static_cast<Real>(weight * sin)});
      }
    }
  }

  void to_points(const V* waves, int planes, V* points) const {
    if (longitudes_ == 1) {
      std::copy_n(waves, planes, points);
      return;
    }
    for_blocks<vector_registers / 8>(0, planes, [&]<int Planes>(int plane) {
      for_blocks<2>(0, pairs(), [&]<int Pairs>(int j) {
        synthesise<Planes, Pairs>(waves + plane * width(), j, planes, points + plane);
      });
    });
  }

  void from_points(const V* points, int planes, V* waves) const {
    if (longitudes_ == 1) {
      std::copy_n(points, planes, waves);
      return;
    }
    for_blocks<2>(0, planes, [&]<int Planes>(int plane) {
      for_blocks<vector_registers / 8>(0, mmax_ + 1, [&]<int Orders>(int m) {
        analyse<Planes, Orders>(points + plane, planes, m, waves + plane * width());
      });
    });
  }

 private:
  struct Phase {
    Real cos, sin;
  };

  [[nodiscard]] int mirror(int j) const { return j + shift_ == 0 ? 0 : longitudes_ - shift_ - j; }
  [[nodiscard]] int pairs() const { return (longitudes_ - shift_) / 2 + 1; }
  [[nodiscard]] std::ptrdiff_t width() const { return 2 * mmax_ + 1; }

  template <int Planes, int Pairs>
  [[gnu::always_inline]] void synthesise(const V* waves, int first, std::ptrdiff_t stride,
                                         V* points) const {
    const std::ptrdiff_t orders = mmax_ + 1;
    const Phase* phases = synthesis_.data() + first * orders;
    V even[Pairs][Planes];
    V odd[Pairs][Planes];
#pragma GCC unroll 8
    for (int k = 0; k < Pairs * Planes; ++k) {
      even[k / Planes][k % Planes] = waves[k % Planes * width()];
      odd[k / Planes][k % Planes] = V(Real(0));
    }
    for (std::ptrdiff_t m = 1; m < orders; ++m) {
#pragma GCC unroll 8
      for (int p = 0; p < Planes; ++p) {
        const V cosine = waves[p * width() + 2 * m - 1];
        const V sine = waves[p * width() + 2 * m];
#pragma GCC unroll 8
        for (int j = 0; j < Pairs; ++j) {
          even[j][p] = multiply_add(V(phases[j * orders + m].cos), cosine, even[j][p]);
          odd[j][p] = multiply_add(V(phases[j * orders + m].sin), sine, odd[j][p]);
        }
      }
    }
#pragma GCC unroll 8
    for (int j = 0; j < Pairs; ++j) {
      V* east = points + (first + j) * stride;
      V* west = points + mirror(first + j) * stride;
#pragma GCC unroll 8
      for (int p = 0; p < Planes; ++p) {
        east[p] = even[j][p] + odd[j][p];
        west[p] = even[j][p] - odd[j][p];
      }
    }
  }

  template <int Planes, int Orders>
  [[gnu::always_inline]] void analyse(const V* points, std::ptrdiff_t stride, int first,
                                      V* waves) const {
    V cosine[Orders][Planes];
    V sine[Orders][Planes];
#pragma GCC unroll 8
    for (int k = 0; k < Orders * Planes; ++k) {
      cosine[k / Planes][k % Planes] = sine[k / Planes][k % Planes] = V(Real(0));
    }
    const std::ptrdiff_t orders = mmax_ + 1;
    for (int j = 0; j < pairs(); ++j) {
      const Phase* phases = analysis_.data() + j * orders + first;
      const V* east = points + j * stride;
      const V* west = points + mirror(j) * stride;
#pragma GCC unroll 8
      for (int p = 0; p < Planes; ++p) {
        const V even = east[p] + west[p];
        const V odd = east[p] - west[p];
#pragma GCC unroll 8
        for (int m = 0; m < Orders; ++m) {
          cosine[m][p] = multiply_add(V(phases[m].cos), even, cosine[m][p]);
          sine[m][p] = multiply_add(V(phases[m].sin), odd, sine[m][p]);
        }
      }
    }
    const std::ptrdiff_t plane_stride = width();
#pragma GCC unroll 8
    for (int m = 0; m < Orders; ++m) {
#pragma GCC unroll 8
      for (int p = 0; p < Planes; ++p) {
        // For order 0 the two places are one, and the cosine must win.
        waves[p * plane_stride + wave_index(-(first + m))] = sine[m][p];
        waves[p * plane_stride + wave_index(first + m)] = cosine[m][p];
      }
    }
  }

  int mmax_, longitudes_, shift_;
  std::vector<Phase> synthesis_, analysis_;  // [longitude][m]
};

}  // namespace scriplus::detail
