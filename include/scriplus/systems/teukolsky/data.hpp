// Data and a grid for Teukolsky's equation, and the way back from the evolved field to f.
#pragma once

#include <numbers>
#include <tuple>

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/grid/multipoles.hpp"
#include "scriplus/systems/teukolsky/equations.hpp"

namespace scriplus {
namespace detail {

// The library's harmonics go with cos(m phi) and sin(m phi).
inline std::complex<long double> complex_harmonic(const Event& e, int s, int l, int order) {
  const int m = std::abs(order);
  if (m == 0) return e.Z(s, l, 0);
  return (e.Z(s, l, m) + std::complex<long double>(0, order > 0 ? 1 : -1) * e.Z(s, l, -m)) *
         ((order < 0 && m % 2 == 1 ? -1 : 1) / std::numbers::sqrt2_v<long double>);
}

// The evolved field for which f is `radial` times the standard complex harmonic sY_lm.
inline Profile teukolsky_profile(int s, int l, int order, const Profile& radial) {
  const int m = std::abs(order);
  if (s < -2 || s > 0 || l < -s || m > l) {
    throw std::invalid_argument(sentence("there is no harmonic with s = ", s, ", l = ", l,
                                         ", m = ", order, "; choose s = 0, -1 or -2, ",
                                         "and l at least |s| and |m|"));
  }
  return [=](const Event& e) {
    // Many radii come in turn at the same angles.
    thread_local std::tuple<int, int, int, long double, long double> last{1, 0, 0, 0, 0};
    thread_local std::complex<long double> Y;
    if (const std::tuple here{s, l, order, e.theta, e.phi}; here != last) {
      Y = complex_harmonic(e, s, l, order), last = here;
    }
    const std::complex<long double> angular = Y;
    const ComplexDual f = radial(e) * angular;
    return s == 0 ? ComplexDual(f.re) : conj(f);
  };
}

}  // namespace detail

namespace teukolsky {

using detail::Multipoles;

// Beyond this, the background's frame is singular too close to the horizon for a modest grid.
inline constexpr double largest_spin = 0.95;
// With a blend of at least `least_blend` it is not. Beyond this, the modes are steep at the
// horizon.
inline constexpr double largest_blended_spin = 0.998, least_blend = 2;

// R f is a Gaussian in x = 1 / R times the standard complex harmonic sY_lm, at rest on the slice.
// For s = 0 the field is the real part of that.
struct Pulse {
  int l = 2, m = 2;
  double centre = 0.5, width = 0.15;  // in x
};

// What to set `field<s>` to.
inline Profile data(int s, const Pulse& pulse) {
  if (!(pulse.width > 0)) throw std::invalid_argument("the width of a pulse must be positive");
  return detail::teukolsky_profile(s, pulse.l, pulse.m, [=](const Event& e) {
    return gaussian(e.x, pulse.centre, pulse.width) / e.weight;
  });
}

// A grid that suits such a pulse. It ends a little inside the horizon, and has room for the
// harmonics that the spin mixes in. `b` is the blend of the system.
inline Grid grid(double a, const Pulse& pulse, double b = 0) {
  const double limit = b >= least_blend ? largest_blended_spin : largest_spin;
  if (!detail::is_finite(a) || std::abs(a) > limit) {
    throw std::invalid_argument(
        detail::sentence("the spin a / M is ", a, "; choose it from ", -limit, " to ", limit,
                         b >= least_blend ? "" : ", or use a blend of at least 2"));
  }
  const bool fast = std::abs(a) > 0.75;
  // The monopole decays as fast as it oscillates, which makes its mode steep near scri.
  const int for_spin = std::abs(a) > 0.99 ? 48 : std::abs(a) > largest_spin ? 36 : fast ? 28 : 24;
  const int radial = pulse.l == 0 ? 56 : for_spin + 2 * std::max(pulse.l - 2, 0);
  return {.radial = radial,
          .lmax = pulse.l + (fast ? 6 : 4),
          .axisymmetric = pulse.m == 0,
          .inner_radius = 1 + 0.9 * std::sqrt(1 - a * a)};
}

// The coefficients of f on the standard complex harmonics sY_lm, from the evolved field's modes.
template <std::floating_point Real>
Multipoles<Real> multipoles(const Modes<Real>& evolved) {
  Modes<Real> result(-evolved.spin(), evolved.lmax());
  for (int l = 0; l <= evolved.lmax(); ++l) {
    for (int m = -l; m <= l; ++m) result(l, m) = std::conj(evolved(l, m));
  }
  return Multipoles<Real>::of(result);
}

}  // namespace teukolsky
}  // namespace scriplus
