// The first-order equations of one wave field, solved for the time derivatives; see
// docs/equations.md.
#pragma once

#include "scriplus/reduction/field_symbols.hpp"

namespace scriplus::detail {

// The terms of the equations that hold no derivative of the variables, but for the damping.
struct LowerOrder {
  Complex shared;         // by psi(Q) and psib(P / W)
  Complex of_Q, of_p;     // and what each has besides
  Expr commutator[2][2];  // for each A_A, its coefficients of P / W and of Q
  Expr d_inverse_W;       // along r
};

// All that psi(Q) and psib(P / W) share.
constexpr Complex shared_terms(const SliceGeometry& g, const FieldSymbols& field,
                               const LowerOrder& lower) {
  const auto& s = g.frame.s;
  const Four<Expr> x_up = g.frame.raise(g.x);
  const Complex laplacian = (0.5 * (s[0][0] + s[1][1])) * field.trace +
                            (0.5 * (s[0][0] - s[1][1])) * field.plus + s[0][1] * field.cross +
                            x_up[2] * field.slope.A[0] + x_up[3] * field.slope.A[1];
  return lower.shared + g.frame.m * laplacian;
}

// Each r is the right minus the left side of an equation, with the time derivatives of P, Q and A
// left out.
constexpr Local wave_rates(const SliceGeometry& g, const FieldSymbols& field,
                           const LowerOrder& lower) {
  const Local& v = field.value;
  const Local& dv = field.slope;
  const Frame& frame = g.frame;
  const Four<Expr>& t = g.t;
  const Four<Expr>& x = g.x;
  const Complex p = (1 / g.W) * v.P;
  const Complex p_x = (1 / g.W) * dv.P + (lower.d_inverse_W / g.dx_dr) * v.P;
  const Complex U_t = (1 / t[1]) * (v.Q - x[1] * dv.U);

  const Complex shared = shared_terms(g, field, lower);
  const Complex r_Q =
      shared + lower.of_Q - x[0] * dv.Q + g.damping * (p - (t[0] * U_t + x[0] * dv.U));
  const Complex r_p = shared + lower.of_p - x[1] * p_x;
  const Complex mean_x = g.mean(p_x, dv.Q + g.damping * dv.U);
  std::array<Complex, 2> r_A;
  for (int A = 0; A < 2; ++A) {
    r_A[A] = field.grad_mean[A] + x[2 + A] * mean_x - g.mean(x[0], x[1]) * dv.A[A] +
             lower.commutator[A][0] * p + lower.commutator[A][1] * v.Q -
             (g.b * g.damping) * (v.A[A] - t[2 + A] * U_t);
  }

  // Where D_A is not tangent to the slice, one scalar z couples the three. Nothing cancels in it.
  const Four<Expr> t_up = frame.raise(t);
  const Expr normal = g.mean(t[0], t[1]);
  const Expr tilt = frame.m * (t_up[2] * t[2] + t_up[3] * t[3]);
  const Expr scale = 1 / (normal * (t[0] * t[1] - tilt));
  const Expr of_A = scale * t[0] * t[1] * frame.m;
  const Expr of_null = scale * tilt;
  const Complex z = (of_A * t_up[2]) * r_A[0] + (of_A * t_up[3]) * r_A[1] +
                    (g.a * of_null * t[0]) * r_p + (g.b * of_null * t[1]) * r_Q;
  const Complex Q_t = (1 / t[0]) * (r_Q + z);
  const Complex p_t = (1 / t[1]) * (r_p + z);
  Local rate{U_t, g.W * p_t, Q_t, {}};
  for (int A = 0; A < 2; ++A) rate.A[A] = (1 / normal) * (r_A[A] + t[2 + A] * g.mean(p_t, Q_t));
  return rate;
}

}  // namespace scriplus::detail
