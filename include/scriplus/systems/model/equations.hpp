// The good-bad-ugly model: three wave equations with the fall-off of Einstein's. See docs/model.md.
#pragma once

#include "scriplus/equations/compose.hpp"

namespace scriplus::model {

inline constexpr Field<"g"> g;
inline constexpr Field<"b"> b;
inline constexpr Field<"u"> u;
inline constexpr Field<"f"> f;  // the driver

// How fast the ugly field and the driver are made to decay.
inline constexpr Parameter p{"p", 3};

// R b grows like log R.
constexpr System equations(const Background auto& background, const Map auto& map) {
  return compose(background, map, good(g), bad(b, d_T(g) * d_T(g)), ugly(u, p));
}

// At scri d_T (R f) = -(R d_T g)^2, so the slow terms in the source of b cancel and b is good.
constexpr System driven_equations(const Background auto& background, const Map auto& map) {
  const auto flux = d_T(g) * d_T(g);
  return compose(background, map, good(g), good(b, flux + d_T(f) / weight), ugly(u, p),
                 driver(f, p, 2 * p * flux));
}

}  // namespace scriplus::model
