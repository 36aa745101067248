// Series in real powers of x, whose coefficients are expressions. Cancellation among them is exact.
#pragma once

#include "scriplus/symbolic/calculus.hpp"
#include "scriplus/symbolic/numbers.hpp"

namespace scriplus::detail {

// In a coefficient, this symbol stands for log x.
inline constexpr Symbol log_x{Sort::coordinate, 1};

// The sum of coefficient x^exponent, in ascending order, plus a remainder of order x^known.
struct Series {
  static constexpr int capacity = 5;
  static constexpr double exact = 1e9;
  static constexpr double tolerance = 1e-9;  // exponents closer than this are equal

  int count = 0;
  double known = exact;
  double exponent[capacity]{};
  Expr coefficient[capacity]{};

  constexpr Series() = default;
  constexpr explicit Series(const Expr& factor, double power = 0) { add(factor, power); }
  static constexpr Series remainder(double order) {
    Series series;
    series.known = order;
    return series;
  }

  static constexpr Series unknown() { return remainder(-exact); }
  // It may have no limit, as sin(1 / x) has none.
  static constexpr Series bounded() { return remainder(0); }

  // Zero to all orders, as exp(-1 / x) is.
  [[nodiscard]] constexpr bool is_zero() const { return count == 0 && known > exact / 2; }
  [[nodiscard]] constexpr double order() const { return count > 0 ? exponent[0] : known; }
  [[nodiscard]] constexpr Expr operator[](double power) const {
    for (int k = 0; k < count; ++k) {
      if (exponent[k] > power - tolerance && exponent[k] < power + tolerance) return coefficient[k];
    }
    return {};
  }

  constexpr void add(const Expr& factor, double power) {
    if (power > known - tolerance || factor.is_zero()) return;
    int k = 0;
    while (k < count && exponent[k] < power - tolerance) ++k;
    if (k < count && exponent[k] < power + tolerance) {
      coefficient[k] += factor;
      if (!coefficient[k].is_zero()) return;
      for (--count; k < count; ++k)
        exponent[k] = exponent[k + 1], coefficient[k] = coefficient[k + 1];
      return;
    }
    if (k == capacity) {
      known = power;
      return;
    }
    if (count == capacity) known = exponent[--count];
    for (int i = count++; i > k; --i)
      exponent[i] = exponent[i - 1], coefficient[i] = coefficient[i - 1];
    exponent[k] = power, coefficient[k] = factor;
  }

  friend constexpr Series operator-(Series x) {
    for (int k = 0; k < x.count; ++k) x.coefficient[k] = -x.coefficient[k];
    return x;
  }
  friend constexpr Series operator+(Series x, const Series& y) {
    if (y.known < x.known) x.known = y.known;
    while (x.count > 0 && x.exponent[x.count - 1] > x.known - tolerance) --x.count;
    for (int k = 0; k < y.count; ++k) x.add(y.coefficient[k], y.exponent[k]);
    return x;
  }
  friend constexpr Series operator-(const Series& x, const Series& y) { return x + -y; }
  friend constexpr Series operator*(const Series& x, const Series& y) {
    // What cannot be expanded may outgrow any decay.
    if (x.known < -exact / 2 || y.known < -exact / 2) return unknown();
    const double first = x.known + y.order();
    const double second = y.known + x.order();
    Series product;
    product.known = first < second ? first : second;
    for (int i = 0; i < x.count; ++i) {
      for (int k = 0; k < y.count; ++k) {
        const double power = x.exponent[i] + y.exponent[k];
        if (power > product.known - tolerance) break;
        product.add(x.coefficient[i] * y.coefficient[k], power);
      }
    }
    return product;
  }
};

// What cannot be expanded becomes a series of which nothing is known.
class SeriesFunctions {
  // clang needs a member template defined before a constant expression in the class can call it.
  // 1 + c_1 x + c_2 x^2 + ..., given the ratios c_k / c_(k-1), for x of positive order.
  template <class Ratio>
  [[nodiscard]] constexpr Series sum(const Series& x, Ratio ratio) const {
    Series total = number(1) + Series::remainder(Series::capacity * x.order());
    Series term = number(1);
    for (int k = 1; k < Series::capacity && k * x.order() < total.known; ++k) {
      term = term * x * number(ratio(k));
      total = total + term;
    }
    return total;
  }

