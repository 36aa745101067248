// A real expression in a graph, with the arithmetic of a number.
#pragma once

#include "scriplus/symbolic/graph.hpp"

namespace scriplus {

class Expr {
 public:
  constexpr Expr(double number = 0) : number_(number) {}
  constexpr Expr(detail::Graph& graph, detail::Ref ref) : graph_(&graph), ref_(ref) {}

  // Whether it vanishes identically, after any cancellation.
  [[nodiscard]] constexpr bool is_zero() const { return ref_ == detail::zero && number_ == 0; }

  // For the library's own use: where the expression stands in a graph.
  [[nodiscard]] constexpr detail::Ref in(detail::Graph& graph) const {
    return graph_ != nullptr ? ref_ : graph.number(number_);
  }

  friend constexpr Expr operator-(Expr x) {
    x.ref_ = -x.ref_, x.number_ = -x.number_;
    return x;
  }
  friend constexpr Expr operator+(const Expr& x, const Expr& y) {
    if (x.graph_ != nullptr) return {*x.graph_, x.graph_->add(x.ref_, y.in(*x.graph_))};
    return y.graph_ != nullptr ? y + x : Expr(x.number_ + y.number_);
  }
  friend constexpr Expr operator-(const Expr& x, const Expr& y) {
    if (x.graph_ != nullptr) return {*x.graph_, x.graph_->add(x.ref_, -y.in(*x.graph_))};
    return -y + x;
  }
  friend constexpr Expr operator*(const Expr& x, const Expr& y) {
    if (x.graph_ != nullptr) return {*x.graph_, x.graph_->multiply(x.ref_, y.in(*x.graph_))};
    return y.graph_ != nullptr ? y * x : Expr(x.number_ * y.number_);
  }
  friend constexpr Expr operator/(const Expr& x, const Expr& y) {
    if (y.graph_ != nullptr) return x * y.apply(detail::Op::reciprocal);
    if (y.number_ == 0) throw std::domain_error("an equation divides by zero");
    if (x.graph_ != nullptr) return x / Expr(*x.graph_, y.in(*x.graph_));
    return x.number_ / y.number_;
  }
  constexpr Expr& operator+=(const Expr& y) { return *this = *this + y; }
  constexpr Expr& operator-=(const Expr& y) { return *this = *this - y; }

  // The root of a plain 1 arises wherever a metric leaves J at zero.
  friend constexpr Expr sqrt(const Expr& x) {
    return x.number_ == 1 ? x : x.apply(detail::Op::sqrt);
  }
  friend constexpr Expr log(const Expr& x) { return x.apply(detail::Op::log); }
  friend constexpr Expr exp(const Expr& x) { return x.apply(detail::Op::exp); }
  friend constexpr Expr sin(const Expr& x) { return x.apply(detail::Op::sin); }
  friend constexpr Expr cos(const Expr& x) { return x.apply(detail::Op::cos); }
  // 1 where x is positive, and 0 elsewhere. Its derivative counts as zero.
  friend constexpr Expr step(const Expr& x) { return x.apply(detail::Op::step); }
  friend constexpr Expr pow(const Expr& x, const Expr& y) {
    detail::Graph& graph = (x.graph_ != nullptr ? x : y).graph();
    return {graph, graph.power(x.in(graph), y.in(graph))};
  }

 private:
  [[nodiscard]] constexpr detail::Graph& graph() const {
    if (graph_ == nullptr) {
      throw std::domain_error("a function of a plain number: write scope(number) for the number");
    }
    return *graph_;
  }
  [[nodiscard]] constexpr Expr apply(detail::Op op) const {
    return {graph(), graph().apply(op, ref_, ref_)};
  }

  detail::Graph* graph_ = nullptr;
  detail::Ref ref_ = detail::zero;
  double number_ = 0;
};

// The two dyad components of a field on the sphere, as one complex number: v_1 + i v_2 for a
// covector, and T_11 + i T_12 for a trace-free tensor. A real scalar has no imaginary part.
struct Complex {
  Expr re{}, im{};

  constexpr const Expr& operator[](int i) const { return i == 0 ? re : im; }
  constexpr Expr& operator[](int i) { return i == 0 ? re : im; }
  friend constexpr Complex operator-(const Complex& x) { return {-x.re, -x.im}; }
  friend constexpr Complex operator+(const Complex& x, const Complex& y) {
    return {x.re + y.re, x.im + y.im};
  }
  friend constexpr Complex operator-(const Complex& x, const Complex& y) {
    return {x.re - y.re, x.im - y.im};
  }
  friend constexpr Complex operator*(const Complex& x, const Complex& y) {
    return {x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
  }
  friend constexpr Complex operator*(const Expr& x, const Complex& y) {
    return {x * y.re, x * y.im};
  }
  friend constexpr Complex operator/(const Complex& x, const Complex& y) {
    if (y.im.is_zero()) return (1 / y.re) * x;
    return (1 / (y.re * y.re + y.im * y.im)) * (x * y.conjugate());
  }
  [[nodiscard]] constexpr Complex conjugate() const { return {re, -im}; }
  [[nodiscard]] constexpr Complex times_i() const { return {-im, re}; }
};

}  // namespace scriplus
