// The spins that are supported, and where to end the grid for each. The mass is 1.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>

#include "scriplus/algebra/digits.hpp"
#include "scriplus/algebra/finite.hpp"

namespace scriplus {
namespace einstein {

inline constexpr double largest_spin = 0.9;

// Between the two horizons and near the outer one, where nothing can enter the grid.
inline double excision_radius_for(double spin) { return 1 + 0.8 * std::sqrt(1 - spin * spin); }

}  // namespace einstein

namespace detail {

inline void require_supported_spin(double spin) {
  if (!is_finite(spin) || std::abs(spin) > einstein::largest_spin) {
    throw std::invalid_argument("the spin a / M is " + digits_of(spin) +
                                "; choose it from -0.9 to 0.9");
  }
}

}  // namespace detail
}  // namespace scriplus
