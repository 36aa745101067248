// Sources that are compiled with different vector flags lay out their data differently, under the
// same names, and the linker mixes their functions freely. So a program must have one width.
#pragma once

#include <stdexcept>
#include <string>

namespace scriplus::detail {

// The sizes of the vectors of this program's sources, in bytes. Each is one bit.
inline unsigned vector_widths = 0;

// A source that names this adds its width before main. The linker keeps one copy for each width.
template <class V>
inline const bool width_noted = (vector_widths |= sizeof(V)) != 0;

inline void require_one_width(unsigned widths) {
  if ((widths & (widths - 1)) == 0) return;
  std::string message = "parts of this program are compiled for vectors of";
  for (unsigned bytes = 1; widths != 0; bytes *= 2, widths /= 2) {
    if (widths % 2 != 0) message += " " + std::to_string(8 * bytes) + (widths > 1 ? " and" : "");
  }
  throw std::invalid_argument(
      message + " bits; compile all sources that use scriplus with the same -march and -m flags");
}

}  // namespace scriplus::detail
