// The eleven real fields of Einstein's equations in dual-frame generalized harmonic gauge, and the
// metric that they make. Each is a deviation from Schwarzschild; see docs/einstein.md.
#pragma once

#include "scriplus/equations/backgrounds.hpp"
#include "scriplus/geometry/curvature.hpp"

namespace scriplus::einstein {

inline constexpr Field<"C+"> C_plus;
inline constexpr Field<"C-"> C_minus;
inline constexpr Field<"E"> E;
inline constexpr Field<"rho"> rho;            // Rc / R - 1
inline constexpr Field<"F1"> F1;              // the gauge driver
inline constexpr Field<"C+_A", 1> C_plus_A;   // over Rc
inline constexpr Field<"C-_A", 1> C_minus_A;  // over Rc
inline constexpr Field<"J", 2> J;             // R J at scri is the strain

// The mass of the background is the unit.
inline constexpr double M = 1;
// How fast the ugly fields are made to decay: most of them, and the areal radius.
inline constexpr Parameter p{"p", 5};
inline constexpr Parameter q{"q", 5};

// The metric that the fields make, as numbers or as jets: `lift` makes one of them from an Expr.
struct OnSchwarzschild {
  template <class Lift>
  static constexpr auto metric(Scope& scope, Lift lift) {
    auto g = Schwarzschild::metric(lift(scope.radius()), M);
    g.Rc = g.Rc + g.Rc * lift(scope(rho));
    g.C_plus = g.C_plus + lift(scope(C_plus));
    g.C_minus = g.C_minus + lift(scope(C_minus));
    g.E = g.E + lift(scope(E));
    for (int A = 0; A < 2; ++A) {
      g.C_plus_A[A] = g.Rc * lift(scope(C_plus_A)[A]);
      g.C_minus_A[A] = g.Rc * lift(scope(C_minus_A)[A]);
      g.J[A] = lift(scope(J)[A]);
    }
    return g;
  }
};

// The background on which the fields propagate is their own metric.
constexpr auto own_metric(const auto& variables) {
  return [variables](Scope& scope) -> Metric {
    return variables.metric(scope, [](const Expr& x) { return x; });
  };
}

constexpr BasicMetric<Jet> metric_jets(Scope& scope, const auto& variables) {
  return variables.metric(scope, [&](const Expr& x) { return scope.jet(x); });
}

}  // namespace scriplus::einstein
