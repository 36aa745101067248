// The algebra of expressions. A term only knows its spin weight and how to write itself into a
// scope.
#pragma once

#include <type_traits>
#include "scriplus/equations/mixed_spins.hpp"

namespace scriplus {

// The subject is the field that a diagnostic names it by.
template <int spin_, class Write, class Subject = void>
struct Term {
  static constexpr int spin = spin_;
  Write function;

  constexpr Complex write(Scope& scope) const { return Complex{function(scope)}; }
};

// An expression from a function of the scope, which returns an Expr or a Complex.
template <int spin = 0, std::invocable<Scope&> Write>
constexpr Term<spin, Write> term(Write function) {
  return {function};
}

template <class T>
concept Operand = Expression<T> || std::is_arithmetic_v<T>;
template <class T>
concept ScalarExpression = Expression<T> && T::spin == 0;

namespace detail {

template <class X, class Y>
concept Operands = Operand<X> && Operand<Y> && (Expression<X> || Expression<Y>);

template <Operand T>
constexpr auto expression(const T& x) {
  if constexpr (Expression<T>) {
    return x;
  } else {
    return Parameter(static_cast<double>(x));
  }
}

template <Operand T>
inline constexpr int spin_of = decltype(expression(std::declval<T>()))::spin;

template <int spin, class Write, class Subject>
struct SubjectOf<Term<spin, Write, Subject>> {
  using type = Subject;
};

// A term from a function of the scope and of the values of other terms.
template <int spin, class Function, Operand... Arguments>
constexpr auto lift(Function function, const Arguments&... arguments) {
  if constexpr ((is_mismatch<Arguments> || ...)) {
    return first_mismatch<spin, Arguments...>();
  } else {
    auto write = [function, ... terms = expression(arguments)](Scope& scope) {
      return function(scope, terms.write(scope)...);
    };
    return Term<spin, decltype(write), typename FirstSubject<Arguments...>::type>{write};
  }
}

// What stands for two terms that break a rule. An earlier fault in either comes first.
template <SpinRule rule, Operand X, Operand Y>
constexpr auto mismatch() {
  using Fault = SpinFault<rule, typename SubjectOf<X>::type, spin_of<X>,
                          typename SubjectOf<Y>::type, spin_of<Y>>;
  return first_mismatch<rule == SpinRule::dot ? 0 : spin_of<X>, X, Y, Mismatch<0, Fault>>();
}

template <class Function, ScalarExpression X>
constexpr auto lift_real(Function function, const X& x) {
  return lift<0>(
      [function](Scope& scope, const Complex& z) {
        if (!z.im.is_zero()) {
          ScopeAccess::system(scope).refuse(
              "sqrt, exp, log, sin, cos and pow need a real argument");
        }
        return function(scope, z.re);
      },
      x);
}

}  // namespace detail

template <class X, class Y>
  requires detail::Operands<X, Y>
constexpr auto operator+(const X& x, const Y& y) {
  if constexpr (detail::spin_of<X> != detail::spin_of<Y>) {
    return detail::mismatch<detail::SpinRule::sum, X, Y>();
  } else {
    return detail::lift<detail::spin_of<X>>(
        [](Scope&, const Complex& a, const Complex& b) { return a + b; }, x, y);
  }
}

template <class X, class Y>
  requires detail::Operands<X, Y>
constexpr auto operator-(const X& x, const Y& y) {
  if constexpr (detail::spin_of<X> != detail::spin_of<Y>) {
    return detail::mismatch<detail::SpinRule::difference, X, Y>();
  } else {
    return detail::lift<detail::spin_of<X>>(
        [](Scope&, const Complex& a, const Complex& b) { return a - b; }, x, y);
  }
}

template <Expression X>
constexpr auto operator-(const X& x) {
  return detail::lift<X::spin>([](Scope&, const Complex& a) { return -a; }, x);
}

// Spin weights add, as complex numbers are multiplied.
template <class X, class Y>
  requires detail::Operands<X, Y>
constexpr auto operator*(const X& x, const Y& y) {
  return detail::lift<detail::spin_of<X> + detail::spin_of<Y>>(
      [](Scope&, const Complex& a, const Complex& b) { return a * b; }, x, y);
}

template <class X, class Y>
  requires detail::Operands<X, Y>
constexpr auto operator/(const X& x, const Y& y) {
  if constexpr (detail::spin_of<Y> != 0) {
    return detail::mismatch<detail::SpinRule::quotient, X, Y>();
  } else {
    return detail::lift<detail::spin_of<X>>(
        [](Scope&, const Complex& a, const Complex& b) { return a / b; }, x, y);
  }
}

template <Expression X>
constexpr auto conj(const X& x) {
  return detail::lift<-X::spin>([](Scope&, const Complex& a) { return a.conjugate(); }, x);
}
template <ScalarExpression X>
constexpr auto real(const X& x) {
  return detail::lift<0>([](Scope&, const Complex& a) { return a.re; }, x);
}
template <ScalarExpression X>
constexpr auto imag(const X& x) {
  return detail::lift<0>([](Scope&, const Complex& a) { return a.im; }, x);
}
// i x: the rotation of a covector by a right angle.
template <Expression X>
constexpr auto dual(const X& x) {
  return detail::lift<X::spin>([](Scope&, const Complex& a) { return a.times_i(); }, x);
}
// The sum over the two components, x_1 y_1 + x_2 y_2.
template <Expression X, Expression Y>
constexpr auto dot(const X& x, const Y& y) {
  if constexpr (X::spin != Y::spin) {
    return detail::mismatch<detail::SpinRule::dot, X, Y>();
  } else {
    return real(x * conj(y));
  }
}

template <ScalarExpression X>
constexpr auto sqrt(const X& x) {
  return detail::lift_real([](Scope&, const Expr& a) { return sqrt(a); }, x);
}
template <ScalarExpression X>
constexpr auto exp(const X& x) {
  return detail::lift_real([](Scope&, const Expr& a) { return exp(a); }, x);
}
template <ScalarExpression X>
constexpr auto log(const X& x) {
  return detail::lift_real([](Scope&, const Expr& a) { return log(a); }, x);
}
template <ScalarExpression X>
constexpr auto sin(const X& x) {
  return detail::lift_real([](Scope&, const Expr& a) { return sin(a); }, x);
}
template <ScalarExpression X>
constexpr auto cos(const X& x) {
  return detail::lift_real([](Scope&, const Expr& a) { return cos(a); }, x);
}
template <ScalarExpression X>
constexpr auto pow(const X& x, const Parameter& exponent) {
  return detail::lift_real(
      [exponent](Scope& scope, const Expr& a) { return pow(a, scope(exponent)); }, x);
}

}  // namespace scriplus
