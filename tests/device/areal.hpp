// What the map Areal makes of a system, without tracing its equations again.
#pragma once

#include "ringdown/gauges.hpp"

inline const scriplus::System& areal(const scriplus::System& system) {
  static scriplus::System copy = system;
  copy.detail.areal = true;
  return copy;
}
