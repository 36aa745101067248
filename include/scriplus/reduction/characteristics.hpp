// The principal symbol of the reduced system, its characteristic fields and its symmetrizer.
#pragma once

#include "scriplus/reduction/reduction.hpp"

namespace scriplus::detail {

// A covector on the slice: its components on dx and on the dyad.
using Wavevector = std::array<Expr, 3>;

constexpr Wavevector arbitrary_wavevector(Graph& graph) {
  Wavevector xi;
  for (int i = 0; i < 3; ++i) xi[i] = leaf(graph, {Sort::state, i, 3});
  return xi;
}

// The planes of one sort of symbol, which then stand for an arbitrary state.
constexpr std::vector<Expr> symbolic_state(Reduction& reduction, Sort sort, int slot = 0) {
  std::vector<Expr> planes;
  for (int k = 0; k < reduction.layout.planes(); ++k) {
    planes.push_back(leaf(reduction.graph, {sort, k, slot}));
  }
  return planes;
}

constexpr Local field_of(const Reduction& reduction, int f, const std::vector<Expr>& planes) {
  return unpack(reduction.system, reduction.layout, f, [&](int k) { return planes[k]; });
}

// The principal symbol on a state v: how the kernel's rates change when each gradient gains xi v.
constexpr std::vector<Expr> principal_symbol(Reduction& reduction, const Wavevector& xi,
                                             const std::vector<Expr>& v) {
  std::vector<Expr> change(reduction.layout.slopes());
  for (const Channel& channel : reduction.layout.channels) {
    if (channel.sort != Sort::slope) continue;
    Complex sum;
    for (const Part& part : channel.parts) {
      const Complex factor = part.act == Act::radial
                                 ? Complex{xi[0]}
                                 : Complex{xi[1], part.act == Act::eth ? xi[2] : -xi[2]};
      const Complex value{v[part.of.first], part.of.planes == 2 ? v[part.of.first + 1] : Expr()};
      sum = sum + Expr(reduction.graph, part.weight) * (factor * value);
    }
    for (int c = 0; c < channel.shape.planes; ++c) change[channel.shape.first + c] = sum[c];
  }
  Derivative linearised(reduction.graph, on(Sort::slope),
                        [&](Symbol symbol) { return change[symbol.index]; });
  std::vector<Expr> result = reduction.rates();
  for (Expr& rate : result) rate = linearised(rate);
  return result;
}

// Speeds towards scri, -dx/dt, of surfaces of constant x. All wave fields share them.
struct Speeds {
  Expr outgoing, incoming;  // the two null ones
  Expr transverse;          // twice over, for A_A
  Expr of_U;

