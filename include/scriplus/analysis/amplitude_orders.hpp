// The parts of a result that are linear, quadratic and cubic in the amplitude of its data.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <span>
#include <stdexcept>
#include <vector>

#include "scriplus/algebra/finite.hpp"

namespace scriplus {

/// The first terms of f(a) = sum of coefficients[k] a^k.
template <class Number>
struct AmplitudeOrders {
  std::array<Number, 4> coefficients{};
  std::array<double, 4> errors{};  ///< of their moduli, from the higher terms and from noise
};

namespace detail::amplitude_orders {

inline constexpr std::size_t fewest = 5, most = 12;

/// The coefficients of a^0 to a^3 in the polynomial that is 1 at amplitude j, and 0 at all others
/// but the one left out.
inline std::array<double, 4> cardinal(std::span<const double> amplitudes, std::size_t j,
                                      std::size_t left_out) {
  std::array<double, 4> c{1};
  for (std::size_t i = 0; i < amplitudes.size(); ++i) {
    if (i == j || i == left_out) continue;
    for (int k = 3; k >= 0; --k) {
      c[k] = ((k > 0 ? c[k - 1] : 0) - amplitudes[i] * c[k]) / (amplitudes[j] - amplitudes[i]);
    }
  }
  return c;
}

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
  using namespace detail::amplitude_orders;
  check(amplitudes, values.size());
  const auto without = [&](std::size_t left_out) {
    // The differences keep the round-off of a large constant out of the other orders.
    std::array<Number, 4> c{values.back()};
    for (std::size_t j = 0; j < values.size(); ++j) {
      if (j == left_out) continue;
      const std::array<double, 4> weights = cardinal(amplitudes, j, left_out);
      for (int k = 0; k < 4; ++k) c[k] += weights[k] * (values[j] - values.back());
    }
    return c;
  };
  AmplitudeOrders<Number> result{without(values.size())};
  for (std::size_t j = 0; j < values.size(); ++j) {
    const std::array<Number, 4> other = without(j);
    for (int k = 0; k < 4; ++k) {
      const auto change = static_cast<double>(std::abs(other[k] - result.coefficients[k]));
      result.errors[k] = detail::largest_or_nan({result.errors[k], 2 * change});
    }
  }
  return result;
}

}  // namespace scriplus
