// The standard slices, and what diagnostics and data need to know of a run's own.
#pragma once

#include <limits>
#include <stdexcept>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/equations/maps.hpp"
#include "scriplus/equations/terms.hpp"
#include "scriplus/systems/einstein/fields.hpp"

namespace scriplus {
namespace einstein {

// Slices t = T - R - 4 M log R, with x = 1 / R.
inline constexpr Hyperboloidal slices{.n = 2, .mass = M, .lead = 0};

}  // namespace einstein

namespace detail {

// dT/dR along those.
template <class Number>
Number standard_slope(const Number& inverse_radius) {
  return 1 + 4 * Number(einstein::M) * inverse_radius;
}

// The height of a system's slices, from its map: dT = dt + slope dR + tilt_A e^A. Both are
// functions of x and the direction, which a run can evaluate and `gradient_with_x` differentiate.
struct Height {
  Expr slope;
  std::array<Expr, 2> tilt;

  explicit Height(Scope& scope) {
    Traced& system = ScopeAccess::system(scope);
    if (system.areal) {
      throw std::invalid_argument(
          "the slices of an areal map move with the fields; use einstein::slices");
    }
    Graph& graph = system.graph;
    const Expr delay(graph, system.delay);
    auto d_x = partial(graph, {Sort::coordinate});
    slope = 1 + d_x(delay) / d_x(Expr(graph, system.radius));
    for (int A = 0; A < 2; ++A) {
      tilt[A] = Derivative(graph, on(Sort::direction), [&](Symbol symbol) {
        return direction_derivative(graph, symbol, A);
      })(delay);
    }
  }

  // On the frame.
  [[nodiscard]] Four<Expr> dt(const Frame& frame) const {
    Four<Expr> result;
    for (int H = 0; H < 4; ++H) {
      result[H] = frame.T[H] - slope * frame.R[H] - (H < 2 ? Expr() : tilt[H - 2]);
    }
    return result;
  }
};

// The scope's gradient, as a function object that also takes expressions in x.
inline auto gradient_with_x(Scope& scope) {
  Traced& system = ScopeAccess::system(scope);
  Graph& graph = system.graph;
  const Expr dR_dx = partial(graph, {Sort::coordinate})(Expr(graph, system.radius));
  const auto along = [&](int H) {
    return Derivative(graph, on_position | on_fields, [&scope, &graph, dR_dx, H](Symbol symbol) {
      return symbol.sort == Sort::coordinate ? scope.frame().R[H] / dR_dx
                                             : scope.derivative(H, leaf(graph, symbol));
    });
  };
  return [d = std::array{along(0), along(1), along(2), along(3)}](const Expr& f) mutable {
    return Four<Expr>{d[0](f), d[1](f), d[2](f), d[3](f)};
  };
}

// The functions below take any run. They ask it anew each time, since its grid may change.

// Whether x = 1 / R, where R is not the areal radius.
bool has_inverse_radius(auto& run) {
  using Real = decltype(run.time());
  bool areal = false;
  const auto inverse = run.evaluate(term([&](Scope& scope) {
    areal = ScopeAccess::system(scope).areal;
    return 1 / scope.radius();
  }));
  for (int i = 0; i < run.radii() && !areal; ++i) {
    const Real error = std::abs(inverse(0, 0, i) - run.x(i));
    if (!is_finite(error) || error > 64 * std::numeric_limits<Real>::epsilon()) return false;
  }
  return !areal;
}

// Whether the map is einstein::slices, with the run's parameters and in every direction.
bool has_standard_slices(auto& run) {
  if (!has_inverse_radius(run)) return false;
  for (int i = 0; i < run.radii(); ++i) {
    for (int point = 0; point < run.points(); ++point) {
      const auto event = run.event(i, point);
      const long double delay = event.retarded.value - event.t.value;
      const long double error = delay - 4 * einstein::M * std::log(event.R.value);
      if (!is_finite(error) || std::abs(error) > 1e-12L * (1 + std::abs(event.t.value)))
        return false;
    }
  }
  return true;
}

}  // namespace detail
}  // namespace scriplus
