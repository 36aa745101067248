// Ordinary fields whose derivatives drive wave fields; see docs/checks.md.
//
// The gradient F_i of such a field f joins the variables. Let J_t and J_i be the derivatives of the
// wave fields along t and along the slice, as P, Q and A hold them, and k the derivative of the
// rate of f by J_t. If G_i = F_i - k J_i is merely transported, its square completes the
// symmetrizer.
#pragma once

#include "scriplus/reduction/characteristics.hpp"

namespace scriplus::detail {

// A state of the wave fields with U = 0, J_t = rate(f) and J_i = xi_i amplitude(f). These are the
// plane waves that obey the reduction constraints.
template <class Rate, class Amplitude>
constexpr std::vector<Expr> constrained_wave(Reduction& r, const Wavevector& xi, Rate rate,
                                             Amplitude amplitude) {
  return r.planes([&](int f) {
    if (r.system.fields[f].ordinary) return Local{};
    const auto along = [&](int H) {
      return r.t[H] * rate(f) + (r.x[H] * xi[0] + (H < 2 ? Expr() : xi[H - 1])) * amplitude(f);
    };
    return Local{{}, r.W * along(0), along(1), {along(2), along(3)}};
  });
}

// J_i of one field.
constexpr Complex spatial_derivative(const Reduction& r, const Local& v, int i) {
  const Expr scale = 1 / (r.t[0] * r.x[1] - r.t[1] * r.x[0]);
  const Complex p = (1 / r.W) * v.P;
  const Complex J_x = scale * (r.t[0] * v.Q - r.t[1] * p);
  if (i == 0) return J_x;
  return v.A[i - 1] - r.t[1 + i] * (scale * (r.x[1] * p - r.x[0] * v.Q)) - r.x[1 + i] * J_x;
}

// The principal part of d_t G_i beyond transport, on a state v of the wave fields, for the ordinary
// field in one plane. All of it comes from the kernel's own rates.
constexpr std::array<Expr, 3> prolongation_defect(Reduction& r, int plane, const Wavevector& xi,
                                                  const std::vector<Expr>& v) {
  const Expr rate = r.rates()[plane];
  const auto change = [&](const std::vector<Expr>& state) {
    return Derivative(r.graph, on(Sort::state),
                      [&](Symbol symbol) { return state[symbol.index]; })(rate);
  };
  const Expr advection = xi[0] * partial(r.graph, {Sort::slope, plane})(rate);
  const std::vector<Expr> Cv = principal_symbol(r, xi, v);
  const Expr rate_change = change(v);
  std::array<Expr, 3> defect;
  for (int i = 0; i < 3; ++i) {
    const auto moved = [&](int f) {
      return spatial_derivative(r, field_of(r, f, Cv), i) -
             advection * spatial_derivative(r, field_of(r, f, v), i);
    };
    defect[i] =
        xi[i] * rate_change - change(constrained_wave(r, xi, moved, [](int) { return Complex{}; }));
  }
  return defect;
}

// For each field, a wave field that needs its gradient, or -1. So does one that needs the gradient
// of an ordinary field whose rate holds it.
constexpr std::vector<int> gradient_users(Reduction& r) {
  const auto& fields = r.system.fields;
  std::vector<int> user(r.fields(), -1), pending;
  const auto alone = [&](int f) {
    std::vector<Expr> v(r.layout.planes());
    const Shape& shape = r.layout.shape(f, Role::U);
    for (int k = shape.first; k < shape.first + shape.planes; ++k)
      v[k] = leaf(r.graph, {Sort::state, k, 1});
    return v;
  };
  for (int f = 0; f < r.fields(); ++f) {
    if (!fields[f].ordinary) continue;
    const std::vector<Expr> image = principal_symbol(r, arbitrary_wavevector(r.graph), alone(f));
    for (int k = 0; k < r.layout.planes() && user[f] < 0; ++k) {
      const int driven = r.layout.variable_at(k).field;
      if (!fields[driven].ordinary && !image[k].is_zero()) user[f] = driven, pending.push_back(f);
    }
  }
  for (std::size_t next = 0; next < pending.size(); ++next) {
    const Complex rate = r.rates(pending[next]).U;
    for (int f = 0; f < r.fields(); ++f) {
      if (!fields[f].ordinary || user[f] >= 0) continue;
      const std::vector<Expr> v = alone(f);
      Derivative change(r.graph, on(Sort::state), [&](Symbol symbol) { return v[symbol.index]; });
      if (change(rate.re).is_zero() && change(rate.im).is_zero()) continue;
      user[f] = user[pending[next]], pending.push_back(f);
    }
  }
  return user;
}

constexpr Message check_ordinary_fields(Reduction& r) {
  const std::vector<int> user = gradient_users(r);
  for (int f = 0; f < r.fields(); ++f) {
    if (user[f] < 0) continue;
    const Wavevector xi = arbitrary_wavevector(r.graph);
    const std::vector<Expr> rates = symbolic_state(r, Sort::state, 1);
    const std::vector<Expr> amplitudes = symbolic_state(r, Sort::state, 2);
    const std::vector<Expr> v = constrained_wave(
        r, xi, [&](int u) { return field_of(r, u, rates).U; },
        [&](int u) { return field_of(r, u, amplitudes).U; });
    const Shape& shape = r.layout.shape(f, Role::U);
    for (int c = 0; c < shape.planes; ++c) {
      for (const Expr& defect : prolongation_defect(r, shape.first + c, xi, v)) {
        if (defect.is_zero()) continue;
        return Message::of("field ", r.system.fields[f].name.view(),
                           ": the system has no symmetrizer, since its rate holds a spatial ",
                           "derivative and a derivative of it drives field ",
                           r.system.fields[user[f]].name.view(),
                           "; use d_T alone in its rate, or give it a wave equation");
      }
    }
  }
  return {};
}

}  // namespace scriplus::detail
