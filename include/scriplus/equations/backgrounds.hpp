// A background is a function of the scope that returns the metric. It may hold the fields
// themselves.
#pragma once

#include "scriplus/equations/field.hpp"

namespace scriplus {
namespace detail {

// The gradient of scope.direction(axis) on the unit sphere. It needs no frame.
constexpr Complex direction_gradient(Scope& scope, int axis) {
  Graph& graph = ScopeAccess::system(scope).graph;
  return {leaf(graph, {Sort::direction, axis, 1}), leaf(graph, {Sort::direction, axis, 2})};
}

}  // namespace detail

template <class T>
concept Background = requires(const T& background, Scope& scope) {
  { background(scope) } -> std::same_as<Metric>;
};

struct Minkowski {
  constexpr Metric operator()(Scope& scope) const { return {.Rc = scope.radius()}; }
};

// In Kerr-Schild coordinates, which cross the horizon.
struct Schwarzschild {
  Parameter mass = 1;

  template <class T>
  static constexpr BasicMetric<T> metric(const T& R, const Expr& M) {
    return {.Rc = R, .C_plus = 1 - T(4 * M) / (R + T(2 * M))};
  }
  constexpr Metric operator()(Scope& scope) const { return metric(scope.radius(), scope(mass)); }
};

}  // namespace scriplus
