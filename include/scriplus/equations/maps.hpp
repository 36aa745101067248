// Maps from (T, R) to hyperboloidal time t and a coordinate x that vanishes at scri and grows
// inwards.
#pragma once

#include "scriplus/equations/field.hpp"

namespace scriplus {

struct Slicing {
  Expr radius{};       // R, as a function of x
  Expr delay{};        // T - R - t, as a function of x and of scope.direction
  Expr weight{};       // what rescales the fields, as a function of scope.radius(); R if left out
  bool areal = false;  // the areal radius Rc takes the place of R in all three
};

template <class T>
concept Map = requires(const T& map, Scope& scope, Expr x) {
  { map(scope, x) } -> std::same_as<Slicing>;
};

// R = x^(-1 / (n - 1)), so that dR/dx grows like R^n, and T = t + R + 4 mass log R + lead x.
// It serves outside a sphere.
struct Hyperboloidal {
  Parameter n = 2;
  Parameter mass = 0;  // that of the background
  Parameter lead = 1;  // light from x = 1 needs about this much t to reach scri

  constexpr Slicing operator()(Scope& scope, const Expr& x) const {
    const Expr excess = scope(n) - 1;
    // With n = 1 nothing is compactified, and the checks say so.
    const Expr radius = excess.is_zero() ? -log(x) : pow(x, -1 / excess);
    return {.radius = radius, .delay = 4 * scope(mass) * log(radius) + scope(lead) * x};
  }
};

}  // namespace scriplus
