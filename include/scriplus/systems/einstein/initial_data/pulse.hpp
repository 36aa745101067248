// The free data of a gravitational wave on a black hole of mass 1.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <string>

#include "scriplus/algebra/finite.hpp"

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

// Of a wave of any kind.
void validate_harmonic(const auto& wave, const std::string& name) {
  if (wave.l < 2 || wave.m < -wave.l || wave.m > wave.l) {
    throw std::invalid_argument(name + " is no wave; choose l >= 2 and |m| <= l");
  }
  if (!is_finite(wave.amplitude)) throw std::invalid_argument(name + " needs a finite amplitude");
}

inline void validate(const einstein::Pulse& pulse) {
  validate_harmonic(pulse, name_of(pulse));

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

}  // namespace detail::initial_data
}  // namespace scriplus
