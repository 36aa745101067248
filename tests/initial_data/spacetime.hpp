// The data as a plain metric in the coordinates (t, R, theta, phi), with its curvature by finite
// differences. It shares no formula with the solver.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <map>
#include <utility>
#include <vector>

#include "larger.hpp"
#include "scriplus/systems/einstein/initial_data/constraint_solver.hpp"

namespace initial_data_test {

using Vector = std::array<long double, 4>;
using Matrix = std::array<Vector, 4>;
using Connection = std::array<Matrix, 4>;

inline Matrix inverse(Matrix a) {
  Matrix b{};
  for (int i = 0; i < 4; ++i) b[i][i] = 1;
  for (int k = 0; k < 4; ++k) {
    int pivot = k;
    for (int i = k; i < 4; ++i) {
      if (std::abs(a[i][k]) > std::abs(a[pivot][k])) pivot = i;
    }
    std::swap(a[k], a[pivot]);
    std::swap(b[k], b[pivot]);
    for (int i = 0; i < 4; ++i) {
      const long double factor = (a[i][k] - (i == k ? 1 : 0)) / a[k][k];
      const Vector row_a = a[k];
      const Vector row_b = b[k];
      for (int j = 0; j < 4; ++j) {
        a[i][j] -= factor * row_a[j];
        b[i][j] -= factor * row_b[j];
      }
    }
  }
  return b;
}

class Spacetime {
 public:
  Spacetime(const scriplus::Collocation<double>& grid,
            const scriplus::einstein::SolvedData<double>& data, double spin = 0)
      : spin_(spin), grid_(grid), values_(data.values()), rates_(data.rates()) {}

  // On the basis (dT, dR, e^1, e^2).
  struct Fields {
    long double c_plus, c_minus, e, radius;
    std::complex<long double> c_plus_a, c_minus_a, j;
  };

  [[nodiscard]] Fields fields(const Vector& x) const {
    const long double R = x[1];
    const auto weights = grid_.radial().interpolation(1 / R);
    const auto& Z = harmonics(x[2], x[3]);
    const auto sum = [&](int plane, int spin) {
      std::complex<long double> f;
      for (int mode = 0; mode < grid_.modes(); ++mode) {
        long double value = 0;
        long double rate = 0;
        for (int i = 0; i < grid_.radii(); ++i) {
          value += static_cast<long double>(weights[i]) * values_(plane, mode, i);
          rate += static_cast<long double>(weights[i]) * rates_(plane, mode, i);
        }
        f += (value + x[0] * rate) / R * Z[mode][spin];
      }
      return f;
    };
    const auto pair = [&](int plane, int spin) {
      return sum(plane, spin) + std::complex<long double>(0, 1) * sum(plane + 1, spin);
    };
    const Fields base = kerr(R, x[2]);
    const long double radius = base.radius + R * sum(3, 0).real();
    return {base.c_plus + sum(0, 0).real(),
            base.c_minus + sum(1, 0).real(),
            base.e + sum(2, 0).real(),
            radius,
            radius * (base.c_plus_a / base.radius + pair(5, 1)),
            radius * (base.c_minus_a / base.radius + pair(7, 1)),
            base.j + pair(9, 2)};
  }

  // From the components of the Kerr-Schild metric in spheroidal coordinates.
  [[nodiscard]] Fields kerr(long double R, long double theta) const {
    const long double S = R * R + std::pow(spin_ * std::cos(theta), 2);
    const long double ring = R * R + spin_ * spin_;
    const Vector flat{-1, S / ring, S, ring};
    const Vector null{1, S / ring, 0, -spin_ * std::sin(theta)};
    const auto g = [&](int a, int b) {
      return (a == b ? flat[a] : 0) + 2 * R / S * null[a] * null[b];
    };
    const long double e = std::sqrt(g(0, 1) * g(0, 1) - g(0, 0) * g(1, 1));
    const long double c_plus = (e - g(0, 1)) / g(1, 1);
    const long double c_minus = -(e + g(0, 1)) / g(1, 1);
    const long double plus = (g(0, 3) + c_plus * g(1, 3)) / e;
    const long double minus = (g(0, 3) + c_minus * g(1, 3)) / e;
    const long double around = g(3, 3) + g(1, 1) * plus * minus;
    const long double area = std::sqrt(S * around);
    return {c_plus, c_minus, e, std::sqrt(area), {0, plus}, {0, minus}, (S - around) / (2 * area)};
  }

  // From the basis (dT, dR, e^1, e^2) to the coordinates', where dT = dt + (1 + 4 / R) dR.
  static Vector in_coordinates(const Vector& v, const Vector& x) {
    return {v[0], v[1] + (1 + 4 / x[1]) * v[0], v[2], std::sin(x[2]) * v[3]};
  }

