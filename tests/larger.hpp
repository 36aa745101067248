// std::max(error, x) drops a NaN in x, and the test passes. These keep it.
#pragma once

#include <initializer_list>
#include <ranges>

namespace scriplus::testing {

template <class T>
T larger(T a, T b) {
  return a >= b || a != a ? a : b;
}
template <class T>
T smaller(T a, T b) {
  return a <= b || a != a ? a : b;
}

template <std::ranges::range Range>
auto largest_in(const Range& values) {
  auto result = *std::ranges::begin(values);
  for (const auto value : values) result = larger(result, value);
  return result;
}
template <class T>
T larger(std::initializer_list<T> values) {
  return largest_in(values);
}

}  // namespace scriplus::testing
