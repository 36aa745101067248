// What the summary says of packets that the hole has scattered.
#pragma once

#include <optional>

#include "ringdown/keys.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"
#include "scriplus/systems/einstein/horizon/horizon.hpp"

namespace ringdown {

// If the data are packets alone, they hold all the mass that the horizon does not. On a fast hole
// the finder's error can be as large as that, but it is the same without them.
inline std::optional<double> energy_sent_in(einstein::BlackHole<>& hole,
                                            scriplus::Compiled<double> equations,
                                            const Parameters& p) try {
  const auto is_packet = [](const Wave& wave) { return wave.kind == "packet"; };
  if (!std::ranges::all_of(listed_waves(p), is_packet)) return {};
  einstein::BlackHole<> calm(equations,
                             {.radial = 32,
                              .lmax = hole.lmax(),
                              .axisymmetric = true,
                              .inner_radius = hole.inner_radius()},
                             {}, {.parameters = settings(p).parameters, .threads = 1});
  return einstein::apparent_horizon(calm).mass() - einstein::apparent_horizon(hole).mass();
} catch (const einstein::NoHorizon&) {
  return {};
}

inline void summarize_scattering(const app::TimeSeries& series, double sent, const Parameters& p,
                                 app::Summary& summary) {
  constexpr double least_energy = 1e-9;  // the masses are good to about 1e-12
  if (sent < least_energy) {
    summary.text << "No gain is given: the packet's energy is lost in the round-off of the masses. "
                    "Raise data.amplitude.\n";
    return;
  }
  summary.add("Energy sent in", sent);
  if (series.times().back() < time_of_arrival(p)) return;
  const double radiated = series.numbers("radiated_energy").back();
  summary.add("Gain", radiated / sent - 1, "of what has reached scri so far");
  if (!series.has("horizon_mass") || series.numbers("horizon_area").back() == 0) return;
  const auto change = [&](const char* name) {
    return series.numbers(name).back() - series.numbers(name).front();
  };
  summary.add("Horizon mass gained", change("horizon_mass"),
              "that leaves " + app::rounded(1 - (radiated + change("horizon_mass")) / sent, 2) +
                  " of the energy on its way, or in error");
  summary.add("Horizon area gained", change("horizon_area"));
}

}  // namespace ringdown
