// What follows from a host's variables at one point.
#pragma once

#include "scriplus/systems/einstein/layer/host_variables.hpp"
#include "scriplus/systems/einstein/metric/cartesian.hpp"

namespace scriplus::detail::layer {

using einstein::HarmonicVariables;
using metric::rounded;
using Tensor = HarmonicVariables::Tensor;
using Vector = std::array<double, 3>;

// Calls `act` with each of the 80 entries of one or more sets of variables.
void for_entries(const auto& act, auto&... sets) {
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) {
      act(sets.g[a][b]...), act(sets.Pi[a][b]...);
      for (int i = 0; i < 3; ++i) act(sets.Phi[i][a][b]...);
    }
  }
}

// The same metric, with lengths and times in this unit.
inline HarmonicVariables in_unit(double unit, HarmonicVariables v) {
  const Tensor g = v.g;
  for_entries([unit](double& x) { x *= unit; }, v);
  return v.g = g, v;
}

// The metric in the terms of the host's slices. The lapse is not finite if they are not spacelike.
struct Split {
  std::array<Vector, 3> inverse{};  // of the spatial metric
  Vector shift{};
  double volume = 0, lapse = 0;
  Four<double> normal{};

  explicit Split(const Tensor& g) {
    const auto gamma = [&](int i, int j) { return g[1 + i % 3][1 + j % 3]; };
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        inverse[i][j] =
            gamma(i + 1, j + 1) * gamma(i + 2, j + 2) - gamma(i + 1, j + 2) * gamma(i + 2, j + 1);
      }
    }
    const double determinant =
        gamma(0, 0) * inverse[0][0] + gamma(0, 1) * inverse[0][1] + gamma(0, 2) * inverse[0][2];
    const bool is_positive = gamma(0, 0) > 0 && inverse[2][2] > 0;
    double square = -g[0][0];
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) shift[i] += (inverse[i][j] /= determinant) * g[0][j + 1];
      square += shift[i] * g[0][i + 1];
    }
    volume = std::sqrt(determinant),
    lapse = is_positive && determinant > 0 ? std::sqrt(square) : NAN;
    normal = {1 / lapse, -shift[0] / lapse, -shift[1] / lapse, -shift[2] / lapse};
  }

  // g^ab.
  [[nodiscard]] double up(int a, int b) const {
    return (a > 0 && b > 0 ? inverse[a - 1][b - 1] : 0) - normal[a] * normal[b];
  }
  // N^i Phi_iab.
  [[nodiscard]] double advected(const HarmonicVariables& v, int a, int b) const {
    return shift[0] * v.Phi[0][a][b] + shift[1] * v.Phi[1][a][b] + shift[2] * v.Phi[2][a][b];
  }
};

inline einstein::CartesianMetric<double> metric_of(const HarmonicVariables& v) {
  const Split split(v.g);
  einstein::CartesianMetric<double> point{v.g, {Tensor{}, v.Phi[0], v.Phi[1], v.Phi[2]}};
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b)
      point.dg[0][a][b] = split.advected(v, a, b) - split.lapse * v.Pi[a][b];
  }
  return point;
}

inline HarmonicVariables variables_of(const einstein::CartesianMetric<double>& point) {
  const Split split(point.g);
  HarmonicVariables v{point.g, {}, {point.dg[1], point.dg[2], point.dg[3]}};
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b)
      v.Pi[a][b] = (split.advected(v, a, b) - point.dg[0][a][b]) / split.lapse;
  }
  return v;
}

// The damped harmonic source is H_a = on_dT d_a T + on_metric g_aT.
template <class T>
struct DampedSource {
  T on_dT, on_metric;

  // L is the logarithm of the volume element over the lapse N.
  constexpr DampedSource(const T& of_lapse, const T& of_shift, const T& L, const T& N)
      : on_dT(-(of_lapse * L + of_shift) * N), on_metric(-of_shift / N) {}
};

// Gamma_a + H_a at this radius, where `given` is the given part of H_a.
inline Four<double> gauge_constraint(const HarmonicVariables& v, double radius, Four<double> given,
                                     const einstein::DampedHarmonic& damped) {
  const Split split(v.g);
  const Four<Tensor> dg = metric_of(v).dg;
  for (int b = 0; b < 4; ++b) {
    for (int c = 0; c < 4; ++c) {
      for (int a = 0; a < 4; ++a) given[a] += split.up(b, c) * (dg[b][a][c] - dg[a][b][c] / 2);
    }
  }
  if (damped.lapse == 0 && damped.shift == 0) return given;
  const double L = std::log(split.volume / split.lapse), reach = radius / damped.width;
  const double strength = std::exp(-reach * reach) * std::pow(L, damped.exponent);
  const DampedSource<double> source(strength * damped.lapse, strength * damped.shift, L,
                                    split.lapse);
  for (int a = 0; a < 4; ++a) given[a] += source.on_metric * v.g[a][0];
  return given[0] += source.on_dT, given;
}

inline Four<double> given_source(const einstein::HostGauge& gauge, const Vector& x) {
  return gauge.given ? gauge.given(x[0], x[1], x[2]) : Four<double>{};
}

// The same gauge, with lengths and times in this unit.
inline einstein::HostGauge in_unit(double unit, einstein::HostGauge gauge) {
  gauge.damped.lapse *= unit, gauge.damped.shift *= unit, gauge.damped.width /= unit;
  if (!gauge.given) return gauge;
  gauge.given = [unit, given = gauge.given](double x, double y, double z) {
    Four<double> H = given(unit * x, unit * y, unit * z);
    for (double& component : H) component *= unit;
    return H;
  };
  return gauge;
}

}  // namespace scriplus::detail::layer
