// A massless scalar field coupled to gravity: box chi = 0 and R_ab = 8 pi d_a chi d_b chi. It uses
// the public builder alone, and shows how to add matter; see docs/matter.md.
#pragma once

#include <numbers>

#include "scriplus/systems/einstein/initial_data/matter_data.hpp"
#include "scriplus/systems/einstein/matter.hpp"

namespace scriplus::einstein {

inline constexpr Field<"chi"> chi;

// Any constraint addition, plus the scalar's stress. That is simplest with its trace reversed.
template <ConstraintAddition Addition = UglyAddition>
struct WithScalar {
  Addition addition{};

  constexpr FourByFour<Expr> operator()(Scope& scope, const Curvature& geometry,
                                        const Four<Expr>& Z) const {
    FourByFour<Expr> W = addition(scope, geometry, Z);
    const Four<Expr> d_chi = scope.gradient(scope(chi));
    for (int H = 0; H < 4; ++H) {
      for (int K = 0; K < 4; ++K) W[H][K] += 8 * std::numbers::pi * (d_chi[H] * d_chi[K]);
    }
    return W;
  }
};

// The settling gauge under another name: every gauge takes the flux of its system's matter.
struct ScalarGauge : SettlingGauge {};

// Traced only where it is named.
template <Gauge G = ScalarGauge>
inline constexpr System with_scalar = equations(G{}, WithScalar<>{}, slices, good(chi));

// The scalar with this value and time derivative, for the constraint solver.
inline MatterData scalar_data(Profile profile) {
  return {{{chi, std::move(profile)}},
          [](const MatterPoint& at) { return MatterDensities::of_scalar(at.fields[0]); }};
}

}  // namespace scriplus::einstein
