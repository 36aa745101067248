// The system of host_kokkos. Only the emitter's sources include this.
#pragma once

#include <scriplus/notation.hpp>

inline scriplus::System waves() {
  using namespace scriplus::notation;
  constexpr Field<"g"> g;
  constexpr Field<"u"> u;
  return compose(Minkowski{}, Hyperboloidal{}, good(g, psi(g) * psib(g)), ugly(u, {"p", 3}));
}
