// The right-hand side of a system at a point, expanded into straight-line code.
#pragma once

#include <utility>

#include "scriplus/kernel/arithmetic.hpp"
#include "scriplus/kernel/frozen.hpp"

namespace scriplus::detail {

// Straight-line code pays only with optimisation, and takes many minutes to compile with a
// sanitizer.
#if !defined(__OPTIMIZE__) || defined(__SANITIZE_ADDRESS__) || defined(SCRIPLUS_INTERPRET)
inline constexpr bool expand_kernels = false;
#else
inline constexpr bool expand_kernels = true;
#endif

// One instantiation per operation, not per step, and no pack is const: either would multiply the
// compile time, and the second loses the fused multiply-adds.
template <Op op, bool store, class V>
[[gnu::always_inline]] inline void execute(V* v, const V* in, const V* coefficients, V* out, int to,
                                           int a, int b) {
  if constexpr (store) {
    out[to] = b == 0 ? V(0) : b < 0 ? -v[a] : v[a];
  } else if constexpr (op == Op::number) {
    v[to] = coefficients[a];
  } else if constexpr (op == Op::symbol) {
    v[to] = b != 0 ? held(in[a]) : in[a];
  } else if constexpr (op == Op::add) {
    v[to] = v[a] + v[b];
  } else if constexpr (op == Op::subtract) {
    v[to] = v[a] - v[b];
  } else if constexpr (op == Op::multiply) {
    v[to] = v[a] * v[b];
  } else if constexpr (op == Op::negate) {
    v[to] = -v[a];
  } else {
    v[to] = function<op>(v[a], v[b]);
  }
}

template <const FrozenProgram& program, class V, int... i>
[[gnu::always_inline]] inline void expand(const V* in, const V* coefficients, V* out,
                                          std::integer_sequence<int, i...>) {
  V v[program.slots + 1];
  // A braced list, since a fold over thousands of steps would pass the limit on nesting.
  [[maybe_unused]] const int in_order[] = {
      0, (execute<program.steps[i].op, program.steps[i].store>(
              v, in, coefficients, out, std::integral_constant<int, program.steps[i].to>::value,
              std::integral_constant<int, program.steps[i].a>::value,
              std::integral_constant<int, program.steps[i].b>::value),
          0)...};
}

// Point j reads in[j * inputs ...] and coefficients[j * stride ...], and writes out[j * outputs
// ...].
template <class V>
using Kernel = void (*)(const V* in, const V* coefficients, int stride, V* out, int points);

template <const FrozenProgram& program, class V>
void kernel(const V* __restrict in, const V* __restrict coefficients, int stride, V* __restrict out,
            int points) {
  // Coefficients that are the same at every point can stay in registers.
  constexpr bool angular = program.angular;
  constexpr int inputs = program.inputs, outputs = program.outputs;
  for (int j = 0; j < points;
       ++j, in += inputs, coefficients += angular ? stride : 0, out += outputs) {
    expand<program>(in, coefficients, out, std::make_integer_sequence<int, program.steps.size()>());
  }
}

template <class V>
struct Expansion {
  Kernel<V> kernel;
  const Needs& needs;
  unsigned width = sizeof(V);

  // A shared library may hide its widths from the rest of the program, and still hand this out.
  [[nodiscard]] const Needs& checked_needs() const {
    require_one_width(width | static_cast<unsigned>(sizeof(V)));
    return needs;
  }
};

template <const FrozenProgram& program, class V>
inline constexpr Expansion<V> expansion{kernel<program, V>, needs_of<program>};

}  // namespace scriplus::detail