 public:
  constexpr explicit SeriesFunctions(Graph& graph) : graph_(&graph) {}

  static constexpr Series zero() { return {}; }
  [[nodiscard]] constexpr Series number(double x) const { return Series(constant(x)); }

  [[nodiscard]] constexpr Series apply(Op op, const Series& x, const Series& y) const {
    if (op == Op::exp) return exponential(x);
    if (op == Op::sin || op == Op::cos) return circular(op, x);
    if (op == Op::step && x.count == 0) return Series::bounded();
    if (op == Op::power && y.is_zero()) return number(1);
    if (x.count == 0) return x.is_zero() && op == Op::sqrt ? x : Series::unknown();
    const Expr& lead = x.coefficient[0];
    if (op == Op::step) return is_number(lead) ? number(value(lead) > 0) : Series(step(lead));
    // x = lead x^order (1 + rest)
    const Series rest = x * Series(1 / lead, -x.order()) - number(1);
    if (op == Op::log) {
      return Series(log(lead) + x.order() * leaf(*graph_, log_x)) +
             rest * sum(rest, [](int k) { return -k / (k + 1.0); });
    }
    if (op == Op::power && (y.count != 1 || y.order() != 0 || !is_number(y[0])))
      return Series::unknown();
    const double alpha = op == Op::reciprocal ? -1 : op == Op::sqrt ? 0.5 : value(y[0]);
    return Series(power(lead, alpha), alpha * x.order()) *
           sum(rest, [alpha](int k) { return (alpha - k + 1) / k; });
  }

 private:
  [[nodiscard]] constexpr Expr constant(double x) const { return {*graph_, graph_->number(x)}; }
  [[nodiscard]] constexpr bool is_number(const Expr& x) const {
    return graph_->depends(x.in(*graph_)) == 0;
  }
  [[nodiscard]] constexpr double value(const Expr& x) const { return value_of(*graph_, x, {}); }

  // The root of a number is taken at once, so that a rational one cancels.
  [[nodiscard]] constexpr Expr power(const Expr& x, double alpha) const {
    if (alpha == static_cast<int>(alpha) || !is_number(x)) return pow(x, alpha);
    return constant(static_cast<double>(elementary::pow(value(x), alpha)));
  }

  [[nodiscard]] constexpr Series exponential(const Series& x) const {
    if (x.order() < -Series::tolerance) {
      const bool decays = x.count > 0 && is_number(x.coefficient[0]) && value(x.coefficient[0]) < 0;
      return decays ? Series() : Series::unknown();
    }
    if (x.known < Series::tolerance) return Series::bounded();
    const Expr limit = x[0] + constant(0);
    // exp(k log x) is a power of x.
    const Expr k = partial(*graph_, log_x)(limit);
    if (!is_number(k)) return Series::unknown();
    const Expr factor = exp(limit - k * leaf(*graph_, log_x));
    return Series(factor, k.is_zero() ? 0 : value(k)) *
           sum(x - Series(limit), [](int k) { return 1.0 / k; });
  }

  [[nodiscard]] constexpr Series circular(Op op, const Series& x) const {
    if (x.order() < -Series::tolerance || x.known < Series::tolerance) return Series::bounded();
    const Expr limit = x[0] + constant(0);
    if (!partial(*graph_, log_x)(limit).is_zero()) return Series::bounded();
    const Series rest = x - Series(limit), square = rest * rest;
    const Series even = sum(square, [](int k) { return -1.0 / (2 * k * (2 * k - 1)); });
    const Series odd = rest * sum(square, [](int k) { return -1.0 / (2 * k * (2 * k + 1)); });
    const Series sine(sin(limit)), cosine(cos(limit));
    return op == Op::sin ? sine * even + cosine * odd : cosine * even - sine * odd;
  }

  Graph* graph_;
};

}  // namespace scriplus::detail
