// Kerr of mass 1 in Cartesian Kerr-Schild coordinates, and changes of it.
#pragma once

#include <array>
#include <cmath>
#include <utility>

#include "scriplus/algebra/dual.hpp"
#include "scriplus/systems/einstein/initial_data/metric_series.hpp"
#include "scriplus/systems/einstein/metric/cartesian.hpp"

namespace scriplus::detail::initial_data {

// A point, in the oblate spheroidal coordinates of notation::Kerr: x + i y is
// sqrt(R^2 + a^2) sin(theta) exp(i phi), and z = R cos(theta).
template <class Number>
struct SpheroidalPoint {
  long double a;
  Number R, Sigma;
  std::array<Number, 3> inverse_axes, direction;  // of the spheroid, and on the unit sphere

  SpheroidalPoint(long double spin, const Number& x, const Number& y, const Number& z) : a(spin) {
    using std::sqrt;
    const Number excess = x * x + y * y + z * z - a * a;
    Sigma = sqrt(excess * excess + 4 * a * a * z * z);
    R = sqrt(0.5L * (excess + Sigma));
    const Number across = 1 / sqrt(R * R + a * a);
    inverse_axes = {across, across, 1 / R};
    direction = {x * across, y * across, z * inverse_axes[2]};
  }

  // The ingoing null covector l_a.
  [[nodiscard]] Four<Number> ingoing() const {
    const auto& n = direction;
    return {1, (R * n[0] + a * n[1]) * inverse_axes[0], (R * n[1] - a * n[0]) * inverse_axes[0],
            n[2]};
  }

  [[nodiscard]] FourByFour<Number> kerr() const {
    const Four<Number> l = ingoing();
    const Number f = 2 * R / Sigma;
    FourByFour<Number> g;
    for (int i = 0; i < 4; ++i) {
      const Number row = f * l[i];
      for (int j = 0; j <= i; ++j) g[i][j] = g[j][i] = row * l[j];
      g[i][i] += i == 0 ? -1 : 1;
    }
    return g;
  }

  // The x, y and z components of dR.
  [[nodiscard]] std::array<Number, 3> dR() const {
    const Number factor = R * (R * R + a * a) / Sigma;
    std::array<Number, 3> gradient;
    for (int i = 0; i < 3; ++i) gradient[i] = factor * inverse_axes[i] * direction[i];
    return gradient;
  }
};

// Kerr plus a change, to first order about one point of T = 0. On the sphere it takes normal
// coordinates about that point, in which D is a plain derivative.
class ChangedKerr {
 public:
  ChangedKerr(const SpheroidalPoint<long double>& centre, const MetricSeries& series)
      : centre_(centre) {
    const auto x = static_cast<double>(centre.direction[0]);
    const auto y = static_cast<double>(centre.direction[1]);
    const auto z = static_cast<double>(centre.direction[2]);
    const double sine = std::hypot(x, y), phi = std::atan2(y, x);
    dyad_ = {{{z * std::cos(phi), z * std::sin(phi), -sine}, {-std::sin(phi), std::cos(phi), 0}}};
    change_ = series(static_cast<double>(1 / centre.R), std::atan2(sine, z), phi);
  }

  FourByFour<Dual> operator()(const Dual& T, const Dual& x, const Dual& y, const Dual& z) const {
    const SpheroidalPoint<Dual> point(centre_.a, x, y, z);
    const std::array<Dual, 3> dR = point.dR();
    // The coordinates, and the x, y and z components of R times their gradients.
    dyad::Vector<Dual> angle;
    std::array<std::array<Dual, 3>, 4> form{{{}, dR, {}, {}}};
    for (int A = 0; A < 2; ++A) {
      Dual drift;
      for (int i = 0; i < 3; ++i) {
        const Dual part = scaled(dyad_[A][i], point.direction[i]);
        angle[A] += part, drift += part * point.inverse_axes[i] * point.inverse_axes[i];
      }
      for (int i = 0; i < 3; ++i) {
        form[2 + A][i] =
            point.R * (scaled(dyad_[A][i], point.inverse_axes[i]) - point.R * drift * dR[i]);
      }
    }
    const auto change = [&](int a, int b) {
      const LocalChange& f = change_[std::min(a, b)][std::max(a, b)];
      Dual sum = scaled(f.d_T, T) + scaled(f.d_R, point.R) + scaled(f.D[0], angle[0]) +
                 scaled(f.D[1], angle[1]);
      sum.value = f.value;
      return sum;
    };

    std::array<std::array<Dual, 3>, 4> half{};  // with the second index Cartesian
    for (int a = 0; a < 4; ++a) {
      for (int b = 1; b < (a == 0 ? 2 : 4); ++b) {
        const Dual f = change(a, b);
        for (int j = 0; j < 3; ++j) half[a][j] += f * form[b][j];
      }
    }
    FourByFour<Dual> g = point.kerr();
    g[0][0] += change(0, 0);
    for (int j = 0; j < 3; ++j) {
      g[1 + j][0] = g[0][1 + j] += half[0][j];
      for (int i = 0; i <= j; ++i) {
        g[1 + j][1 + i] = g[1 + i][1 + j] +=
            form[1][i] * half[1][j] + form[2][i] * half[2][j] + form[3][i] * half[3][j];
      }
    }
    return g;
  }

 private:
  static Dual scaled(long double factor, const Dual& x) {
    return x.composed(factor * x.value, factor);
  }

  SpheroidalPoint<long double> centre_;
  dyad::Vector<std::array<double, 3>> dyad_;
  FourByFour<LocalChange> change_;
};

// By Gauss-Jordan elimination. It takes time last, so no pivot vanishes on a spacelike slice.
inline FourByFour<long double> inverse_metric(FourByFour<long double> g) {
  for (int k = 3; k >= 0; --k) {
    const long double over_pivot = 1 / std::exchange(g[k][k], 1);
    for (long double& entry : g[k]) entry *= over_pivot;
    for (int i = 0; i < 4; ++i) {
      if (i == k) continue;
      const long double factor = std::exchange(g[i][k], 0);
      for (int j = 0; j < 4; ++j) g[i][j] -= factor * g[k][j];
    }
  }
  return g;
}

// Changes the rates of g_Ta, and so of the lapse and the shift alone, until Gamma_a = -H_a.
inline void impose_source(einstein::CartesianMetric<>& point, const FourByFour<long double>& g_up,
                          Four<long double> H) {
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) {
      for (int c = 0; c < 4; ++c) H[a] += g_up[b][c] * (point.dg[b][c][a] - point.dg[a][b][c] / 2);
    }
  }
  for (int a = 0; a < 4; ++a) {
    point.dg[0][0][a] -= H[a] / g_up[0][0], point.dg[0][a][0] -= H[a] / g_up[0][0];
  }
}

}  // namespace scriplus::detail::initial_data
