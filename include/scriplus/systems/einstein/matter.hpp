// Einstein's equations with matter, from one statement of its stress tensor; see docs/matter.md.
#pragma once

#include <numbers>

#include "scriplus/systems/einstein/equations.hpp"

namespace scriplus::einstein {

// A stress gives T_ab on the frame, from the scope and g_ab on the frame.
template <class T>
concept Stress = requires(const T& stress, Scope& scope, const FourByFour<Expr>& g) {
  { stress(scope, g) } -> std::same_as<FourByFour<Expr>>;
};

// Any constraint addition, plus 8 pi times the trace-reversed stress.
template <Stress Tensor, ConstraintAddition Addition = UglyAddition>
struct WithStress {
  Tensor stress{};
  Addition addition{};

  constexpr FourByFour<Expr> operator()(Scope& scope, const Curvature& geometry,
                                        const Four<Expr>& Z) const {
    FourByFour<Expr> g, W = addition(scope, geometry, Z);
    for (int H = 0; H < 4; ++H) {
      for (int K = 0; K < 4; ++K) g[H][K] = geometry.g[H][K].value;
    }
    const FourByFour<Expr> T_ab = stress(scope, g);
    Expr trace;
    for (int H = 0; H < 4; ++H) trace += scope.frame().raise(T_ab[H])[H];
    for (int H = 0; H < 4; ++H) {
      for (int K = 0; K < 4; ++K) {
        W[H][K] += 8 * std::numbers::pi * (T_ab[H][K] - 0.5 * trace * g[H][K]);
      }
    }
    return W;
  }
};

// G_ab = 8 pi T_ab. The further statements are the equations of the matter itself.
template <Gauge G, Stress Tensor, ConstraintAddition Addition, Map Slices>
constexpr System with_matter(const G& gauge, const Tensor& stress, const Addition& addition,
                             const Slices& map, const auto&... further) {
  return equations(gauge, WithStress<Tensor, Addition>{stress, addition}, map, further...);
}

// With the standard constraint addition and slices.
template <Gauge G, Stress Tensor>
constexpr System with_matter(const G& gauge, const Tensor& stress,
                             const detail::Statement auto&... further) {
  return with_matter(gauge, stress, UglyAddition{}, slices, further...);
}

}  // namespace scriplus::einstein
