// A number with its derivatives along two coordinates. Data written with it need no derivatives by
// hand.
#pragma once

#include <cmath>
#include <complex>
#include <concepts>

namespace scriplus {

struct Dual {
  long double value = 0, d_t = 0, d_x = 0;

  constexpr Dual(long double value = 0, long double d_t = 0, long double d_x = 0)
      : value(value), d_t(d_t), d_x(d_x) {}

  // f of this number, given f and f' at its value.
  [[nodiscard]] constexpr Dual composed(long double f, long double slope) const {
    return {f, slope * d_t, slope * d_x};
  }

  friend constexpr Dual operator-(const Dual& a) { return a.composed(-a.value, -1); }
  friend constexpr Dual operator+(const Dual& a, const Dual& b) {
    return {a.value + b.value, a.d_t + b.d_t, a.d_x + b.d_x};
  }
  friend constexpr Dual operator-(const Dual& a, const Dual& b) { return a + -b; }
  friend constexpr Dual operator*(const Dual& a, const Dual& b) {
    return {a.value * b.value, a.d_t * b.value + a.value * b.d_t,
            a.d_x * b.value + a.value * b.d_x};
  }
  friend constexpr Dual operator/(const Dual& a, const Dual& b) {
    return a * b.composed(1 / b.value, -1 / (b.value * b.value));
  }
  constexpr Dual& operator+=(const Dual& b) { return *this = *this + b; }
  constexpr Dual& operator*=(const Dual& b) { return *this = *this * b; }
  friend constexpr bool operator<(const Dual& a, const Dual& b) { return a.value < b.value; }
  friend constexpr bool operator>(const Dual& a, const Dual& b) { return a.value > b.value; }

  friend Dual exp(const Dual& a) {
    const long double f = std::exp(a.value);
    return a.composed(f, f);
  }
  friend Dual log(const Dual& a) { return a.composed(std::log(a.value), 1 / a.value); }
  friend Dual pow(const Dual& a, long double n) {
    return n == 0 ? Dual(1) : a.composed(std::pow(a.value, n), n * std::pow(a.value, n - 1));
  }
  friend Dual sqrt(const Dual& a) {
    const long double f = std::sqrt(a.value);
    return a.composed(f, 0.5L / f);
  }
  friend Dual sin(const Dual& a) { return a.composed(std::sin(a.value), std::cos(a.value)); }
  friend Dual cos(const Dual& a) { return a.composed(std::cos(a.value), -std::sin(a.value)); }
  friend Dual atan(const Dual& a) {
    return a.composed(std::atan(a.value), 1 / (1 + a.value * a.value));
  }
  friend Dual tanh(const Dual& a) {
    const long double f = std::tanh(a.value);
    return a.composed(f, 1 - f * f);
  }
};

// The two dyad components of a field with spin.
struct ComplexDual {
  Dual re, im;

  constexpr ComplexDual(const Dual& re = {}, const Dual& im = {}) : re(re), im(im) {}
  constexpr ComplexDual(long double re) : re(re) {}

  friend constexpr ComplexDual operator+(const ComplexDual& a, const ComplexDual& b) {
    return {a.re + b.re, a.im + b.im};
  }
};

template <std::floating_point Real>
constexpr ComplexDual operator*(const Dual& a, const std::complex<Real>& z) {
  return {a * z.real(), a * z.imag()};
}

inline Dual gaussian(const Dual& x, long double centre, long double width) {
  const Dual y = (x - centre) / width;
  return exp(-y * y);
}

}  // namespace scriplus
