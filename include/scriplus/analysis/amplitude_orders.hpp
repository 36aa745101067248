// The parts of a result that are linear, quadratic and cubic in the amplitude of its data.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <span>
#include <stdexcept>
#include <vector>

#include "scriplus/algebra/low_orders.hpp"

namespace scriplus {

/// The first terms of f(a) = sum of coefficients[k] a^k.
template <class Number>
struct AmplitudeOrders {
  std::array<Number, 4> coefficients{};
  std::array<double, 4> errors{};  ///< of their moduli, from the higher terms and from noise
};

namespace detail::amplitude_orders {

inline constexpr std::size_t fewest = 5, most = 12;

inline void check(std::span<const double> amplitudes, std::size_t values) {
  if (amplitudes.size() != values || values < fewest || values > most) {
    throw std::invalid_argument(
        "split_by_amplitude needs from 5 to 12 amplitudes, and one value for each");
  }
  double sum = 0, largest = 0;
  for (const double a : amplitudes) {
    if (!is_finite(a) || std::ranges::count(amplitudes, a) > 1) {
      throw std::invalid_argument("split_by_amplitude needs finite amplitudes that all differ");
    }
    sum += a, largest = std::max(largest, std::abs(a));
  }
  if (std::abs(sum) >= largest / 4) return;
  throw std::invalid_argument(
      "split_by_amplitude cannot see the error of an even or an odd function if the amplitudes "
      "nearly add up to zero; add one without its negative");
}

}  // namespace detail::amplitude_orders

/// From the polynomial through the values at 5 to 12 amplitudes, such as 1, -1, 1/2, -1/2, 3/4 and
/// 0. Each error is twice the largest change when one amplitude is left out. Throws
/// std::invalid_argument unless the amplitudes differ, and add up to at least a quarter of the
/// largest.
template <class Number>
  requires std::floating_point<Number> || std::same_as<Number, std::complex<double>>
AmplitudeOrders<Number> split_by_amplitude(const std::vector<double>& amplitudes,
                                           const std::vector<Number>& values) {
  detail::amplitude_orders::check(amplitudes, values.size());
  const auto [coefficients, errors] = detail::low_orders(amplitudes, values);
  return {coefficients, errors};
}

}  // namespace scriplus
