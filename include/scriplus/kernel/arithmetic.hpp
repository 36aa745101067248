// The functions of a tape, on a pack or on a plain number.
#pragma once

#include <array>
#include <cmath>

#include "scriplus/simd/pack.hpp"
#include "scriplus/symbolic/graph.hpp"

namespace scriplus::detail {

template <Op op, class V>
[[gnu::always_inline]] inline V function(V x, [[maybe_unused]] V y) {
  using std::cos, std::exp, std::log, std::pow, std::sin, std::sqrt;
  if constexpr (op == Op::reciprocal) return V(1) / x;
  if constexpr (op == Op::sqrt) return sqrt(x);
  if constexpr (op == Op::log) return log(x);
  if constexpr (op == Op::exp) return exp(x);
  if constexpr (op == Op::sin) return sin(x);
  if constexpr (op == Op::cos) return cos(x);
  if constexpr (op == Op::power) return pow(x, y);
  if constexpr (op == Op::step && std::floating_point<V>) return x > 0 ? 1 : 0;
  if constexpr (op == Op::step && !std::floating_point<V>) return select(x > V(0), V(1), V(0));
}

// For the interpreter. It takes the rare functions lane by lane: xsimd's own are slow to compile,
// and some do not compile at all without optimisation.
template <std::floating_point Real>
struct Arithmetic {
  using V = Pack<Real>;

  static V zero() { return V(Real(0)); }

  static V apply(Op op, V x, V y) {
    if (op == Op::reciprocal) return function<Op::reciprocal>(x, y);
    if (op == Op::sqrt) return function<Op::sqrt>(x, y);
    std::array<Real, lanes<Real>> a{}, b{};
    detail::store(a.data(), x);
    detail::store(b.data(), y);
    for (int k = 0; k < lanes<Real>; ++k) {
      a[k] = op == Op::log     ? function<Op::log>(a[k], b[k])
             : op == Op::exp   ? function<Op::exp>(a[k], b[k])
             : op == Op::sin   ? function<Op::sin>(a[k], b[k])
             : op == Op::cos   ? function<Op::cos>(a[k], b[k])
             : op == Op::power ? function<Op::power>(a[k], b[k])
                               : function<Op::step>(a[k], b[k]);
    }
    return load(a.data());
  }
};

}  // namespace scriplus::detail
