// The metric in null form, and its frame (psi, psib, D_1, D_2); see docs/equations.md.
// Angular indices are those of an orthonormal dyad of the unit sphere.
#pragma once

#include <array>
#include "scriplus/symbolic/expr.hpp"

namespace scriplus {

// g = -(E / tau) (sigma sigmab + sigmab sigma) + Rc^2 q, where tau = C+ - C-,
// sigma = -C+ dT + dR + C+_A e^A and sigmab = C- dT - dR + C-_A e^A. The defaults are flat.
template <class T>
struct BasicMetric {
  T Rc{};                                    // the areal radius
  T C_plus = 1, C_minus = -1;                // dR/dT along psi and along psib
  T E = 1;                                   // the scale of the T-R plane
  std::array<T, 2> C_plus_A{}, C_minus_A{};  // the angular parts of sigma and sigmab
  std::array<T, 2> J{};                      // the trace-free part of q, whose determinant is 1
};
using Metric = BasicMetric<Expr>;

// The components of a covector or a vector on the frame, and those of a tensor of rank two.
template <class T>
using Four = std::array<T, 4>;
template <class T>
using FourByFour = std::array<std::array<T, 4>, 4>;

// Half the trace of q.
template <class T>
constexpr T half_trace(const std::array<T, 2>& J) {
  return sqrt(J[0] * J[0] + J[1] * J[1] + 1);
}

struct Frame {
  Expr tau;
  Expr m;           // g^(psi psib) = -1 / (2 m)
  Expr s[2][2];     // g^AB
  Expr tilt[2][2];  // D_A = d_A + tilt[A][0] psi + tilt[A][1] psib
  Four<Expr> T, R;  // the frame's derivatives of the coordinates

  constexpr Frame() = default;
  constexpr explicit Frame(const Metric& g) : tau(g.C_plus - g.C_minus), m(0.5 * (tau * g.E)) {
    const Expr K = half_trace(g.J);
    const Expr scale = (1 / g.Rc) * (1 / g.Rc);
    s[0][0] = scale * (K - g.J[0]), s[1][1] = scale * (K + g.J[0]);
    s[0][1] = s[1][0] = -scale * g.J[1];
    T[0] = T[1] = 1, R[0] = g.C_plus, R[1] = g.C_minus;
    for (int A = 0; A < 2; ++A) {
      tilt[A][0] = g.C_minus_A[A] / tau, tilt[A][1] = g.C_plus_A[A] / tau;
      T[2 + A] = tilt[A][0] + tilt[A][1];
      R[2 + A] = tilt[A][0] * R[0] + tilt[A][1] * R[1];
    }
    null_ = -0.5 / m;
  }

  [[nodiscard]] constexpr Four<Expr> raise(const Four<Expr>& v) const {
    return {null_ * v[1], null_ * v[0], s[0][0] * v[2] + s[0][1] * v[3],
            s[0][1] * v[2] + s[1][1] * v[3]};
  }
  // A vector on a covector.
  static constexpr Expr contract(const Four<Expr>& v, const Four<Expr>& w) {
    return v[0] * w[0] + v[1] * w[1] + v[2] * w[2] + v[3] * w[3];
  }
  // The inverse metric on two covectors.
  [[nodiscard]] constexpr Expr dot(const Four<Expr>& v, const Four<Expr>& w) const {
    return contract(raise(v), w);
  }
  // The coordinate vectors d_T, d_R and d_A, on the frame.
  [[nodiscard]] constexpr Four<Expr> d_T() const { return {-R[1] / tau, R[0] / tau, 0, 0}; }
  [[nodiscard]] constexpr Four<Expr> d_R() const { return {1 / tau, -1 / tau, 0, 0}; }
  [[nodiscard]] constexpr Four<Expr> d_angle(int A) const {
    return {-tilt[A][0], -tilt[A][1], 1 - A, A};
  }

 private:
  Expr null_;
};

}  // namespace scriplus
