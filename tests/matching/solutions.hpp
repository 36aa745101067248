// Exact solutions in a host's variables.
#pragma once

#include "matching/host.hpp"
#include "matching/kerr_schild.hpp"

namespace solutions {

using namespace matching;
using Complex = std::complex<double>;
using Metric = Four<ComplexEvent>;
using Solution = std::function<CartesianHost::Data(double t)>;

inline double minkowski(int a, int b) { return a != b ? 0 : a == 0 ? -1 : 1; }

Solution solution_of(const std::invocable<ComplexEvent> auto& metric) {
  return [=](double t) {
    return [=](double x, double y, double z) { return variables_of(metric, {t, x, y, z}); };
  };
}

// Schwarzschild in the harmonic coordinates that cross its horizon, which lies at r = 1. A boost
// leaves them harmonic.
inline Solution moving_hole(const Four<double>& velocity) {
  const double gamma = 1 / std::sqrt(1 - dot(velocity, velocity));
  const auto boost = four([&](int a) {
    return four([&](int b) {
      if (a == 0 || b == 0) return a == b ? gamma : -gamma * velocity[a + b];
      return minkowski(a, b) + gamma * gamma / (1 + gamma) * velocity[a] * velocity[b];
    });
  });
  return solution_of([=](const ComplexEvent& event) {
    const auto x = four([&](int a) { return sum4([&](int b) { return boost[a][b] * event[b]; }); });
    const Complex r = std::sqrt(sum3([&](int i) { return x[i] * x[i]; })), f = 2.0 / (r + 1.0);
    const Complex angular = (r + 1.0) * (r + 1.0) / (r * r);
    const auto& dt = boost[0];
    const auto dr =
        four([&](int a) { return sum3([&](int i) { return x[i] * boost[i][a]; }) / r; });
    Metric g;
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) {
        g[a][b] = (f - 1.0) * dt[a] * dt[b] + f * f * (dt[a] * dr[b] + dr[a] * dt[b]) +
                  (1.0 + f) * (1.0 + f * f) * dr[a] * dr[b] +
                  angular * (minkowski(a, b) + dt[a] * dt[b] - dr[a] * dr[b]);
      }
    }
    return g;
  });
}

// Kerr, with the rates of lapse and shift that a damped harmonic source on top of its own asks for.
inline HarmonicVariables in_damped_gauge(HarmonicVariables v, const DampedHarmonic& gauge,
                                         double r) {
  Symmetric<double> g;
  g.set([&](int a, int b) { return v.g[a][b]; });
  const Split<double> split(g);
  const double L = std::log(std::sqrt(split.determinant) / split.N);
  const double weight =
      std::exp(-r * r / (gauge.width * gauge.width)) * std::pow(L, gauge.exponent);
  const auto& n = split.n_down;
  const auto H = four([&](int a) {
    const double shift = sum3([&](int i) { return g(a, i) * split.shift[i]; });
    return weight * (gauge.lapse * L * n[a] - gauge.shift * shift / split.N);
  });
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) v.Pi[a][b] += n[a] * H[b] + H[a] * n[b];
  }
  return v;
}

}  // namespace solutions
