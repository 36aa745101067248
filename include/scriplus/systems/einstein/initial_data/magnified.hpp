// An expression in weak fields, without the round-off of the background that they are added to.
#pragma once

#include <cmath>
#include <limits>

#include "scriplus/equations/terms.hpp"

namespace scriplus::detail::initial_data {

// Where the fields are tiny it is evaluated for larger ones, and scaled back along a parabola.
// Elsewhere it is left as it is. It may hold first derivatives.
template <std::floating_point Real>
auto magnified(const auto& expression) {
  return term([=](Scope& scope) {
    Traced& system = ScopeAccess::system(scope);
    const auto epsilon = static_cast<double>(std::numeric_limits<Real>::epsilon());
    Expr size = epsilon * epsilon;
    for (const FieldEntry& field : system.fields) {
      for (int c = field.first; c < field.first + field.components() && !field.ordinary; ++c) {
        const Expr u = leaf(system.graph, {Sort::field, c});
        size += u * u + scope.derivative(1, u) * scope.derivative(1, u);
      }
    }
    const auto times = [&](const Expr& factor) {
      return Substitution(system.graph, on_fields, [&](Symbol symbol) {
        return factor * leaf(system.graph, symbol);
      })(scope(expression));
    };
    const Expr factor = 1 + std::cbrt(epsilon) / sqrt(size), own = times(0);
    return own +
           (4 * (factor - 1) * (times(factor / 2) - own) + (2 - factor) * (times(factor) - own)) /
               (factor * factor);
  });
}

}  // namespace scriplus::detail::initial_data
