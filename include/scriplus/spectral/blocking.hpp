// Loops cut into blocks of a size known at compile time, so that a block's sums stay in registers.
#pragma once

#include <utility>

namespace scriplus::detail {

#if defined(__AVX512F__) || defined(__aarch64__)
inline constexpr int vector_registers = 32;
#else
inline constexpr int vector_registers = 16;
#endif

// Calls body.operator()<n>(start) on blocks of n = Size that cover [from, to); the last may be
// less.
template <int Size, class Body>
[[gnu::always_inline]] inline void for_blocks(int from, int to, const Body& body) {
  for (; from + Size <= to; from += Size) body.template operator()<Size>(from);
  [&]<int... Less>(std::integer_sequence<int, Less...>) {
    ((to - from == Less + 1 ? body.template operator()<Less + 1>(from) : void()), ...);
  }(std::make_integer_sequence<int, Size - 1>{});
}

}  // namespace scriplus::detail