  constexpr explicit Speeds(const Reduction& r) {
    transverse = -r.mean(r.x[0], r.x[1]) / r.mean(r.t[0], r.t[1]);
    of_U = -r.x[1] / r.t[1];
    outgoing = -r.x[0] / r.t[0], incoming = of_U;
    if (r.t[2].is_zero() && r.t[3].is_zero() && r.x[2].is_zero() && r.x[3].is_zero()) return;
    // speed dt + dx is null
    const Expr tt = r.frame.dot(r.t, r.t), tx = r.frame.dot(r.t, r.x), xx = r.frame.dot(r.x, r.x);
    const Expr root = sqrt(tx * tx - tt * xx);
    outgoing = (-tx - root) / tt, incoming = (-tx + root) / tt;
  }
};

// The outgoing, transverse and incoming parts of a state v, summed with weights. They are given in
// the variables P, Q + damping U and A, which do not see U.
constexpr std::vector<Expr> characteristic_parts(Reduction& reduction, const std::vector<Expr>& v,
                                                 const std::array<Expr, 3>& weights) {
  const auto& fields = reduction.system.fields;
  const std::vector<Expr> wave = reduction.planes([&](int f) {
    const Local u = field_of(reduction, f, v);
    return fields[f].ordinary ? Local{} : Local{{}, u.P, u.Q + reduction.damping * u.U, u.A};
  });
  const auto symbol = [&](const std::vector<Expr>& state) {
    const std::vector<Expr> image = principal_symbol(reduction, {1, 0, 0}, state);
    return reduction.planes([&](int f) {
      Local u = field_of(reduction, f, image);
      u.Q = u.Q + reduction.damping * u.U, u.U = {};
      return u;
    });
  };
  const std::vector<Expr> once = symbol(wave);
  const std::vector<Expr> twice = symbol(once);

  // The sum is the quadratic in the symbol that takes these weights at the three speeds.
  const Speeds speeds(reduction);
  const Expr speed[] = {speeds.outgoing, speeds.transverse, speeds.incoming};
  Expr polynomial[3];
  for (int i = 0; i < 3; ++i) {
    const Expr &second = speed[(i + 1) % 3], &third = speed[(i + 2) % 3];
    const Expr weight = weights[i] / ((speed[i] - second) * (speed[i] - third));
    polynomial[0] += weight * second * third;
    polynomial[1] -= weight * (second + third);
    polynomial[2] += weight;
  }
  std::vector<Expr> projected(v.size());
  for (std::size_t k = 0; k < v.size(); ++k) {
    projected[k] = polynomial[0] * wave[k] + polynomial[1] * once[k] + polynomial[2] * twice[k];
  }
  return projected;
}

// The part of a state v that moves towards scri. A field with no speed is shared equally.
constexpr std::vector<Expr> outward_part(Reduction& reduction, const std::vector<Expr>& v) {
  const auto& fields = reduction.system.fields;
  const Speeds speeds(reduction);
  const auto positive = [&](const Expr& speed) { return step(speed + reduction.scope(0)); };
  const std::vector<Expr> projected = characteristic_parts(
      reduction, v,
      {positive(speeds.outgoing), positive(speeds.transverse), positive(speeds.incoming)});
  return reduction.planes([&](int f) {
    Local u = field_of(reduction, f, projected);
    u.U = (fields[f].ordinary ? Expr(0.5) : step(speeds.of_U)) * field_of(reduction, f, v).U;
    u.Q = u.Q - reduction.damping * u.U;
    return u;
  });
}

// The symmetric form of one field's P, Q and A on the covector xi. On dt it is the symmetrizer, and
// twice the energy per unit r and solid angle. On dr it is twice the flux.
constexpr Expr energy_form(const Reduction& r, const Four<Expr>& xi, const Local& v,
                           const Local& w) {
  const auto dot = [](const Complex& x, const Complex& y) { return x.re * y.re + x.im * y.im; };
  const Complex v_p = (1 / r.W) * v.P, w_p = (1 / r.W) * w.P;
  const Four<Expr> up = r.frame.raise(xi);
  Expr angular;
  for (int A = 0; A < 2; ++A) {
    angular -= up[2 + A] * (dot(v.A[A], r.mean(w_p, w.Q)) + dot(w.A[A], r.mean(v_p, v.Q)));
    for (int B = 0; B < 2; ++B) {
      angular += r.mean(xi[0], xi[1]) * r.frame.s[A][B] * dot(v.A[A], w.A[B]);
    }
  }
  return r.b * xi[0] * dot(v.Q, w.Q) + r.a * xi[1] * dot(v_p, w_p) + r.frame.m * angular;
}

// The symmetrizer of all of a wave field's variables.
constexpr Expr symmetrizer(const Reduction& r, Local v, Local w) {
  v.Q = v.Q + r.damping * v.U, w.Q = w.Q + r.damping * w.U;
  return energy_form(r, r.t, v, w) + v.U.re * w.U.re + v.U.im * w.U.im;
}

// The symmetrizer on the slices of `time` is positive exactly where all of these are.
constexpr std::array<Expr, 6> positivity_margins(const Reduction& r, const Four<Expr>& time) {
  return {r.frame.m, time[1], time[0], -r.frame.m * r.frame.dot(time, time), r.a, r.b};
}

inline constexpr std::string_view margin_failures[] = {
    "the metric has the wrong signature, as E (C+ - C-) is not positive",
    "the slice is timelike, as t does not grow along incoming light rays",
    "the slice is timelike, as t does not grow along outgoing light rays",
    "the slice is timelike, as it tilts too much with angle",
    "the vector that transports A_A is not timelike, as C- is not negative",
    "the vector that transports A_A is not timelike, as C+ is not positive"};

}  // namespace scriplus::detail
