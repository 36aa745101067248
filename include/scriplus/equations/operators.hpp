// Coordinates and differential operators, on whichever background the system has.
#pragma once

#include "scriplus/equations/terms.hpp"

namespace scriplus {
namespace detail {

// The second argument lets argument-dependent lookup find the arithmetic of namespace scriplus.
template <auto read, class = Scope>
struct Coordinate {
  static constexpr int spin = 0;
  static constexpr Complex write(Scope& scope) { return {read(scope)}; }
};
constexpr Expr read_radius(Scope& scope) { return scope.radius(); }
constexpr Expr read_weight(Scope& scope) { return scope.weight(); }
constexpr Expr read_areal_radius(Scope& scope) {
  if (!scope.metric().Rc.is_zero()) return scope.metric().Rc;
  ScopeAccess::system(scope).refuse(
      "the map or the background holds Rc, which the background has yet to define; write R");
  return scope.radius();
}
template <int axis>
constexpr Expr read_direction(Scope& scope) {
  return scope.direction(axis);
}

// An operator that acts on each component alike.
template <class Operator, Expression X>
constexpr auto componentwise(Operator apply, const X& x) {
  return lift<X::spin>(
      [apply](Scope& scope, const Complex& a) {
        return Complex{apply(scope, a.re), a.im.is_zero() ? a.im : apply(scope, a.im)};
      },
      x);
}

// D_1 + sign i D_2.
template <int sign, Expression X>
constexpr auto ladder(const X& x) {
  return lift<X::spin + sign>(
      [](Scope& scope, const Complex& a) {
        const auto D = [&](int H) {
          return Complex{scope.derivative(H, a.re), scope.derivative(H, a.im)};
        };
        return D(2) + sign * D(3).times_i();
      },
      x);
}

}  // namespace detail

inline constexpr detail::Coordinate<detail::read_radius> R;
inline constexpr detail::Coordinate<detail::read_areal_radius> Rc;
// The factor that rescales fields: R, or its smooth stand-in if the map includes the origin.
inline constexpr detail::Coordinate<detail::read_weight> weight;
// The unit normal of the sphere.
inline constexpr detail::Coordinate<detail::read_direction<0>> n_x;
inline constexpr detail::Coordinate<detail::read_direction<1>> n_y;
inline constexpr detail::Coordinate<detail::read_direction<2>> n_z;

// The outgoing null derivative, d_T + C+ d_R.
template <Expression X>
constexpr auto psi(const X& x) {
  return detail::componentwise([](Scope& s, const Expr& a) { return s.derivative(0, a); }, x);
}

// The incoming null derivative, d_T + C- d_R.
template <Expression X>
constexpr auto psib(const X& x) {
  return detail::componentwise([](Scope& s, const Expr& a) { return s.derivative(1, a); }, x);
}

template <Expression X>
constexpr auto d_T(const X& x) {
  return detail::componentwise(
      [](Scope& s, const Expr& a) { return Frame::contract(s.frame().d_T(), s.gradient(a)); }, x);
}

template <Expression X>
constexpr auto d_R(const X& x) {
  return detail::componentwise(
      [](Scope& s, const Expr& a) { return Frame::contract(s.frame().d_R(), s.gradient(a)); }, x);
}

// D_A of a field has two parts: eth = D_1 + i D_2 raises its spin weight by one, and
// ethbar = D_1 - i D_2 lowers it.
template <Expression X>
constexpr auto eth(const X& x) {
  return detail::ladder<1>(x);
}
template <Expression X>
constexpr auto ethbar(const X& x) {
  return detail::ladder<-1>(x);
}
// The covector D_A of a scalar.
template <ScalarExpression X>
constexpr auto D(const X& x) {
  return eth(x);
}

// (q^-1)^AB D_A D_B: on a spherical background, the Laplacian of the unit sphere.
template <Expression X>
constexpr auto laplacian(const X& x) {
  return detail::componentwise(
      [](Scope& s, const Expr& a) {
        Expr sum;
        for (int A = 0; A < 2; ++A) {
          for (int B = 0; B < 2; ++B) {
            sum += s.frame().s[A][B] * s.derivative(2 + A, s.derivative(2 + B, a));
          }
        }
        return s.metric().Rc * s.metric().Rc * sum;
      },
      x);
}

// The covariant wave operator, of signature (-, +, +, +).
template <Expression X>
constexpr auto box(const X& x) {
  return detail::componentwise([](Scope& s, const Expr& a) { return s.box(a); }, x);
}

// g^ab d_a d_b, with the derivative of the flat T-R plane times the unit sphere.
template <Expression X>
constexpr auto reduced_box(const X& x) {
  return detail::componentwise([](Scope& s, const Expr& a) { return s.reduced_box(a); }, x);
}

// The paper's ugly operator. In flat space it is
//   -R^-(p+1) psi(R^(p+1) psib x) + laplacian(x) / R^2.
template <Expression X>
constexpr auto box_p(const Parameter& p, const X& x) {
  const auto rate = term([p](Scope& s) {
    const Expr areal = s.metric().Rc;
    return (s(p) + 1) * s.derivative(0, areal) / (s.frame().m * areal);
  });
  return reduced_box(x) - rate * psib(x);
}

}  // namespace scriplus
