// Sums of products of powers, in which a report collects like terms. Powers may be negative or
// fractional.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <vector>

#include "scriplus/algebra/modular.hpp"

namespace scriplus::detail::report {

// The value is for printing, and the witness tells exactly when a sum cancels.
struct Coefficient {
  long double value = 0;
  modular::Residue witness = 0;

  static Coefficient of(double x) { return {x, modular::from(x)}; }
  friend Coefficient operator+(const Coefficient& a, const Coefficient& b) {
    return {a.value + b.value, modular::add(a.witness, b.witness)};
  }
  friend Coefficient operator*(const Coefficient& a, const Coefficient& b) {
    return {a.value * b.value, modular::multiply(a.witness, b.witness)};
  }
  [[nodiscard]] Coefficient inverse() const { return {1 / value, modular::reciprocal(witness)}; }
};

// The smallest integer that makes x whole, or 0 if none up to 1000 does.
inline long long denominator_of(long double x) {
  for (long long q = 1; q <= 1000 && std::abs(x) < 1e9; ++q) {
    if (std::abs(x * q - std::round(x * q)) <= 1e-13L * std::abs(x * q)) return q;
  }
  return 0;
}

// The exponent of each atom, in units that make the common fractions whole.
class Monomial {
 public:
  static constexpr long long unit = 720720;

  Monomial() = default;
  Monomial(int atom, long long exponent) : exponents_(atom + 1, 0) { exponents_[atom] = exponent; }

  [[nodiscard]] int atoms() const { return static_cast<int>(exponents_.size()); }
  long long operator[](int atom) const { return atom < atoms() ? exponents_[atom] : 0; }

  template <class Function>
  static Monomial combine(const Monomial& a, const Monomial& b, Function function) {
    Monomial result;
    for (int k = 0; k < std::max(a.atoms(), b.atoms()); ++k) {
      result.exponents_.push_back(function(a[k], b[k]));
    }
    while (result.atoms() > 0 && result.exponents_.back() == 0) result.exponents_.pop_back();
    return result;
  }
  friend Monomial operator*(const Monomial& a, const Monomial& b) {
    return combine(a, b, std::plus<>());
  }
  [[nodiscard]] Monomial power(long double n) const {
    return combine(*this, {}, [n](long long e, long long) { return std::llround(n * e); });
  }
  // Lexicographic, which multiplication preserves.
  friend bool operator<(const Monomial& a, const Monomial& b) {
    for (int k = std::max(a.atoms(), b.atoms()) - 1; k >= 0; --k) {
      if (a[k] != b[k]) return a[k] < b[k];
    }
    return false;
  }

 private:
  std::vector<long long> exponents_;
};

struct Polynomial {
  std::map<Monomial, Coefficient> terms;

  Polynomial() = default;
  explicit Polynomial(const Coefficient& factor, const Monomial& monomial = {}) {
    add(factor, monomial);
  }

  void add(const Coefficient& factor, const Monomial& monomial) {
    Coefficient& sum = terms[monomial];
    sum = sum + factor;
    if (sum.witness == 0) terms.erase(monomial);
  }
  Polynomial& operator+=(const Polynomial& other) {
    for (const auto& [monomial, factor] : other.terms) add(factor, monomial);
    return *this;
  }
  friend Polynomial operator*(const Polynomial& a, const Polynomial& b) {
    Polynomial product;
    for (const auto& [m, c] : a.terms) {
      for (const auto& [n, d] : b.terms) product.add(c * d, m * n);
    }
    return product;
  }

  // The quotient, if the division leaves no remainder.
  [[nodiscard]] std::optional<Polynomial> divided_by(const Polynomial& divisor) const {
    Polynomial rest = *this;
    Polynomial quotient;
    if (terms.empty()) return quotient;
    const auto& [lead, factor] = *divisor.terms.rbegin();
    const Monomial last = terms.begin()->first * divisor.terms.begin()->first.power(-1);
    while (!rest.terms.empty()) {
      const Monomial next = rest.terms.rbegin()->first * lead.power(-1);
      if (next < last || quotient.terms.size() > terms.size() + 16) return {};
      const Coefficient ratio = rest.terms.rbegin()->second * factor.inverse();
      quotient.add(ratio, next);
      rest += Polynomial(Coefficient::of(-1) * ratio, next) * divisor;
    }
    return quotient;
  }

  // Divides out what the terms have in common, and returns it. The first term is left positive, and
  // the coefficients whole where small numbers do that.
  std::pair<Coefficient, Monomial> take_content() {
    Monomial common = terms.begin()->first;
    Coefficient scale = terms.begin()->second;
    long long multiple = 1;
    for (const auto& [monomial, factor] : terms) {
      common = Monomial::combine(common, monomial,
                                 [](long long a, long long b) { return std::min(a, b); });
      if (multiple < 1000000)
        multiple = std::lcm(multiple, denominator_of(factor.value / scale.value));
    }
    if (multiple > 0) scale = scale * Coefficient::of(static_cast<double>(multiple)).inverse();
    *this = *this * Polynomial(scale.inverse(), common.power(-1));
    return {scale, common};
  }
};

}  // namespace scriplus::detail::report
