// Equations, each declared with the kind of its field. In the short forms the last argument is the
// rest of the source. In place of it may stand the whole equation, `left == right`; the kind is
// then a claim for the checks, and adds no term.
#pragma once

#include "scriplus/equations/operators.hpp"

namespace scriplus {

template <Expression Residual>
struct Equality {
  Residual residual;
};

template <class X, class Y>
  requires detail::Operands<X, Y>
constexpr auto operator==(const X& left, const Y& right) {
  return Equality<decltype(left - right)>{left - right};
}

// The zero of a spin weight.
template <int spin_>
struct Nothing {
  static constexpr int spin = spin_;
  static constexpr Complex write(Scope&) { return {}; }
};

template <AnyField Unknown, Expression Residual, Expression Slow>
struct Equation {
  Kind kind;
  Parameter p;
  Slow slow;
  Residual residual;  // or the rate of an ordinary equation
  bool ordinary = false;
  bool vanishing = false;

  // Declares that the field falls off faster than 1/R. Its data must.
  [[nodiscard]] constexpr Equation vanishing_at_scri() const {
    Equation result = *this;
    result.vanishing = true;
    return result;
  }
};

namespace detail {

template <class T>
inline constexpr bool is_equality = false;
template <class Residual>
inline constexpr bool is_equality<Equality<Residual>> = true;
template <class T>
concept Source = Operand<T> || is_equality<T>;

template <AnyField Unknown, int spin_of_source>
constexpr bool spins_agree() {
  static_assert(Unknown::spin == spin_of_source,
                "mixed spin weights: an equation must have the spin weight of its field");
  return Unknown::spin == spin_of_source;
}

template <AnyField Unknown, Operand Slow, Source Rest>
constexpr auto wave_equation(Kind kind, Unknown u, const Parameter& p, const Slow& slow,
                             const Rest& rest) {
  const auto equation = [&]<class Residual>(const Residual& residual) {
    return Equation<Unknown, Residual, decltype(expression(slow))>{kind, p, expression(slow),
                                                                   residual};
  };
  if constexpr (!spins_agree<Unknown, spin_of<Slow>>()) {
    return equation(u);
  } else if constexpr (is_equality<Rest>) {
    spins_agree<Unknown, decltype(rest.residual)::spin>();
    return equation(rest.residual);
  } else if constexpr (spins_agree<Unknown, spin_of<Rest>>()) {
    return equation(box(u) - 2 * p / weight * d_T(u) - slow - rest);
  } else {
    return equation(u);
  }
}

}  // namespace detail

// box g = source, a null form. The field radiates.
template <AnyField G, detail::Source Rest = Nothing<G::spin>>
constexpr auto good(G g, const Rest& source = {}) {
  return detail::wave_equation(Kind::good, g, 0, Nothing<G::spin>{}, source);
}

// box b = slow + source, where `slow` falls off like 1/R^2. Then R b grows like log R.
template <AnyField B, Operand Slow, detail::Source Rest = Nothing<B::spin>>
constexpr auto bad(B b, const Slow& slow, const Rest& source = {}) {
  return detail::wave_equation(Kind::bad, b, 0, slow, source);
}

// box u = (2 p / R) d_T u + source. The field does not radiate.
template <AnyField U, detail::Source Rest = Nothing<U::spin>>
constexpr auto ugly(U u, const Parameter& p, const Rest& source = {}) {
  return detail::wave_equation(Kind::ugly, u, p, Nothing<U::spin>{}, source);
}
template <int p, AnyField U, detail::Source Rest = Nothing<U::spin>>
constexpr auto ugly(U u, const Rest& source = {}) {
  return ugly(u, p, source);
}

// box f = (2 p / R) d_T f + slow + source. At scri the first two terms on the right cancel, so the
// field radiates just what `slow` tells it to.
template <AnyField F, Operand Slow, detail::Source Rest = Nothing<F::spin>>
constexpr auto driver(F f, const Parameter& p, const Slow& slow, const Rest& source = {}) {
  return detail::wave_equation(Kind::driver, f, p, slow, source);
}

// d_T f = rate: a driver that is an ordinary differential equation at each point.
template <AnyField F, Operand Rate>
constexpr auto ordinary(F, const Rate& rate) {
  detail::spins_agree<F, detail::spin_of<Rate>>();
  return Equation<F, decltype(detail::expression(rate)), Nothing<F::spin>>{
      Kind::driver, 0, {}, detail::expression(rate), true};
}

template <class Write, class... Quantities>
struct Definition {
  Write write;
};

// Several quantities from one function of the scope, which returns an array of their values.
template <std::invocable<Scope&> Write, Name... names, int... spins>
constexpr auto define(Write write, Quantity<names, spins>...) {
  return Definition<Write, Quantity<names, spins>...>{write};
}

template <Name name, int spin, Expression X>
constexpr auto define(Quantity<name, spin> quantity, const X& x) {
  static_assert(spin == X::spin, "mixed spin weights: a quantity must have that of its value");
  return define([x](Scope& scope) { return std::array{x.write(scope)}; }, quantity);
}

}  // namespace scriplus
