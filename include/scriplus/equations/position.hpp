// Calculus for functions of position alone. Scope::derivative applies the chain rule at the leaves,
// where the frame brings in the fields. Here it is applied last, so that all the rest holds no
// field and is tabulated once, outside the kernel.
#pragma once

#include "scriplus/equations/backgrounds.hpp"

namespace scriplus {

// It needs no frame, so a background may use it. It is large: make one and keep it.
class Position {
 public:
  constexpr explicit Position(Scope& scope)
      : system_(detail::ScopeAccess::system(scope)), graph_(system_.graph) {}

  // The gradient of scope.direction(axis) on the unit sphere.
  static constexpr Complex direction_gradient(Scope& scope, int axis) {
    return detail::direction_gradient(scope, axis);
  }

  constexpr Expr d_R(const Expr& x) {
    require_position(x);
    auto rule = [](detail::Symbol) { return Expr(1); };
    return {graph_, differentiate(graph_, x.in(graph_), on(detail::Sort::radius), radial_, rule)};
  }

  // Along dyad vector A = 0 or 1, and covariant on the unit sphere.
  constexpr Expr d_angle(int A, const Expr& x) {
    require_position(x);
    auto rule = [&](detail::Symbol symbol) { return direction_derivative(graph_, symbol, A); };
    return {graph_,
            differentiate(graph_, x.in(graph_), on(detail::Sort::direction), angular_[A], rule)};
  }

  // A jet without its box, where that is not used. The frame must outlive it.
  constexpr Jet first_jet(const Frame& frame, const Expr& x) {
    Jet result(x);
    result.frame = &frame;
    for (int H = 0; H < 4; ++H) result.d[H] = frame.R[H] * d_R(x) + (H < 2 ? 0 : d_angle(H - 2, x));
    return result;
  }

  // The same as scope.jet(x), for any frame.
  constexpr Jet jet(const Frame& frame, const Expr& x) {
    Jet result = first_jet(frame, x);
    const Expr slope = d_R(x);
    const Expr across[] = {d_angle(0, x), d_angle(1, x)};
    const Four<Expr> up = frame.raise(frame.R);
    result.box = Frame::contract(up, frame.R) * d_R(slope) +
                 frame.s[0][1] * (d_angle(0, across[1]) + d_angle(1, across[0]));
    for (int A = 0; A < 2; ++A) {
      result.box += up[2 + A] * (2 * d_R(across[A])) + frame.s[A][A] * d_angle(A, across[A]);
    }
    return result;
  }

 private:
  constexpr void require_position(const Expr& x) {
    if ((graph_.depends(x.in(graph_)) & (detail::on_fields | detail::on_given)) == 0) return;
    system_.refuse("Position: it is given a field, the time T or a prescribed field, but ",
                   "differentiates functions of position alone; use the scope's own derivative");
  }

  detail::Traced& system_;
  detail::Graph& graph_;
  detail::Memo radial_{}, angular_[2]{};
};

}  // namespace scriplus
