// The spins that are supported, and where to end the grid for each. The mass is 1.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>

#include "scriplus/algebra/digits.hpp"
#include "scriplus/algebra/finite.hpp"

namespace scriplus {
namespace einstein {

// A Kerr background and its coordinates: the parameters of BlendedKerr, whose blend 0 is Kerr.
struct KerrBackground {
  double spin = 0, blend = 0;
};

// The second limit holds for a blend from `least_blend` up.
inline constexpr double largest_spin = 0.9, largest_blended_spin = 0.99;
inline constexpr double least_blend = 2, largest_blend = 6;

// Between the two horizons and near the outer one, where nothing can enter the grid.
inline double excision_radius_for(double spin) { return 1 + 0.8 * std::sqrt(1 - spin * spin); }

}  // namespace einstein

namespace detail {

inline void require_supported(const einstein::KerrBackground& kerr) {
  using namespace einstein;
  if (!is_finite(kerr.blend) || kerr.blend < 0 || kerr.blend > largest_blend) {
    throw std::invalid_argument("the blend is " + digits_of(kerr.blend) + "; choose it from 0 to " +
                                digits_of(largest_blend));
  }
  const bool blended = kerr.blend >= least_blend;
  const double limit = blended ? largest_blended_spin : largest_spin;
  if (is_finite(kerr.spin) && std::abs(kerr.spin) <= limit) return;
  const std::string beyond = ", or up to " + digits_of(largest_blended_spin) +
                             " in BlendedKerrGauge with a blend of at least " +
                             digits_of(least_blend);
  throw std::invalid_argument("the spin a / M is " + digits_of(kerr.spin) + "; choose it from " +
                              digits_of(-limit) + " to " + digits_of(limit) +
                              (blended ? "" : beyond));
}

}  // namespace detail
}  // namespace scriplus
