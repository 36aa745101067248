// A wave packet that comes in from far away, with a grid and a time that suit it.
#pragma once

#include "scriplus/analysis/spheroidal.hpp"
#include "scriplus/systems/teukolsky/data.hpp"

namespace scriplus {
namespace teukolsky {

// At past null infinity, r times the scalar, the potential or the strain is sY_lm times
// exp(-y^2 / (2 width^2) - i frequency y), where y is the distance in v = T + R from the centre.
struct Packet {
  int l = 2, m = 2;
  double radius = 20;  // of the centre at t = 0
  double width = 8, frequency = 0.5;
};

}  // namespace teukolsky

namespace detail::scattering {

// Beyond so many widths, in v and in frequency, a packet has 2e-8 of its energy.
inline constexpr double reach = 4;
inline constexpr double most_radius = 100, most_frequency = 3, least_width = 4, most_width = 20;

// v at t = 0.
inline double advanced_time(double R) { return 2 * R + 4 * std::log(R); }

// The least whole radius at which a packet is clear of the hole and of its centrifugal barrier.
inline double nearest_radius(const teukolsky::Packet& packet) {
  const double barrier = advanced_time((packet.l + 0.5) / std::abs(packet.frequency));
  const double v = std::max(5 * packet.width, barrier + 2 * packet.width);
  double R = 1;
  while (advanced_time(R) < v && R < most_radius) ++R;
  return R;
}

inline void validate(const teukolsky::Packet& packet) {
  const double frequency = std::abs(packet.frequency);
  const auto refuse = [](const auto&... words) { throw std::invalid_argument(sentence(words...)); };
  if (!is_finite(packet.radius + packet.width + frequency) || packet.width < least_width ||
      packet.width > most_width || packet.radius > most_radius || frequency > most_frequency) {
    refuse("a packet needs a width from ", least_width, " to ", most_width,
           ", a radius of at most ", most_radius, " and a frequency of at most ", most_frequency,
           " in size");
  }
  if (frequency * packet.width < reach) {
    refuse("the packet's spectrum reaches zero frequency, where no wave is purely ingoing; make ",
           "the frequency times the width at least ", reach, " in size");
  }
  if (packet.radius < nearest_radius(packet)) {
    refuse("the packet overlaps the hole or its centrifugal barrier; choose a radius of at least ",
           nearest_radius(packet));
  }
}

inline double horizon_radius(double a) { return 1 + std::sqrt(1 - a * a); }
inline double surface_gravity(double a) { return (1 - 1 / horizon_radius(a)) / 2; }

// The squared modulus of the constant of Teukolsky and Starobinsky. A is the separation constant.
inline double starobinsky_squared(int s, double a, int m, double omega, double A) {
  const double c = a * omega, lambda = A + c * c - 2 * m * c, d = c * (m - c);
  if (s == 0) return 1;
  if (s == -1) return lambda * lambda + 4 * d;
  return ((lambda + 2) * (lambda + 2) + 4 * d) * (lambda * lambda + 36 * d) +
         48 * (2 * lambda + 3) * c * (2 * c - m) + 144 * (omega * omega - c * c);
}

}  // namespace detail::scattering

namespace teukolsky {

// What to set `field<s>` to, on the default slices. It is the packet's leading term in 1 / R at its
// central frequency. Those slices are so nearly outgoing that no part of it sets off outwards.
inline Profile packet_data(int s, double a, const Packet& packet) {
  using namespace detail::scattering;
  validate(packet);
  const double omega = packet.frequency;
  const double A = kerr::spheroidal(s, packet.l, packet.m, a * omega).separation.real();
  const double size =
      std::sqrt(starobinsky_squared(s, a, packet.m, omega, A)) * std::pow(4 * std::abs(omega), s);
  return detail::teukolsky_profile(s, packet.l, packet.m, [=](const Event& e) {
    const Dual y = e.advanced - advanced_time(packet.radius);
    return size * pow(e.R, 2 * s - 1) *
           exp(ComplexDual(-y * y / (2 * packet.width * packet.width), -omega * y));
  });
}

// As `grid`, with a subdomain for every four of the packet's shortest waves.
inline Grid packet_grid(double a, const Packet& packet, double b = 0) {
  using namespace detail::scattering;
  validate(packet);
  constexpr int points = 16, most_subdomains = 16;  // the limit is the exponential integrator's
  Grid result = grid(a, {packet.l, packet.m}, b);
  const double highest = std::abs(packet.frequency) + 3 / packet.width;
  const double last = advanced_time(packet.radius) + 5 * packet.width;  // in v
  for (double R = result.inner_radius; advanced_time(R) < last;) {
    // The modes of the fastest holes are steep at the horizon.
    const double longest = std::abs(a) > 0.99 ? R : std::max(R, 4 - R);
    result.interfaces.push_back(R += std::min(longest, 24 / highest / (2 + 4 / R)));
  }
  if (std::ssize(result.interfaces) >= most_subdomains) {
    throw std::invalid_argument(
        detail::sentence("the packet needs more than ", points * most_subdomains,
                         " radial points; lower its frequency, or its radius and width"));
  }
  result.radial = points * static_cast<int>(result.interfaces.size() + 1);
  result.lmax = packet.l + 3 + static_cast<int>(std::abs(a) * highest);
  return result;
}

// The step for the exponential integrator on such a grid, which ingoing light limits. The library's
// own choice is several times shorter, as it takes so many radii for a wish for many digits.
inline double packet_step(const Grid& grid) {
  const double points = grid.radial / static_cast<double>(grid.interfaces.size() + 1);
  double step = HUGE_VAL, inner = 1 / grid.inner_radius;
  for (const double R : grid.interfaces) {
    const double x = (inner + 1 / R) / 2, speed = x * x / (2 + 4 * x);
    step = std::min(step, 6 * (std::exchange(inner, 1 / R) - 1 / R) / (speed * points * points));
  }
  return step;
}

// By this time the packet has come back, and the hole's ringing has fallen about 3000-fold.
inline double packet_duration(double a, const Packet& packet) {
  using namespace detail::scattering;
  const double decay = std::min(0.08, surface_gravity(a) / 2);
  return std::ceil(advanced_time(packet.radius) + reach * packet.width + 8 / decay);
}

}  // namespace teukolsky
}  // namespace scriplus
