// The symbols for one field's variables and for their derivatives on the grid. Making them adds the
// channels that they need to the layout.
#pragma once

#include "scriplus/reduction/layout.hpp"
#include "scriplus/reduction/slices.hpp"

namespace scriplus::detail {

class FieldSymbols {
  // clang needs a member template defined before a constant expression in the class can call it.
  // The gradient of a weighted sum of variables.
  constexpr std::array<Complex, 2> gradient(std::same_as<Part> auto... sum) {
    const Complex up = channel(spin_ + 1, 2, {Part{sum.of, Act::eth, sum.weight}...});
    if (spin_ == 0) return from_ladder(spin_, up, {});
    return from_ladder(spin_, up,
                       channel(spin_ - 1, 2, {Part{sum.of, Act::ethbar, sum.weight}...}));
  }

 public:
  Local value, slope;
  std::array<Complex, 2> grad_U;
  std::array<Complex, 2> grad_mean;  // of a P / W + b (Q + damping U)
  Complex trace, plus, cross;        // d_1 A_1 + d_2 A_2, d_1 A_1 - d_2 A_2, d_1 A_2 + d_2 A_1

  constexpr FieldSymbols(Traced& system, Layout& layout, int f, const SliceGeometry& g)
      : graph_(&system.graph), layout_(&layout), field_(f), spin_(system.fields[f].spin) {
    value = unpack(system, layout, f, [&](int k) { return leaf(*graph_, {Sort::state, k}); });
    slope = unpack(system, layout, f, [&](int k) { return leaf(*graph_, {Sort::slope, k}); });
    grad_U = gradient(part(Role::U, 1));
    if (system.fields[f].ordinary) return;
    grad_mean =
        gradient(part(Role::P, g.a / g.W), part(Role::Q, g.b), part(Role::U, g.b * g.damping));
    const int s = spin_;
    const Complex raised = channel(s + 2, 2, {part(Role::up, 1, Act::eth)});
    const Complex lowered = s == 0 ? raised : channel(s - 2, 2, {part(Role::down, 1, Act::ethbar)});
    const std::array<Complex, 2> trace_free = from_ladder(s, raised, lowered);
    plus = trace_free[0], cross = trace_free[1];
    trace =
        s == 0 ? channel(0, 1, {part(Role::up, 1, Act::ethbar)})
               : channel(s, 2, {part(Role::up, 0.5, Act::ethbar), part(Role::down, 0.5, Act::eth)});
  }

  // For a and b that hold the fields, and so cannot be applied before the transform.
  constexpr void transform_separately(const SliceGeometry& g) {
    const auto grad_p = gradient(part(Role::P, 1 / g.W));
    const auto grad_Q = gradient(part(Role::Q, 1));
    for (int A = 0; A < 2; ++A) {
      grad_mean[A] = g.a * grad_p[A] + g.b * (grad_Q[A] + g.damping * grad_U[A]);
    }
  }

  // The symmetric part of d_A A_B.
  [[nodiscard]] constexpr Complex symmetric_gradient(int A, int B) const {
    if (A != B) return 0.5 * cross;
    return 0.5 * (A == 0 ? trace + plus : trace - plus);
  }

 private:
  constexpr Part part(Role role, const Expr& weight, Act act = Act::value) {
    return {layout_->shape(field_, role), act, weight.in(*graph_)};
  }
  constexpr Complex channel(int spin, int planes, std::initializer_list<Part> parts) {
    return symbols_of(*graph_, Sort::slope, layout_->add_channel(spin, planes, parts));
  }

  Graph* graph_;
  Layout* layout_;
  int field_, spin_;
};

}  // namespace scriplus::detail
