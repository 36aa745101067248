// Integers modulo a prime of 61 bits. Cancellation among them is exact, so a rational function that
// vanishes at one pseudo-random point is zero, but for a chance of its degree over the prime.
#pragma once

#include <bit>
#include <cstdint>

namespace scriplus::detail::modular {

using Residue = std::uint64_t;
// A safe prime far from any power of two: modulo 2^61 - 1, a double's epsilon would equal 512.
inline constexpr Residue prime = 0x1b7e151628aed30b;

constexpr Residue negate(Residue x) { return (prime - x) % prime; }
constexpr Residue add(Residue x, Residue y) { return (x + y) % prime; }
constexpr Residue multiply(Residue x, Residue y) {
  return static_cast<Residue>(static_cast<__uint128_t>(x) * y % prime);
}

constexpr Residue raised(Residue x, std::uint64_t exponent) {
  Residue product = 1;
  for (; exponent != 0; exponent /= 2, x = multiply(x, x)) {
    if (exponent % 2 != 0) product = multiply(product, x);
  }
  return product;
}

// By Euclid's algorithm, which takes a third of the steps of Fermat's.
constexpr Residue reciprocal(Residue x) {
  auto remainder = static_cast<std::int64_t>(prime);
  auto next_remainder = static_cast<std::int64_t>(x);
  std::int64_t factor = 0;
  std::int64_t next_factor = 1;
  while (next_remainder != 0) {
    const std::int64_t quotient = remainder / next_remainder;
    const std::int64_t r = remainder - quotient * next_remainder;
    const std::int64_t f = factor - quotient * next_factor;
    remainder = next_remainder, next_remainder = r, factor = next_factor, next_factor = f;
  }
  return static_cast<Residue>(factor < 0 ? factor + static_cast<std::int64_t>(prime) : factor);
}

// A finite double is an integer times a power of two.
constexpr Residue from(double x) {
  if (x == 0) return 0;
  const auto bits = std::bit_cast<std::uint64_t>(x);
  const auto biased = static_cast<int>(bits >> 52 & 2047);  // 0 marks a subnormal number
  const Residue mantissa = (bits << 12 >> 12) | (biased == 0 ? 0 : Residue{1} << 52);
  const int zeros = std::countr_zero(mantissa);
  const int exponent = (biased == 0 ? 1 : biased) - 1075 + zeros;
  constexpr Residue half = prime / 2 + 1;
  const Residue size =
      multiply(mantissa >> zeros, exponent < 0 ? raised(half, -exponent) : raised(2, exponent));
  return x < 0 ? negate(size) : size;
}

// SplitMix64's finaliser: the same on every compiler, so that every build proves the same things.
constexpr Residue random(std::uint64_t seed) {
  seed += 0x9e3779b97f4a7c15;
  seed = (seed ^ seed >> 30) * 0xbf58476d1ce4e5b9;
  seed = (seed ^ seed >> 27) * 0x94d049bb133111eb;
  return (seed ^ seed >> 31) % prime;
}

}  // namespace scriplus::detail::modular
