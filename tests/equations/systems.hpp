// Systems made at run time, which costs the compiler nothing.
#pragma once

#include <memory>

#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

namespace scriplus::testing {

template <class... Parts>
std::unique_ptr<System> made(const Parts&... parts) {
  return std::unique_ptr<System>(new System(compose(parts...)));
}

template <class... Equations>
std::unique_ptr<System> flat(const Equations&... equations) {
  return made(Minkowski{}, Hyperboloidal{}, equations...);
}

// A seeded number between -1 and 1 for each symbol.
inline double arbitrary(scriplus::detail::Symbol symbol, unsigned seed = 0) {
  const auto bits = scriplus::detail::modular::random(symbol.code() + (std::uint64_t{seed} << 32));
  return static_cast<double>(bits % 2049) / 1024 - 1;
}

inline bool holds(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

}  // namespace scriplus::testing
