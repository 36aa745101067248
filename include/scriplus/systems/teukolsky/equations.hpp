// Teukolsky's equation on a Kerr black hole of mass 1. See docs/teukolsky.md.
#pragma once

#include "scriplus/notation.hpp"

namespace scriplus::teukolsky {

// The spin weights of the outgoing radiation of a scalar, of light and of gravity.
template <int s>
concept Radiative = -2 <= s && s <= 0;

inline constexpr Parameter spin{"spin", 0.7};  // a / M
inline constexpr Parameter blend{"blend", notation::BlendedKerr{}.blend.value()};

// With psi_s Teukolsky's variable on the Kinnersley tetrad, f = Delta^s psi_s is smooth across the
// horizon and falls off like 1/R. A Field has no negative spin weight, so this one holds conj(f).
template <int s>
  requires Radiative<s>
inline constexpr Field<"psi", -s> field;

// Teukolsky's operator on an f of spin weight s, in ingoing Kerr coordinates (v, r, theta, phi).
// `b` is the blend of the background, which is 0 for Kerr.
template <Expression F>
constexpr auto wave_operator(const F& f, const Parameter& b = 0) {
  using notation::d_phi, notation::sphere_eth, notation::sphere_ethbar;
  constexpr int s = F::spin;
  const auto a = spin;
  const auto Delta = R * R - 2 * R + a * a;
  // v = T + R, and the ingoing phi is the background's less the integral of a k from R to infinity.
  const auto k = 1 / (R * R + a * a + b * b);
  const auto d_v = [](const auto& x) { return d_T(x); };
  const auto d_r = [=](const auto& x) { return d_R(x) - d_T(x) - a * k * d_phi(x); };
  return d_r(Delta * d_r(f) + 2 * (R * R + a * a) * d_v(f) + 2 * a * d_phi(f)) +
         d_v(a * a * (1 - n_z * n_z) * d_v(f) + 2 * a * d_phi(f)) + sphere_eth(sphere_ethbar(f)) -
         2 * s * (R - 1) * d_r(f) - 2 * (1 + 2 * s) * R * d_v(f) - 2 * s * a * n_z * dual(d_v(f));
}

// On BlendedKerr, with the parameters "spin" and, unless another b is given, "blend".
template <int s, Map Slices = Hyperboloidal>
  requires Radiative<s>
constexpr System blended_equations(const Slices& map = Hyperboloidal{.mass = 1, .lead = 0},
                                   const Parameter& b = blend) {
  return compose(notation::BlendedKerr{1, spin, b}, map,
                 good(field<s>, conj(wave_operator(conj(field<s>), b)) == Nothing<-s>{}));
}

// On Kerr.
template <int s, Map Slices = Hyperboloidal>
  requires Radiative<s>
constexpr System equations(const Slices& map = Hyperboloidal{.mass = 1, .lead = 0}) {
  return blended_equations<s>(map, 0);
}

// On the default slices, for Evolution<...> and compile<...>.
template <int s>
  requires Radiative<s>
inline constexpr System blended_system = blended_equations<s>();
template <int s>
  requires Radiative<s>
inline constexpr System system = equations<s>();

}  // namespace scriplus::teukolsky
