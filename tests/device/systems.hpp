// Small systems that use all that a kernel can hold.
#pragma once

#include "scriplus/notation.hpp"

namespace systems {

using namespace scriplus::notation;

// Each of these would end a literal or a comment, or join two lines.
inline constexpr Field<"g\"}; */ \n#error \\"> g;
inline constexpr Field<"\316\250 ?\?/", 1> v;

inline System assorted() {
  constexpr Field<"b"> b;
  constexpr Field<"f"> f;
  constexpr Field<"h", 2> h;
  constexpr Parameter mass{"mass", 1}, k{"\"k\\ */", 1};
  const auto functions = exp(g) * sqrt(1 + b * b) + log(2 + f) * pow(1 + g * g, 1.5) + sin(k * f);
  return compose(Schwarzschild{mass},
                 Tilted{Hyperboloidal{.n = {"n", 2}, .mass = mass}, 0.1 * n_x * n_z},
                 good(g, functions * g * g * g * cos(b)), bad(b, d_T(g) * d_T(g)),
                 ugly(v, {"p", 3}), good(h), ordinary(f, d_T(g) - k * f));
}

// The sources fall off like 1 / R^3, so they count on scri.
inline constexpr Field<"u"> u;
inline constexpr Field<"w", 1> w;
inline constexpr Field<"d"> d;

inline System with_sources(const auto& of_u, const auto& of_w, const auto& of_d) {
  return compose(Minkowski{}, RegularOrigin{.width = {"width", 2}}, good(u, of_u), good(w, of_w),
                 driver(d, 2, of_d));
}

inline System sourced() {
  const auto phase = Parameter{"frequency", 1} * (coordinates::T - radius);
  return with_sources(cos(phase) / (weight * weight * weight) + Prescribed<"rho">{},
                      Prescribed<"j", 1>{}, Parameter{"slow", 0} * Prescribed<"sigma", 0, 2>{});
}

// The same at one point and time, where the sources are numbers.
inline System frozen_sources() {
  const auto current = scriplus::term<1>([](scriplus::Scope& scope) {
    return scriplus::Complex{scope(Parameter{"j.1", 0}), scope(Parameter{"j.2", 0})};
  });
  const auto cube = weight * weight * weight;
  return with_sources(Parameter{"rho", 0} / cube, current / cube, 0);
}

}  // namespace systems
