// The free data of a gravitational wave on a black hole of mass 1.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/spectral/radial.hpp"

namespace scriplus {
namespace einstein {

enum class Parity { even, odd };

// One harmonic of the twist, the radial-angular part of the slice's extrinsic curvature:
// amplitude * profile(x) * Z^1_lm, times i if the parity is odd.
struct Pulse {
  int l = 2;
  int m = 2;
  Parity parity = Parity::even;
  double amplitude = 0.01;
  // A function of x = R_inner / R in (0, 1) that vanishes like x^7 or faster. If it is empty, the
  // profile is x^7 (1 - x)^3, scaled to a peak of 1.
  std::function<long double(long double)> profile = nullptr;
};

}  // namespace einstein

namespace detail::initial_data {

inline long double twist_at(const einstein::Pulse& pulse, long double x) {
  if (pulse.profile) return pulse.amplitude * pulse.profile(x);
  return pulse.amplitude * std::pow(x / 0.7L, 7) * std::pow((1 - x) / 0.3L, 3);
}

inline std::string name_of(const einstein::Pulse& pulse) {
  return "the pulse with l = " + std::to_string(pulse.l) + " and m = " + std::to_string(pulse.m);
}

inline void validate(const einstein::Pulse& pulse) {
  if (pulse.l < 2 || pulse.m < -pulse.l || pulse.m > pulse.l) {
    throw std::invalid_argument(name_of(pulse) + " is no wave; choose l >= 2 and |m| <= l");
  }
  if (!is_finite(pulse.amplitude)) {
    throw std::invalid_argument(name_of(pulse) + " needs a finite amplitude");
  }

  // A slower fall-off would be cut off by the fit at scri, and the constraints would then fail.
  constexpr int samples = 1024;
  long double peak = 0;
  for (int i = 1; i < samples; ++i) {
    const long double value = twist_at(pulse, static_cast<long double>(i) / samples);
    if (!is_finite(value)) {
      throw std::invalid_argument(name_of(pulse) + " needs a profile that is finite on (0, 1)");
    }
    peak = std::max(peak, std::abs(value));
  }
  const long double outer = std::abs(twist_at(pulse, 1.0L / samples));
  const long double inner = std::abs(twist_at(pulse, 2.0L / samples));
  if (outer > 1e-20L * peak && inner < std::pow(2.0L, 6.5L) * outer) {
    throw std::invalid_argument(name_of(pulse) +
                                " falls off too slowly at scri; give its profile a factor x^7");
  }
}

// The largest error of the profile's interpolant on a grid that starts at scri, over its peak.
template <std::floating_point Real>
long double misfit(const einstein::Pulse& pulse, const Radial<Real>& radial) {
  const long double edge = radial.subdomain(radial.subdomains() - 1).to;
  std::vector<long double> at_nodes;
  for (int i = 0; i < radial.size(); ++i) {
    at_nodes.push_back(radial.node(i) == 0 ? 0 : twist_at(pulse, radial.node(i) / edge));
  }
  constexpr int samples = 256;  // even in sqrt(x), so that a pulse far out is seen
  long double peak = 0;
  long double error = 0;
  for (int k = 0; k < samples; ++k) {
    const long double x = std::pow((k + 0.5L) / samples, 2);
    const std::vector<Real> weights = radial.interpolation(x * edge);
    long double difference = twist_at(pulse, x);
    peak = std::max(peak, std::abs(difference));
    for (int i = 0; i < radial.size(); ++i) difference -= weights[i] * at_nodes[i];
    error = std::max(error, std::abs(difference));
  }
  return error == 0 ? 0 : error / peak;
}

}  // namespace detail::initial_data
}  // namespace scriplus
