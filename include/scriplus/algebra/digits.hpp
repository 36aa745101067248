// Numbers as text, with a decimal point in every locale.
#pragma once

#include <charconv>
#include <string>

namespace scriplus::detail {

// As printf's %.8g would give them in the C locale.
inline std::string digits_of(long double x) {
  char text[32];
  return {text, std::to_chars(text, text + sizeof text, x, std::chars_format::general, 8).ptr};
}

}  // namespace scriplus::detail
