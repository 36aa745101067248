// The leaves of a graph.
#pragma once

#include "scriplus/symbolic/expr.hpp"

namespace scriplus::detail {

// Frame vectors are numbered psi, psib, D_1, D_2.
enum class Sort {
  parameter,
  coordinate,  // x, which vanishes at scri
  radius,      // R
  direction,   // Cartesian component `index` of the unit normal (slot 0) or of a dyad vector (1, 2)
  field,       // real component `index` of the fields
  first,       // its derivative along frame vector `slot`
  second,      // its Hessian on frame vectors slot / 4 <= slot % 4; see `box_slot`
  state,       // real plane `index` of the first-order variables
  slope,       // real plane `index` of their derivatives on the grid
  time,        // see `slice_time` and `retarded_time`
  prescribed   // real component `index` of the prescribed fields, or with slot 0 its rescaled value
};

// In place of the Hessian on (psi, psib) stands the contraction g^ab d_a d_b, which equations give.
inline constexpr int box_slot = 1;

constexpr Dependence on(Sort sort) { return 1U << static_cast<unsigned>(sort); }
inline constexpr Dependence on_position =
    on(Sort::coordinate) | on(Sort::radius) | on(Sort::direction);
inline constexpr Dependence on_fields = on(Sort::field) | on(Sort::first) | on(Sort::second);
inline constexpr Dependence on_grid = on(Sort::state) | on(Sort::slope);
// What a run is given anew at each stage, and all that a kernel therefore cannot tabulate.
inline constexpr Dependence on_given = on(Sort::time) | on(Sort::prescribed);
inline constexpr Dependence on_stage = on_grid | on_given;

struct Symbol {
  Sort sort;
  int index = 0;
  int slot = 0;

  [[nodiscard]] constexpr int code() const {
    return (index * 16 + slot) * 16 + static_cast<int>(sort);
  }
  static constexpr Symbol of(int code) {
    return {static_cast<Sort>(code % 16), code / 256, code / 16 % 16};
  }
  constexpr bool operator==(const Symbol&) const = default;
};

// Equations hold T as (T - R) + R, so that R cancels exactly in a retarded time. Kernels hold t.
inline constexpr Symbol slice_time{Sort::time, 0}, retarded_time{Sort::time, 1};

// An entry of the rotation by a pseudo-random quaternion, so that witnesses know that the normal
// and the dyad are orthonormal.
constexpr modular::Residue rotation_witness(int i, int j) {
  using namespace modular;
  const Residue w = modular::random(1001);
  const Residue v[] = {modular::random(1002), modular::random(1003), modular::random(1004)};
  const Residue vv = add(add(multiply(v[0], v[0]), multiply(v[1], v[1])), multiply(v[2], v[2]));
  Residue entry = multiply(2, multiply(v[i], v[j]));
  if (i == j) {
    entry = add(entry, add(multiply(w, w), negate(vv)));
  } else {
    const Residue turn = multiply(2, multiply(w, v[3 - i - j]));
    entry = add(entry, (j - i + 3) % 3 == 1 ? negate(turn) : turn);
  }
  return multiply(entry, reciprocal(add(multiply(w, w), vv)));
}

constexpr Expr leaf(Graph& graph, Symbol symbol) {
  const auto witness = symbol.sort == Sort::direction
                           ? rotation_witness(symbol.index, symbol.slot)
                           : modular::random(static_cast<std::uint64_t>(symbol.code()) << 20);
  return {graph, graph.symbol(symbol.code(), on(symbol.sort), witness)};
}

// The covariant derivative of a direction symbol along dyad vector A of the unit sphere.
constexpr Expr direction_derivative(Graph& graph, Symbol symbol, int A) {
  if (symbol.slot == 0) return leaf(graph, {Sort::direction, symbol.index, 1 + A});
  return symbol.slot == 1 + A ? -leaf(graph, {Sort::direction, symbol.index, 0}) : Expr();
}

}  // namespace scriplus::detail
