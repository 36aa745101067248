// The first-order generalized harmonic system of Lindblom, Scheel, Kidder, Owen and Rinne,
// gr-qc/0512093, with gamma1 = -1. Their psi_ab, g_ij and t^a are our g_ab, gamma_ij and n^a.
#pragma once

#include <algorithm>
#include <cmath>

#include "matching/host_tensors.hpp"
#include "scriplus/systems/einstein/layer/host_variables.hpp"

namespace matching {

using scriplus::einstein::DampedHarmonic;

// The 3 + 1 split of the metric.
template <Number T>
struct Split {
  T determinant;       // of gamma_ij
  Symmetric<T> gamma;  // gamma^ij, with zeros for time
  T N;
  Four<T> shift, n, n_down;

  explicit Split(const Symmetric<T>& g) {
    using std::sqrt;
    const auto cofactor = [&](int i, int j) {
      const int k = i % 3 + 1, l = k % 3 + 1, p = j % 3 + 1, q = p % 3 + 1;
      return g(k, p) * g(l, q) - g(k, q) * g(l, p);
    };
    const T zero(0.0);
    determinant = sum3([&](int j) { return g(1, j) * cofactor(1, j); });
    const T scale = 1.0 / determinant;
    gamma.set([&](int a, int b) { return a == 0 ? zero : scale * cofactor(a, b); });
    shift = gamma * Four<T>{zero, g(0, 1), g(0, 2), g(0, 3)};
    N = sqrt(sum3([&](int i) { return shift[i] * g(0, i); }) - g(0, 0));
    const T per_lapse = 1.0 / N;
    n = four([&](int a) { return a == 0 ? per_lapse : -per_lapse * shift[a]; });
    n_down = {-N, zero, zero, zero};
  }
};

// All that follows from the fields without a further derivative.
template <Number T>
struct Geometry : Split<T> {
  Symmetric<T> inverse;      // g^ab
  Four<Symmetric<T>> dg;     // d_c g_ab
  Four<Symmetric<T>> Gamma;  // Gamma_cab
  Four<T> contracted;        // Gamma_c

  explicit Geometry(const Fields<T>& u) : Split<T>(u.g()) {
    inverse.set([&](int a, int b) { return this->gamma(a, b) - this->n[a] * this->n[b]; });
    dg[0].set([&](int a, int b) {
      return sum3([&](int i) { return this->shift[i] * u.Phi(i, a, b); }) - this->N * u.Pi(a, b);
    });
    for (int i = 1; i < 4; ++i) dg[i].set(u.Phi(i));
    for (int c = 0; c < 4; ++c) {
      Gamma[c].set([&](int a, int b) { return 0.5 * (dg[a](b, c) + dg[b](a, c) - dg[c](a, b)); });
      contracted[c] = sum4([&](int a, int b) { return inverse(a, b) * Gamma[c](a, b); });
    }
  }

