// A black hole in Kerr-Schild coordinates, as data and a gauge for the host.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <concepts>

#include "matching/equations.hpp"
#include "scriplus/systems/einstein/layer/host_variables.hpp"

namespace matching {

// An imaginary step in a coordinate gives the derivative of an analytic metric to rounding.
using ComplexEvent = Four<std::complex<double>>;

// The variables of a `metric` that takes such an event and returns its components [a][b].
scriplus::einstein::HarmonicVariables variables_of(const std::invocable<ComplexEvent> auto& metric,
                                                   const Four<double>& event) {
  constexpr double step = 1e-30;
  const auto stepped = four([&](int c) {
    return metric(four([&](int a) { return std::complex(event[a], a == c ? step : 0); }));
  });
  Symmetric<double> g;
  g.set([&](int a, int b) { return stepped[0][a][b].real(); });
  const auto n = Split<double>(g).n;
  scriplus::einstein::HarmonicVariables v;
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) {
      const auto dg = four([&](int c) { return stepped[c][a][b].imag() / step; });
      v.g[a][b] = g(a, b);
      v.Pi[a][b] = -dot(n, dg);
      for (int i = 1; i < 4; ++i) v.Phi[i - 1][a][b] = dg[i];
    }
  }
  return v;
}

// g_ab = eta_ab + (2 M r / Sigma) l_a l_b. The spin is a = J / M, about the z axis.
struct KerrSchild {
  double mass = 1, spin = 0;

  template <Number T>
  struct Congruence {
    T r, Sigma;
    Four<T> l;
  };

  template <Number T>
  Congruence<T> congruence(T x, T y, T z) const {
    const double a = spin;
    const T half = (x * x + y * y + z * z - a * a) / 2.0,
            root = std::sqrt(half * half + a * a * z * z);
    const T r = std::sqrt(half + root), ring = r * r + a * a;
    return {r, 2.0 * root, {T(1), (r * x + a * y) / ring, (r * y - a * x) / ring, z / r}};
  }

  Four<ComplexEvent> metric(const ComplexEvent& event) const {
    const auto c = congruence(event[1], event[2], event[3]);
    const auto strength = 2 * mass * c.r / c.Sigma;
    return four([&](int a) {
      return four([&](int b) {
        return strength * c.l[a] * c.l[b] + (a != b ? 0.0 : a == 0 ? -1.0 : 1.0);
      });
    });
  }

  scriplus::einstein::HarmonicVariables operator()(double x, double y, double z) const {
    return variables_of([&](const ComplexEvent& event) { return metric(event); }, {0, x, y, z});
  }

  // H_a = -2 M l_a / Sigma, in which this hole is stationary.
  scriplus::einstein::HostGauge gauge() const {
    return {.given = [hole = *this](double x, double y, double z) {
      const auto c = hole.congruence(x, y, z);
      return four([&](int a) { return -2 * hole.mass * c.l[a] / c.Sigma; });
    }};
  }
};

}  // namespace matching
