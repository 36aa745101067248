// The gravitational waves that can be put on a black hole of mass 1; see docs/initial-data.md.
#pragma once

#include <string>
#include <vector>

#include "scriplus/kernel/coordinates.hpp"
#include "scriplus/systems/einstein/initial_data/matter_data.hpp"
#include "scriplus/systems/einstein/initial_data/pulse.hpp"

namespace scriplus {
namespace einstein {

// A wave that moves inwards alone. With v = T + R, and s its distance in v from the centre,
//   h_lm = amplitude exp(-s^2 / 2 width^2 - i frequency s + i phase),
// less what would give it a mean or a first moment in s.
struct IngoingPacket {
  int l = 2, m = 2;
  Parity parity = Parity::even;
  double amplitude = 1e-3;
  double radius = 50;  // of its centre
  double width = 8;
  double frequency = 0.5;
  double phase = 0;
};

// A quasinormal mode, h_lm = amplitude exp(-i omega t + i phase) with Re omega > 0.
struct RingingMode {
  int l = 2, m = 2, overtone = 0;
  Parity parity = Parity::even;
  double amplitude = 1e-3;
  double radius = 400;  // where it is cut off
  double phase = 0;
};

// A sum of any of them, and any matter.
struct Waves {
  std::vector<Pulse> pulses{};
  std::vector<IngoingPacket> packets{};
  std::vector<RingingMode> modes{};
  MatterData matter{};
};

inline constexpr double largest_packet_radius = 100, largest_packet_frequency = 3;
inline constexpr double least_cutoff_radius = 10, largest_cutoff_radius = 1000;
inline constexpr int largest_data_overtone = 7;

}  // namespace einstein

namespace detail::initial_data {

// Calls a function with each wave, whatever its kind.
void for_each(const einstein::Waves& waves, auto call) {
  for (const auto& wave : waves.pulses) call(wave);
  for (const auto& wave : waves.packets) call(wave);
  for (const auto& wave : waves.modes) call(wave);
}

inline bool is_empty(const einstein::Waves& waves) {
  return waves.pulses.empty() && waves.packets.empty() && waves.modes.empty() &&
         !waves.matter.densities;
}

inline std::string name_of(const einstein::IngoingPacket& packet) {
  return sentence("the packet with l = ", packet.l, " and m = ", packet.m);
}
inline std::string name_of(const einstein::RingingMode& mode) {
  return sentence("the mode with l = ", mode.l, ", m = ", mode.m, " and n = ", mode.overtone);
}

void require_between(const auto& wave, const char* what, double value, double low, double high) {
  if (is_finite(value) && value >= low && value <= high) return;
  throw std::invalid_argument(sentence(name_of(wave), " has the ", what, " ", value,
                                       "; choose it from ", low, " to ", high));
}

// The advanced time v = T + R on the slice t = 0.
template <class Number>
Number advanced_time(const Number& R) {
  using std::log;
  return 2 * R + 4 * log(R);
}

}  // namespace detail::initial_data

namespace einstein {

// These throw std::invalid_argument if the wave is beyond the limits above.
inline void validate_extent(const IngoingPacket& packet) {
  using namespace scriplus::detail::initial_data;
  require_between(packet, "phase", packet.phase, -1e3, 1e3);
  require_between(packet, "radius", packet.radius, 4, largest_packet_radius);
  require_between(packet, "frequency", packet.frequency, -largest_packet_frequency,
                  largest_packet_frequency);
  // A wider one would have met the hole already.
  const double room = advanced_time(packet.radius) - advanced_time(2.0);
  require_between(packet, "width", packet.width, 1, std::floor(10 * room / 3) / 10);
}

inline void validate(const IngoingPacket& packet) {
  using namespace scriplus::detail::initial_data;
  validate_harmonic(packet, name_of(packet));
  validate_extent(packet);
}

inline void validate(const RingingMode& mode) {
  using namespace scriplus::detail::initial_data;
  validate_harmonic(mode, name_of(mode));
  require_between(mode, "phase", mode.phase, -1e3, 1e3);
  require_between(mode, "overtone", mode.overtone, 0, largest_data_overtone);
  require_between(mode, "radius", mode.radius, least_cutoff_radius, largest_cutoff_radius);
}

inline void validate(const MatterData& matter) {
  for (const MatterData::Entry& field : matter.fields) {
    const auto refuse = [&](const char* fault) {
      throw std::invalid_argument("the matter's field " + field.name + fault);
    };
    if (!field.profile) refuse(" has no profile; give it one, or leave it out");
    if (!matter.densities) refuse(" has no densities; give MatterData::densities");
    if (std::ranges::count(matter.fields, field.name, &MatterData::Entry::name) > 1) {
      refuse(" is listed twice; add up its profiles");
    }
  }
}

}  // namespace einstein

namespace detail::initial_data {

// Checks them all, and drops those without amplitude.
inline einstein::Waves validated(einstein::Waves waves) {
  for_each(waves, [](const auto& wave) { validate(wave); });
  validate(waves.matter);
  const auto is_silent = [](const auto& wave) { return wave.amplitude == 0; };
  std::erase_if(waves.pulses, is_silent);
  std::erase_if(waves.packets, is_silent);
  std::erase_if(waves.modes, is_silent);
  return waves;
}

}  // namespace detail::initial_data
}  // namespace scriplus
