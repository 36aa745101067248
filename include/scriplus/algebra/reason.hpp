// A computed message as a template argument. A compiler of C++20 cannot print such a message in a
// static_assert, but it prints the arguments of the template in which the assertion fails.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

#include "scriplus/algebra/text.hpp"

namespace scriplus::detail {

// clang shortens a long string there, so it gets the message in pieces.
#ifdef __clang__
inline constexpr std::size_t longest_piece = 35;
#else
inline constexpr std::size_t longest_piece = sizeof(Message);
#endif

template <std::size_t size>
struct Reason {
  static constexpr bool empty = size == 0;
  static constexpr std::size_t pieces = size / longest_piece + 1;
  static constexpr std::size_t width = std::min(size, longest_piece);
  char text[pieces][width + 1]{};

  // Spaces fill the last piece, which would otherwise be printed as numbers.
  constexpr explicit Reason(std::string_view words) {
    for (std::size_t k = 0; k < pieces * width; ++k) {
      text[k / longest_piece][k % longest_piece] = k < size ? words[k] : ' ';
    }
  }
};

template <const Message& message>
constexpr auto as_reason() {
  return Reason<message.view().size()>(message.view());
}

}  // namespace scriplus::detail
