// Derivatives along the spheres of constant T and R; see docs/angular.md. The frame's own eth
// leaves those spheres wherever the background has a shift along them, as Kerr has.
#pragma once

#include "scriplus/equations/backgrounds.hpp"
#include "scriplus/equations/terms.hpp"

namespace scriplus {
namespace detail {

// Along dyad vector A at fixed T and R, and covariant on the unit sphere.
constexpr Complex along_sphere(Scope& scope, int A, const Complex& x) {
  const Four<Expr> vector = scope.frame().d_angle(A);
  return {Frame::contract(vector, scope.gradient(x.re)),
          Frame::contract(vector, scope.gradient(x.im))};
}

template <int sign, Expression X>
constexpr auto sphere_ladder(const X& x) {
  return lift<X::spin + sign>(
      [](Scope& scope, const Complex& a) {
        return along_sphere(scope, 0, a) + sign * along_sphere(scope, 1, a).times_i();
      },
      x);
}

}  // namespace detail

namespace notation {

// The unit sphere's operators that raise and lower the spin weight.
template <Expression X>
constexpr auto sphere_eth(const X& x) {
  return detail::sphere_ladder<1>(x);
}
template <Expression X>
constexpr auto sphere_ethbar(const X& x) {
  return detail::sphere_ladder<-1>(x);
}

// The Lie derivative along the rotation about z. Parallel transport turns the dyad at the rate
// cos(theta), which the last term undoes.
template <Expression X>
constexpr auto d_phi(const X& x) {
  return detail::lift<X::spin>(
      [](Scope& scope, const Complex& a) {
        const Complex killing = -detail::direction_gradient(scope, 2).times_i();
        return killing.re * detail::along_sphere(scope, 0, a) +
               killing.im * detail::along_sphere(scope, 1, a) -
               X::spin * scope.direction(2) * a.times_i();
      },
      x);
}

}  // namespace notation
}  // namespace scriplus
