// Elementary functions in long double that also work in constant expressions, where <cmath> does
// not.
#pragma once

#include <cmath>
#include <numbers>
#include <type_traits>

namespace scriplus::detail::elementary {

inline constexpr long double ln2 = std::numbers::ln2_v<long double>;

// Outside its domain a function gives NaN at run time. A constant expression cannot, so it gives 0.
constexpr long double exp(long double x) {
  if (!std::is_constant_evaluated()) return std::exp(x);
  if (x < -2000) return 0;
  int doublings = static_cast<int>((x < 2000 ? x : 2000) / ln2);
  const long double rest = x < 2000 ? x - doublings * ln2 : 0;
  long double sum = 1;
  for (int k = 20; k > 0; --k) sum = 1 + sum * rest / k;
  for (; doublings > 0; --doublings) sum *= 2;
  for (; doublings < 0; ++doublings) sum /= 2;
  return sum;
}

constexpr long double log(long double x) {
  if (!std::is_constant_evaluated()) return std::log(x);
  if (x <= 0) return 0;
  int doublings = 0;
  for (; x > 1.5L; x /= 2) ++doublings;
  for (; x < 0.75L; x *= 2) --doublings;
  const long double y = (x - 1) / (x + 1);
  long double sum = 0;
  for (int k = 27; k > 0; k -= 2) sum = sum * y * y + 1.0L / k;
  return doublings * ln2 + 2 * y * sum;
}

constexpr long double pow(long double x, long double y) {
  if (!std::is_constant_evaluated()) return std::pow(x, y);
  return x <= 0 ? 0 : exp(y * log(x));
}

constexpr long double sqrt(long double x) {
  return std::is_constant_evaluated() ? pow(x, 0.5L) : std::sqrt(x);
}

// sin(x + quarters pi / 2). In a constant expression it is 0 where x has lost its phase.
constexpr long double turned_sine(long double x, int quarters) {
  constexpr long double right_angle = std::numbers::pi_v<long double> / 2;
  if (x > 1e18L || x < -1e18L) return 0;
  const auto turns = static_cast<long long>(x / right_angle + (x < 0 ? -0.5L : 0.5L));
  const long double rest = x - static_cast<long double>(turns) * right_angle;
  const auto quadrant = static_cast<int>((turns + quarters) & 3);
  const bool odd = quadrant % 2 == 0;
  long double sum = 1;
  for (int k = odd ? 21 : 20; k > 1; k -= 2) sum = 1 - sum * rest * rest / (k * (k - 1));
  return (quadrant < 2 ? sum : -sum) * (odd ? rest : 1);
}

constexpr long double sin(long double x) {
  return std::is_constant_evaluated() ? turned_sine(x, 0) : std::sin(x);
}
constexpr long double cos(long double x) {
  return std::is_constant_evaluated() ? turned_sine(x, 1) : std::cos(x);
}

}  // namespace scriplus::detail::elementary
