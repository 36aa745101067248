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

// The hyperboloids T = t + W, with W = sqrt(width^2 + R^2), and the origin at x = 1. Both the
// slices and the weight W are smooth there. Light from the origin needs a time `width` to reach
// scri.
struct RegularOrigin {
  Parameter width = 1;
  Parameter mass = 0;  // adds 4 mass log(W / width) to T

  constexpr Slicing operator()(Scope& scope, const Expr& x) const {
    const Expr w = scope(width);
    return {.radius = w * (1 / x - x) / 2,
            .delay = w * x + 4 * scope(mass) * log((1 / x + x) / 2),
            .weight = sqrt(w * w + scope.radius() * scope.radius())};
  }
};

// T = t out to R = edge, and beyond it a hyperboloidal layer that light crosses in a time
// `thickness`. The origin is at x = 1. The map has three continuous derivatives at the edge, so a
// spectral grid needs an interface there.
struct Layer {
  Parameter edge = 4;
  Parameter thickness = 4;
  Parameter mass = 0;  // that of the background
  Parameter core = 1;  // the weight is sqrt(core^2 + R^2)
  // If false, the map has one continuous derivative. That is enough at an interface, and functions
  // of 1 / R then need fewer points.
  bool smooth = true;

  constexpr Slicing operator()(Scope& scope, const Expr& x) const {
    const Expr extent = scope(edge) + scope(thickness);
    const Expr rho = extent * (1 - x);  // equal to R inside the edge
    const Expr scaled = x * extent / scope(thickness);
    const Expr in_layer = step(1 - scaled);
    // 0 at scri, and 1 from the edge inwards.
    const Expr depth = in_layer * scaled + (1 - in_layer);
    // 1 - (1 - depth)^4, or the square, in factors that keep their digits at scri.
    const Expr Omega = depth * (2 - depth) * (smooth ? 1 + (1 - depth) * (1 - depth) : 1);
    return {.radius = rho / Omega,
            .delay = -rho - 4 * scope(mass) * log(Omega),
            .weight = sqrt(scope(core) * scope(core) + scope.radius() * scope.radius())};
  }
};

// Another map, with `shift` added to its height. That is an expression in n_x, n_y, n_z and R,
// which is bounded at scri and too gentle to make the slices timelike.
template <Map Base, Expression Shift>
struct Tilted {
  static_assert(Shift::spin == 0, "the shift of a height function must be a scalar");
  Base map;
  Shift shift;

  constexpr Slicing operator()(Scope& scope, const Expr& x) const {
    Slicing slicing = map(scope, x);
    detail::Traced& system = detail::ScopeAccess::system(scope);
    system.weight = (slicing.weight.is_zero() ? scope.radius() : slicing.weight).in(system.graph);
    detail::Substitution in_x(system.graph, detail::on(detail::Sort::radius),
                              [&](detail::Symbol) { return slicing.radius; });
    slicing.delay += in_x(scope(shift));
    return slicing;
  }
};
template <class Base, class Shift>
Tilted(Base, Shift) -> Tilted<Base, Shift>;

// Another map, with the areal radius Rc in the place of R.
template <Map Base>
struct Areal {
  Base map;

  constexpr Slicing operator()(Scope& scope, const Expr& x) const {
    Slicing slicing = map(scope, x);
    slicing.areal = true;
    return slicing;
  }
};
template <class Base>
Areal(Base) -> Areal<Base>;

}  // namespace scriplus
