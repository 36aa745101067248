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

// Stops the compiler unless a term is sound and has the spin weight of a field or a quantity.
template <class Owner, Operand X>
constexpr auto with_spin_of(const X& x) {
  if constexpr (!is_mismatch<X> && Owner::spin == spin_of<X>) {
    return expression(x);
  } else {
    constexpr SpinRule rule = AnyField<Owner> ? SpinRule::equation : SpinRule::definition;
    [[maybe_unused]] const SpinRefusal<Owner, typename decltype(mismatch<rule, Owner, X>())::Fault>
        refusal;
    return Nothing<Owner::spin>{};
  }
}

template <AnyField Unknown, Operand Slow, Source Rest>
constexpr auto wave_equation(Kind kind, Unknown u, const Parameter& p, const Slow& slow,
                             const Rest& rest) {
  auto source = with_spin_of<Unknown>(slow);
  const auto equation = [&]<class Residual>(const Residual& residual) {
    return Equation<Unknown, Residual, decltype(source)>{kind, p, source, residual};
  };
  if constexpr (is_equality<Rest>) {
    return equation(with_spin_of<Unknown>(rest.residual));
  } else {
    return equation(box(u) - 2 * p / weight * d_T(u) - source - with_spin_of<Unknown>(rest));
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
  auto sound = detail::with_spin_of<F>(rate);
  return Equation<F, decltype(sound), Nothing<F::spin>>{Kind::driver, 0, {}, sound, true};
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
  const auto value = detail::with_spin_of<Quantity<name, spin>>(x);
  return define([value](Scope& scope) { return std::array{value.write(scope)}; }, quantity);
}

}  // namespace scriplus
