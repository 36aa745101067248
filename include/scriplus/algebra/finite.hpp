// A test for NaN and infinity that -ffast-math cannot remove, as it does std::isfinite.
#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <limits>

namespace scriplus::detail {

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
    // Or the optimiser sees what the test means, and assumes its result.
    const volatile std::uint16_t hidden = bits;
    return (hidden & exponent) != exponent;
  }
}

}  // namespace scriplus::detail