  // From t_ab to t_a^b.
  Four<Four<T>> mixed(const Symmetric<T>& t) const {
    return four([&](int a) { return inverse * four([&](int b) { return t(a, b); }); });
  }
};

template <Number T>
struct GaugeSource {
  Four<T> H;
  Symmetric<T> dH;  // d_(a H_b)
};

template <Number T>
Four<T> gauge_constraint(const Geometry<T>& geometry, const GaugeSource<T>& source) {
  return four([&](int a) { return source.H[a] + geometry.contracted[a]; });
}

// Adds the damped harmonic source, whose Gaussian is W. Since g_ai N^i / N = g_at / N - n_a, it has
// the form H_a = A n_a - B g_at / N.
template <Number T>
void add_damped_harmonic(GaugeSource<T>& source, const DampedHarmonic& gauge, const T& W,
                         const Four<T>& dW, const Fields<T>& u, const Geometry<T>& geometry) {
  using std::log, std::sqrt;
  const auto& n = geometry.n;
  const auto& dg = geometry.dg;
  const T L = log(sqrt(geometry.determinant) * n[0]);
  T power(1.0), slope(0.0);  // L^exponent and its derivative
  for (int k = 0; k < gauge.exponent; ++k) {
    slope = slope * L + power;
    power *= L;
  }
  const T along_normal = gauge.lapse * L + gauge.shift;
  const T A = W * power * along_normal, B = W * power * gauge.shift;

  Four<Four<T>> dH;
  for (int c = 0; c < 4; ++c) {
    const T dlogN = -0.5 * dot(n, dg[c] * n);
    const T dL =
        0.5 * sum3([&](int i, int j) { return geometry.gamma(i, j) * dg[c](i, j); }) - dlogN;
    const T dweight = dW[c] * power + W * slope * dL;
    const T dA = dweight * along_normal + W * power * gauge.lapse * dL, dB = dweight * gauge.shift;
    dH[c] = four([&](int a) {
      return (dA + A * dlogN) * geometry.n_down[a] -
             ((dB - B * dlogN) * u.g(a, 0) + B * dg[c](a, 0)) * n[0];
    });
    source.H[c] += A * geometry.n_down[c] - B * u.g(c, 0) * n[0];
  }
  source.dH.set([&](int a, int b) { return source.dH(a, b) + 0.5 * (dH[a][b] + dH[b][a]); });
}

// The derivatives d[1] to d[3] of the fields give their rate d[0].
template <Number T>
void evolution_equations(const Fields<T>& u, const Geometry<T>& geometry,
                         const GaugeSource<T>& source, const T& gamma0, const T& gamma2,
                         Four<Fields<T>>& d) {
  const T& N = geometry.N;
  const auto &gamma = geometry.gamma, &Pi = u.Pi();
  const auto &n = geometry.n, &n_down = geometry.n_down, &shift = geometry.shift;
  const auto& Gamma = geometry.Gamma;

  // The factors of the quadratic terms: Phi^i_ab, Phi_ia^b, Gamma_ca^b and Pi_a^b.
  Four<Symmetric<T>> Phi_up;
  Four<Four<Four<T>>> Phi_mixed, Gamma_mixed;
  for (int i = 1; i < 4; ++i) {
    Phi_up[i].set(
        [&](int a, int b) { return sum3([&](int j) { return gamma(i, j) * u.Phi(j, a, b); }); });
    Phi_mixed[i] = geometry.mixed(u.Phi(i));
  }
  for (int c = 0; c < 4; ++c) Gamma_mixed[c] = geometry.mixed(Gamma[c]);
  const auto Pi_mixed = geometry.mixed(Pi);

  const auto C = gauge_constraint(geometry, source);
  const auto H_up = geometry.inverse * source.H, n_Pi = Pi * n;
  const T n_C = dot(n, C), nn_Pi = dot(n, n_Pi);
  const auto three_index = [&](int i, int a, int b) { return d[i].g(a, b) - u.Phi(i, a, b); };

  d[0].g().set(geometry.dg[0]);

  d[0].Pi().set([&](int a, int b) {
    const T advection =
        sum3([&](int k) { return shift[k] * (d[k].Pi(a, b) - gamma2 * three_index(k, a, b)); });
    const T divergence = sum3([&](int k, int i) { return gamma(k, i) * d[k].Phi(i, a, b); });
    const T quadratic =
        sum4([&](int c) {
          return sum3([&](int i) { return Phi_mixed[i][a][c] * Phi_up[i](c, b); }) -
                 Pi_mixed[a][c] * Pi(c, b);
        }) -
        sum4([&](int c, int e) { return Gamma_mixed[a][c][e] * Gamma_mixed[b][e][c]; });
    const T nabla_H = source.dH(a, b) - sum4([&](int c) { return H_up[c] * Gamma[c](a, b); });
    const T turning =
        0.5 * nn_Pi * Pi(a, b) + sum3([&](int i) { return n_Pi[i] * Phi_up[i](a, b); });
    const T damping = gamma0 * (C[a] * n_down[b] + C[b] * n_down[a] - u.g(a, b) * n_C);
    return advection + N * (2.0 * (quadratic - nabla_H) - divergence - turning + damping);
  });

  for (int i = 1; i < 4; ++i) {
    const auto n_Phi = u.Phi(i) * n;
    const T nn_Phi = dot(n, n_Phi);
    d[0].Phi(i).set([&](int a, int b) {
      const T advection = sum3([&](int k) { return shift[k] * d[k].Phi(i, a, b); });
      const T turning =
          0.5 * nn_Phi * Pi(a, b) + sum3([&](int j) { return n_Phi[j] * Phi_up[j](a, b); });
      return advection + N * (turning - d[i].Pi(a, b) + gamma2 * three_index(i, a, b));
    });
  }
}

// A boundary whose outward normal is `side` (1 or -1) times the gradient of x^1.
struct Boundary {
  double side, length;  // of that gradient
  Four<double> s;       // the unit normal vector
  // The speeds of the characteristic fields u^1+, u^1- and u^2, along
  // side times x^1. A field with a negative speed enters the domain. That of g_ab is zero.
  double plus, minus, tangential;

  Boundary(const Symmetric<double>& g, double outward) : side(outward) {
    const Split<double> split(g);
    length = std::sqrt(split.gamma(1, 1));
    s = four([&](int a) { return side * split.gamma(a, 1) / length; });
    tangential = -side * split.shift[1];
    plus = tangential + split.N * length;
    minus = tangential - split.N * length;
  }
};

// What an upwind penalty adds to the rate. It draws each incoming characteristic field towards
// its value `beyond` the boundary, with `strength` times its speed.
inline Fields<double> upwind_penalty(const Fields<double>& u, const Fields<double>& beyond,
                                     double side, double strength, double gamma2) {
  const Boundary boundary(u.g(), side);
  const auto pull = [&](double speed) { return strength * std::max(-speed, 0.0); };
  const double tangential = pull(boundary.tangential);
  Fields<double> penalty;
  for (int ab = 0; ab < 10; ++ab) {
    const auto jump = four([&](int k) { return beyond[k][ab] - u[k][ab]; });  // of g and Phi_k
    const double s_Phi = sum3([&](int i) { return boundary.s[i] * jump[i]; });
    const double Pi = beyond.Pi()[ab] - u.Pi()[ab] - gamma2 * jump[0];
    const double plus = pull(boundary.plus) * (Pi + s_Phi),
                 minus = pull(boundary.minus) * (Pi - s_Phi);
    penalty.g()[ab] = 0;
    penalty.Pi()[ab] = (plus + minus) / 2;
    for (int i = 1; i < 4; ++i) penalty.Phi(i)[ab] = tangential * jump[i];
    penalty.Phi(1)[ab] += side / boundary.length * ((plus - minus) / 2 - tangential * s_Phi);
  }
  return penalty;
}

}  // namespace matching