  [[nodiscard]] Matrix metric(const Vector& x) const {
    const Fields f = fields(x);
    const Vector s = in_coordinates({-f.c_plus, 1, f.c_plus_a.real(), f.c_plus_a.imag()}, x);
    const Vector sb = in_coordinates({f.c_minus, -1, f.c_minus_a.real(), f.c_minus_a.imag()}, x);
    const long double K = std::sqrt(1 + std::norm(f.j));
    const long double sin = std::sin(x[2]);
    const Matrix q{{{},
                    {},
                    {0, 0, K + f.j.real(), sin * f.j.imag()},
                    {0, 0, sin * f.j.imag(), sin * sin * (K - f.j.real())}}};
    Matrix g;
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) {
        g[a][b] = f.radius * f.radius * q[a][b] -
                  f.e / (f.c_plus - f.c_minus) * (s[a] * sb[b] + sb[a] * s[b]);
      }
    }
    return g;
  }

  // Gamma^a_bc.
  [[nodiscard]] Connection connection(const Vector& x) const {
    Connection dg{};
    for (int c = 0; c < 4; ++c) {
      for (const auto& [offset, weight] : difference) {
        const Matrix g = metric(moved(x, c, offset));
        for (int k = 0; k < 16; ++k) dg[c][k / 4][k % 4] += weight * g[k / 4][k % 4];
      }
    }
    const Matrix up = inverse(metric(x));
    Connection gamma{};
    for (int k = 0; k < 256; ++k) {
      const auto [a, b, c, d] = indices(k);
      gamma[a][b][c] += up[a][d] * (dg[b][d][c] + dg[c][d][b] - dg[d][b][c]) / 2;
    }
    return gamma;
  }

  // g^bc Gamma_abc, which is the gauge constraint less a source without derivatives.
  [[nodiscard]] Vector contracted_connection(const Vector& x) const {
    const Matrix g = metric(x);
    const Matrix up = inverse(g);
    const Connection gamma = connection(x);
    Vector result{};
    for (int k = 0; k < 256; ++k) {
      const auto [a, b, c, d] = indices(k);
      result[a] += g[a][d] * up[b][c] * gamma[d][b][c];
    }
    return result;
  }

  // G^t_a. These are the four constraints: they hold no second time derivative.
  [[nodiscard]] Vector constraints(const Vector& x) const {
    const Connection gamma = connection(x);
    std::array<Connection, 4> slope{};
    for (int d = 0; d < 4; ++d) {
      for (const auto& [offset, weight] : difference) {
        const Connection near = connection(moved(x, d, offset));
        for (int k = 0; k < 64; ++k) {
          slope[d][k / 16][k / 4 % 4][k % 4] += weight * near[k / 16][k / 4 % 4][k % 4];
        }
      }
    }
    Matrix ricci{};
    for (int k = 0; k < 256; ++k) {
      const auto [a, b, c, d] = indices(k);
      ricci[a][b] += gamma[c][c][d] * gamma[d][a][b] - gamma[c][b][d] * gamma[d][a][c];
      if (d == 0) ricci[a][b] += slope[c][c][a][b] - slope[b][c][a][c];
    }
    const Matrix up = inverse(metric(x));
    Vector einstein{};
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) {
        einstein[a] += up[0][b] * ricci[a][b];
        einstein[0] -= up[a][b] * ricci[a][b] / 2;
      }
    }
    return einstein;
  }

  [[nodiscard]] long double violation(const Vector& x) const {
    long double largest = 0;
    for (const long double g : constraints(x)) {
      if (std::isnan(g)) return g;
      largest = scriplus::testing::larger(largest, std::abs(g));
    }
    return largest;
  }

 private:
  static constexpr long double step = 1.0L / 512;
  static constexpr std::array<std::array<long double, 2>, 6> difference{
      {{-3 * step, -1 / (60 * step)},
       {-2 * step, 3 / (20 * step)},
       {-step, -3 / (4 * step)},
       {step, 3 / (4 * step)},
       {2 * step, -3 / (20 * step)},
       {3 * step, 1 / (60 * step)}}};

  static std::array<int, 4> indices(int k) { return {k / 64, k / 16 % 4, k / 4 % 4, k % 4}; }

  static Vector moved(Vector x, int axis, long double offset) {
    x[axis] += offset;
    return x;
  }

  using Harmonics = std::vector<std::array<std::complex<long double>, 3>>;

  const Harmonics& harmonics(long double theta, long double phi) const {
    Harmonics& Z = cache_[{theta, phi}];
    for (int mode = static_cast<int>(Z.size()); mode < grid_.modes(); ++mode) {
      Z.emplace_back();
      for (int spin = 0; spin < 3; ++spin) {
        Z[mode][spin] = scriplus::harmonic(spin, grid_.sphere().degree(mode),
                                           grid_.sphere().order(mode), theta, phi);
      }
    }
    return Z;
  }

  long double spin_;
  scriplus::Collocation<double> grid_;
  scriplus::Collocation<double>::Array values_, rates_;
  mutable std::map<std::pair<long double, long double>, Harmonics> cache_;
};

}  // namespace initial_data_test
