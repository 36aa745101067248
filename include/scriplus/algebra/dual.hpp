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

  friend constexpr Dual operator+(const Dual& a) { return a; }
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
  constexpr Dual& operator-=(const Dual& b) { return *this = *this - b; }
  constexpr Dual& operator*=(const Dual& b) { return *this = *this * b; }
  constexpr Dual& operator/=(const Dual& b) { return *this = *this / b; }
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
  template <std::floating_point Real>
  constexpr ComplexDual(const std::complex<Real>& z) : re(z.real()), im(z.imag()) {}

  // Either side may be anything that converts: a number, a Dual or a std::complex.
  friend constexpr ComplexDual operator+(const ComplexDual& a) { return a; }
  friend constexpr ComplexDual operator-(const ComplexDual& a) { return {-a.re, -a.im}; }
  friend constexpr ComplexDual operator+(const ComplexDual& a, const ComplexDual& b) {
    return {a.re + b.re, a.im + b.im};
  }
  friend constexpr ComplexDual operator-(const ComplexDual& a, const ComplexDual& b) {
    return a + -b;
  }
  friend constexpr ComplexDual operator*(const ComplexDual& a, const ComplexDual& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  // By Smith's rule, which is plain division if b is real.
  friend constexpr ComplexDual operator/(ComplexDual a, ComplexDual b) {
    if (b.im.value * b.im.value > b.re.value * b.re.value) a = {a.im, -a.re}, b = {b.im, -b.re};
    const Dual ratio = b.im / b.re, size = b.re + ratio * b.im;
    return {(a.re + ratio * a.im) / size, (a.im - ratio * a.re) / size};
  }
  constexpr ComplexDual& operator+=(const ComplexDual& b) { return *this = *this + b; }
  constexpr ComplexDual& operator-=(const ComplexDual& b) { return *this = *this - b; }
  constexpr ComplexDual& operator*=(const ComplexDual& b) { return *this = *this * b; }
  constexpr ComplexDual& operator/=(const ComplexDual& b) { return *this = *this / b; }

  friend constexpr ComplexDual conj(const ComplexDual& a) { return {a.re, -a.im}; }
  friend constexpr Dual real(const ComplexDual& a) { return a.re; }
  friend constexpr Dual imag(const ComplexDual& a) { return a.im; }
  friend constexpr Dual norm(const ComplexDual& a) { return a.re * a.re + a.im * a.im; }
  friend Dual abs(const ComplexDual& a) { return sqrt(norm(a)); }
  friend ComplexDual exp(const ComplexDual& a) {
    return exp(a.re) * ComplexDual(cos(a.im), sin(a.im));
  }
};

// With no ComplexDual on either side, the operators above are not found.
template <std::floating_point Real>
constexpr ComplexDual operator+(const Dual& a, const std::complex<Real>& z) {
  return ComplexDual(a) + ComplexDual(z);
}
template <std::floating_point Real>
constexpr ComplexDual operator+(const std::complex<Real>& z, const Dual& a) {
  return ComplexDual(z) + ComplexDual(a);
}
template <std::floating_point Real>
constexpr ComplexDual operator-(const Dual& a, const std::complex<Real>& z) {
  return ComplexDual(a) - ComplexDual(z);
}
template <std::floating_point Real>
constexpr ComplexDual operator-(const std::complex<Real>& z, const Dual& a) {
  return ComplexDual(z) - ComplexDual(a);
}
template <std::floating_point Real>
constexpr ComplexDual operator*(const Dual& a, const std::complex<Real>& z) {
  return ComplexDual(a) * ComplexDual(z);
}
template <std::floating_point Real>
constexpr ComplexDual operator*(const std::complex<Real>& z, const Dual& a) {
  return ComplexDual(z) * ComplexDual(a);
}
template <std::floating_point Real>
constexpr ComplexDual operator/(const Dual& a, const std::complex<Real>& z) {
  return ComplexDual(a) / ComplexDual(z);
}
template <std::floating_point Real>
constexpr ComplexDual operator/(const std::complex<Real>& z, const Dual& a) {
  return ComplexDual(z) / ComplexDual(a);
}

inline Dual gaussian(const Dual& x, long double centre, long double width) {
  const Dual y = (x - centre) / width;
  return exp(-y * y);
}

}  // namespace scriplus
