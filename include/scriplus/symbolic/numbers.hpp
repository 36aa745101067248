// Evaluation in the widest floating-point type. Far out, coefficients are small differences of
// terms near 1, which a double would lose.
#pragma once

#include <array>

#include "scriplus/algebra/elementary.hpp"
#include "scriplus/symbolic/tape.hpp"

namespace scriplus::detail {

#ifdef __SIZEOF_FLOAT128__
__extension__ using Wide = __float128;
#else
using Wide = long double;
#endif

struct Elementary {
  static constexpr Wide zero() { return 0; }
  static constexpr Wide number(double x) { return x; }
  static constexpr Wide apply(Op op, Wide x, Wide y) {
    const auto narrow = static_cast<long double>(x);
    switch (op) {
      case Op::reciprocal: return x == 0 && std::is_constant_evaluated() ? Wide(1e300) : 1 / x;
      case Op::sqrt: {
        const Wide root = elementary::sqrt(narrow);
        return root == 0 ? root : (root + x / root) / 2;
      }
      case Op::log: return elementary::log(narrow);
      case Op::exp: return elementary::exp(narrow);
      case Op::sin: return elementary::sin(narrow);
      case Op::cos: return elementary::cos(narrow);
      case Op::power: return elementary::pow(narrow, static_cast<long double>(y));
      default: return x > 0 ? 1 : 0;
    }
  }
};

using WideEvaluator = Evaluator<Wide, Elementary>;

// A place on a slice, with the sines and cosines of its angles.
struct Place {
  Wide x = 0, radius = 0;
  long double cos_theta = 0.6L, sin_theta = 0.8L, cos_phi = 1, sin_phi = 0;

  [[nodiscard]] constexpr long double direction(int axis, int vector) const {
    const long double dyad[3][3] = {{sin_theta * cos_phi, sin_theta * sin_phi, cos_theta},
                                    {cos_theta * cos_phi, cos_theta * sin_phi, -sin_theta},
                                    {-sin_phi, cos_phi, 0}};
    return dyad[vector][axis];
  }
};

// The values of symbols at a place where all fields vanish.
constexpr auto at(const Place& place, std::span<const double> parameters) {
  return [place, parameters](Symbol symbol) -> Wide {
    switch (symbol.sort) {
      case Sort::parameter: return parameters[symbol.index];
      case Sort::coordinate: return place.x;
      case Sort::radius: return place.radius;
      case Sort::direction: return place.direction(symbol.index, symbol.slot);
      default: return 0;
    }
  };
}

constexpr double value_of(Graph& graph, const Expr& x, std::span<const double> parameters,
                          const Place& place = {}) {
  const std::array outputs{x};
  return static_cast<double>(WideEvaluator(graph, outputs)(at(place, parameters))[0]);
}

}  // namespace scriplus::detail
