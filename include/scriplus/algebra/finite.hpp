// Tests for NaN and infinity that -ffast-math cannot remove, as it does std::isfinite.
// Under that flag a comparison with NaN may give either answer, so they come first.
#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <limits>
#include <type_traits>

namespace scriplus::detail {

// An optimiser that saw what a test of these bits means would assume its result.
inline std::uint64_t unoptimised(std::uint64_t bits) {
  const volatile std::uint64_t copy = bits;
  return copy;
}

// Whether the exponent has a bit that is not set.
template <std::floating_point Real>
bool is_finite(Real x) {
  using Limits = std::numeric_limits<Real>;
  if constexpr (Limits::max_exponent == 1024 && sizeof(Real) > sizeof(double)) {
    return is_finite(static_cast<double>(x));  // a pair of doubles
  } else {
    constexpr int bytes = Limits::digits == 64 ? 10 : sizeof(Real);  // x87's numbers are padded
    constexpr int top = std::endian::native == std::endian::little ? bytes - 2 : 0;
    constexpr unsigned exponent = 0x8000 - 0x4000 / Limits::max_exponent;
    std::uint16_t bits = 0;
    std::memcpy(&bits, reinterpret_cast<const char*>(&x) + top, sizeof bits);
    return (unoptimised(bits) & exponent) != exponent;
  }
}

// The bits of a double after its sign. They order the sizes, with NaN above infinity.
constexpr std::uint64_t size_bits(double x) {
  const auto bits = std::bit_cast<std::uint64_t>(x) << 1;
  return std::is_constant_evaluated() ? bits : unoptimised(bits);
}
inline constexpr std::uint64_t infinite_bits = std::uint64_t{0x7ff} << 53;

// For where infinity has a meaning, as a radius, and for constant expressions.
constexpr bool is_infinite(double x) { return size_bits(x) == infinite_bits; }
constexpr bool is_nan(double x) { return size_bits(x) > infinite_bits; }

// std::max would drop a NaN.
template <class Range>
auto largest_or_nan(const Range& values) {
  auto largest = *values.begin();
  for (const auto value : values) {
    if (!is_finite(value)) return value;
    if (value > largest) largest = value;
  }
  return largest;
}
template <std::floating_point Real>
Real largest_or_nan(std::initializer_list<Real> values) {
  return largest_or_nan<std::initializer_list<Real>>(values);
}

}  // namespace scriplus::detail
