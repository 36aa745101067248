// Complex Taylor polynomials in (t, R, theta), which carry exact derivatives up to the third.
#pragma once

#include <algorithm>
#include <array>
#include <complex>

namespace scriplus::detail::initial_data {

namespace monomials {

inline constexpr int highest = 3, count = 20;
inline constexpr std::array<int, highest + 1> up_to{1, 4, 10, count};  // how many, by degree

using Powers = std::array<int, 3>;
inline constexpr auto powers = [] {
  std::array<Powers, count> list{};
  int k = 0;
  for (int degree = 0; degree <= highest; ++degree) {
    for (int t = degree; t >= 0; --t) {
      for (int r = degree - t; r >= 0; --r) list[k++] = {t, r, degree - t - r};
    }
  }
  return list;
}();

// The index of the product of two, or `count` if its degree is too high.
inline constexpr auto product = [] {
  std::array<std::array<int, count>, count> table{};
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) {
      Powers sum{};
      for (int axis = 0; axis < 3; ++axis) sum[axis] = powers[i][axis] + powers[j][axis];
      table[i][j] = static_cast<int>(std::ranges::find(powers, sum) - powers.begin());
    }
  }
  return table;
}();

}  // namespace monomials

class Taylor {
 public:
  using Complex = std::complex<long double>;
  using Derivatives = std::array<Complex, monomials::highest + 1>;  // from the value on
  static constexpr int time = 0, radius = 1, polar = 2;

  Taylor(Complex value = 0) : terms_{value} {}
  Taylor(long double value) : terms_{value} {}
  static Taylor variable(int axis, long double value) {
    Taylor x(value);
    x.terms_[1 + axis] = 1;
    return x;
  }

  [[nodiscard]] Complex value() const { return terms_[0]; }
  [[nodiscard]] Complex slope(int axis) const { return terms_[1 + axis]; }
  // With fewer derivatives, which makes products cheaper.
  [[nodiscard]] Taylor up_to(int order) const {
    Taylor result = *this;
    result.order_ = std::min(order_, order);
    return result;
  }

  // It has one derivative fewer.
  [[nodiscard]] Taylor derivative(int axis) const {
    Taylor result = Taylor().up_to(order_ - 1);
    for (int k = 0; k < result.size(); ++k) {
      const long double power = monomials::powers[k][axis] + 1;
      result.terms_[k] = power * terms_[monomials::product[k][1 + axis]];
    }
    return result;
  }
  // From the point of expansion. Of a polynomial that has lost a derivative.
  [[nodiscard]] Taylor integral(int axis) const {
    Taylor result = Taylor().up_to(order_ + 1);
    for (int k = 0; k < size(); ++k) {
      const long double power = monomials::powers[k][axis] + 1;
      result.terms_[monomials::product[k][1 + axis]] = terms_[k] / power;
    }
    return result;
  }

  // A function of this, given its derivatives at value().
  [[nodiscard]] Taylor composed(const Derivatives& f) const {
    const Taylor step = *this - value();
    Taylor result = f[monomials::highest];
    for (int k = monomials::highest; k > 0; --k) result = result * step * (1.0L / k) + f[k - 1];
    return result;
  }

  friend Taylor operator+(Taylor a, const Taylor& b) {
    a.order_ = std::min(a.order_, b.order_);
    for (int k = 0; k < a.size(); ++k) a.terms_[k] += b.terms_[k];
    return a;
  }
  friend Taylor operator*(long double a, Taylor b) {
    for (int k = 0; k < b.size(); ++k) b.terms_[k] *= a;
    return b;
  }
  friend Taylor operator*(const Taylor& a, long double b) { return b * a; }
  friend Taylor operator-(const Taylor& a) { return -1 * a; }
  friend Taylor operator-(const Taylor& a, const Taylor& b) { return a + -b; }
  friend Taylor operator*(const Taylor& a, const Taylor& b) {
    Taylor result = Taylor().up_to(std::min(a.order_, b.order_));
    for (int i = 0; i < result.size(); ++i) {
      if (a.terms_[i] == 0.0L) continue;
      for (int j = 0; j < result.size() && monomials::product[i][j] < result.size(); ++j) {
        result.terms_[monomials::product[i][j]] += a.terms_[i] * b.terms_[j];
      }
    }
    return result;
  }
  friend Taylor operator/(const Taylor& a, const Taylor& b) {
    const Complex y = 1.0L / b.value();
    return a * b.composed({y, -y * y, 2.0L * y * y * y, -6.0L * y * y * y * y});
  }

  friend Taylor conj(Taylor a) {
    for (Complex& term : a.terms_) term = std::conj(term);
    return a;
  }
  friend Taylor exp(const Taylor& a) {
    const Complex f = std::exp(a.value());
    return a.composed({f, f, f, f});
  }
  friend Taylor log(const Taylor& a) {
    const Complex y = 1.0L / a.value();
    return a.composed({std::log(a.value()), y, -y * y, 2.0L * y * y * y});
  }

 private:
  [[nodiscard]] int size() const { return monomials::up_to[order_]; }

  std::array<Complex, monomials::count> terms_{};
  int order_ = monomials::highest;
};

}  // namespace scriplus::detail::initial_data
