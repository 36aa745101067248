// The first four terms of a power series, from the polynomial through some of its values.
#pragma once

#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "scriplus/algebra/finite.hpp"

namespace scriplus::detail {

// The coefficients of a^0 to a^3 in the polynomial that is 1 at node j, and 0 at all others
// but the one left out.
inline std::array<double, 4> low_cardinal(std::span<const double> nodes, std::size_t j,
                                          std::size_t left_out) {
  std::array<double, 4> c{1};
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (i == j || i == left_out) continue;
    for (int k = 3; k >= 0; --k) {
      c[k] = ((k > 0 ? c[k - 1] : 0) - nodes[i] * c[k]) / (nodes[j] - nodes[i]);
    }
  }
  return c;
}

// The coefficients, and twice their largest changes when one node is left out.
template <class Number>
std::pair<std::array<Number, 4>, std::array<double, 4>> low_orders(
    std::span<const double> nodes, const std::vector<Number>& values) {
  const auto without = [&](std::size_t left_out) {
    // The differences keep the round-off of a large constant out of the other orders.
    std::array<Number, 4> c{values.back()};
    for (std::size_t j = 0; j < values.size(); ++j) {
      if (j == left_out) continue;
      const std::array<double, 4> weights = low_cardinal(nodes, j, left_out);
      for (int k = 0; k < 4; ++k) c[k] += weights[k] * (values[j] - values.back());
    }
    return c;
  };
  const std::array<Number, 4> coefficients = without(values.size());
  std::array<double, 4> errors{};
  for (std::size_t j = 0; j < values.size(); ++j) {
    const std::array<Number, 4> other = without(j);
    for (int k = 0; k < 4; ++k) {
      const auto change = static_cast<double>(std::abs(other[k] - coefficients[k]));
      errors[k] = largest_or_nan({errors[k], 2 * change});
    }
  }
  return {coefficients, errors};
}

}  // namespace scriplus::detail
