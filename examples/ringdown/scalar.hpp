// The shapes of the scalar that data.field=scalar puts on the hole.
#pragma once

#include <cmath>
#include <numbers>

#include "scriplus/systems/einstein/initial_data/waves.hpp"
#include "scriplus/systems/einstein/scalar.hpp"

namespace ringdown {

namespace einstein = scriplus::einstein;

inline constexpr double scalar_pulse_radius = 3;

// At rest on the first slice, with its peak at this radius. The profile of a gravitational pulse
// would not do: it steepens towards the edge, and the energy goes with the square of the slope.
inline einstein::MatterData scalar_pulse(int l, int m, double amplitude, double radius) {
  return einstein::scalar_data([=](const scriplus::Event& e) {
    const scriplus::Dual y = radius * e.x, square = y * y;
    return amplitude * square * square * exp(2 - 2 * square) * e.Y(l, m) / e.R;
  });
}

// R chi_lm = amplitude exp(-s^2 / 2 width^2 - i frequency s + i phase). The mode of -m makes chi
// real, and with m = 0 the two are averaged.
inline einstein::MatterData scalar_packet(const einstein::IngoingPacket& packet) {
  const long double centre = 2 * packet.radius + 4 * std::log(packet.radius);
  return einstein::scalar_data([=](const scriplus::Event& e) {
    const scriplus::Dual s = e.advanced - centre, angle = packet.frequency * s - packet.phase;
    const scriplus::Dual envelope =
        packet.amplitude * gaussian(s, 0, std::numbers::sqrt2 * packet.width) / e.R;
    const int l = packet.l, m = std::abs(packet.m);
    if (m == 0) return envelope * cos(angle) * e.Y(l, 0);
    const double sense = packet.m > 0 ? 1 : -1;
    return std::pow(sense, m) * std::numbers::sqrt2 * envelope *
           (cos(angle) * e.Y(l, m) + sense * sin(angle) * e.Y(l, -m));
  });
}

}  // namespace ringdown
