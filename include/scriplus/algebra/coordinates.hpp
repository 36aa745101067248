// The coordinates of a point, as numbers from which data can be written.
#pragma once

#include "scriplus/algebra/dual.hpp"

namespace scriplus {

// Each with its derivatives along t and x. Far out, use `retarded` and not T - R, which loses its
// digits.
struct Coordinates {
  Dual t, x;                // those of the slices
  Dual T, R;                // R is the areal radius if the map is areal
  Dual retarded, advanced;  // T - R and T + R
  Dual weight;              // what rescales the fields
};

}  // namespace scriplus
