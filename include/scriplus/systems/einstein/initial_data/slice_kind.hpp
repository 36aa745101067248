// The slices on which the constraints are solved. A prime is R d/dR.
#pragma once

#include <cmath>
#include <concepts>

#include "scriplus/systems/einstein/slices.hpp"

namespace scriplus::detail::initial_data {

// Those of einstein::slices, or those of constant Kerr-Schild time T.
enum class SliceKind { hyperboloidal, kerr_schild };

// dT/dR along them.
template <class Number>
Number slope_of(SliceKind kind, const Number& omega) {
  return kind == SliceKind::hyperboloidal ? standard_slope(omega) : Number(0);
}

// A sphere of such a slice in Schwarzschild, about which the sweeps linearise.
template <std::floating_point Real>
struct RoundSphere {
  Real L;
  // What P and H must both lose for the Hawking mass to gain 1, and its prime.
  Real by_mass, by_mass_prime;

  // The general formula for L, from the slope, would lose its digits near scri.
  RoundSphere(SliceKind kind, Real omega) {
    const Real w = std::sqrt(1 + 2 * omega);
    if (kind == SliceKind::hyperboloidal) {
      L = 4 * w, by_mass = omega * w;
      by_mass_prime = -by_mass * (1 + omega / (w * w));
    } else {
      L = w / omega, by_mass = 2 * omega * omega / w;
      by_mass_prime = -by_mass * (2 - omega / (w * w));
    }
  }
};

}  // namespace scriplus::detail::initial_data
