// The constraints of Cartesian data, by finite differences and without the library's geometry.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "scriplus/systems/einstein/initial_data/kerr_schild_pulses.hpp"

namespace initial_data_test::cartesian {

using scriplus::einstein::KerrSchildPulses;
using Point = std::array<long double, 3>;
using Matrix = std::array<std::array<long double, 4>, 4>;
using Metric = scriplus::einstein::CartesianMetric<>;

inline Point on_sphere(long double radius, long double theta, long double phi) {
  return {radius * std::sin(theta) * std::cos(phi), radius * std::sin(theta) * std::sin(phi),
          radius * std::cos(theta)};
}

// By cofactors.
inline Matrix inverse(const Matrix& g) {
  Matrix result;
  for (int k = 0; k < 16; ++k) {
    const int a = k / 4, b = k % 4;
    const auto m = [&](int i, int j) { return g[i + (i >= a)][j % 3 + (j % 3 >= b)]; };
    long double minor = 0;
    for (int j = 0; j < 3; ++j) {
      minor += m(0, j) * (m(1, j + 1) * m(2, j + 2) - m(1, j + 2) * m(2, j + 1));
    }
    result[b][a] = (a + b) % 2 == 0 ? minor : -minor;
  }
  long double determinant = 0;
  for (int b = 0; b < 4; ++b) determinant += g[0][b] * result[b][0];
  for (int k = 0; k < 16; ++k) result[k / 4][k % 4] /= determinant;
  return result;
}

// The largest violations at one point.
struct Violations {
  long double einstein = 0;    // of G^T_a = 0, which holds no second derivative in time
  long double gauge = 0;       // of Gamma_a + H_a = 0
  long double derivative = 0;  // of dg being the derivative of g

  Violations(const KerrSchildPulses& data, long double spin, const Point& x,
             long double step = 1.0L / 128) {
    const Metric here = data.metric(x[0], x[1], x[2]);
    const Matrix up = inverse(here.g);

    // Differences of order 10. ddg[c][d] is d_c d_d g, and is left zero for two times.
    constexpr std::array weights{5 / 6.0L, -5 / 21.0L, 5 / 84.0L, -5 / 504.0L, 1 / 1260.0L};
    std::array<std::array<Matrix, 4>, 4> ddg{};
    for (int i = 1; i < 4; ++i) {
      Matrix excess = here.dg[i];
      for (const int n : {-5, -4, -3, -2, -1, 1, 2, 3, 4, 5}) {
        Point y = x;
        y[i - 1] += n * step;
        const Metric there = data.metric(y[0], y[1], y[2]);
        const long double weight = weights[std::abs(n) - 1] / (n > 0 ? step : -step);
        for (int k = 0; k < 16; ++k) {
          excess[k / 4][k % 4] -= weight * there.g[k / 4][k % 4];
          for (int c = 0; c < 4; ++c) ddg[i][c][k / 4][k % 4] += weight * there.dg[c][k / 4][k % 4];
        }
      }
      ddg[0][i] = ddg[i][0];
      for (int k = 0; k < 16; ++k)
        derivative = std::max(derivative, std::abs(excess[k / 4][k % 4]));
    }

    const auto lower = [&](int a, int b, int c) {
      return (here.dg[b][a][c] + here.dg[c][a][b] - here.dg[a][b][c]) / 2;
    };
    Matrix ricci{};
    long double scalar = 0;
    for (int k = 0; k < 256; ++k) {
      const int a = k % 4, b = k / 4 % 4, c = k / 16 % 4, d = k / 64;
      long double riemann =
          (ddg[b][c][a][d] + ddg[a][d][b][c] - ddg[a][c][b][d] - ddg[b][d][a][c]) / 2;
      for (int n = 0; n < 16; ++n) {
        const int e = n / 4, f = n % 4;
        riemann += up[e][f] * (lower(e, b, c) * lower(f, a, d) - lower(e, b, d) * lower(f, a, c));
      }
      ricci[b][d] += up[a][c] * riemann, scalar += up[a][c] * up[b][d] * riemann;
    }

    const auto [l, Sigma, r] = kerr(spin, x);
    for (int a = 0; a < 4; ++a) {
      long double G = a == 0 ? -scalar / 2 : 0, C = -2 * l[a] / Sigma;
      for (int b = 0; b < 4; ++b) G += up[0][b] * ricci[b][a];
      for (int k = 0; k < 16; ++k) C += up[k / 4][k % 4] * lower(a, k / 4, k % 4);
      einstein = std::max(einstein, std::abs(G)), gauge = std::max(gauge, std::abs(C));
    }
  }

  // The usual Kerr-Schild form, g = eta + 2 r l l / Sigma.
  struct Kerr {
    std::array<long double, 4> l;
    long double Sigma, r;
  };
  static Kerr kerr(long double a, const Point& point) {
    const auto [x, y, z] = point;
    const long double half = (x * x + y * y + z * z - a * a) / 2;
    const long double r = std::sqrt(half + std::hypot(half, a * z)), ring = r * r + a * a;
    return {{1, (r * x + a * y) / ring, (r * y - a * x) / ring, z / r},
            r * r + std::pow(a * z / r, 2),
            r};
  }
};

}  // namespace initial_data_test::cartesian
