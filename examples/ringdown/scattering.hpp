// What the summary says of packets that the hole has scattered.
#pragma once

#include "ringdown/data.hpp"

namespace ringdown {

// What came in is what has been radiated or absorbed. The Bondi mass less the horizon's would say
// so too, but on a fast hole it has an error that the change of the horizon's mass has not.
inline void summarize_scattering(const app::TimeSeries& series, const app::Parameters& p,
                                 app::Summary& summary) {
  const auto is_packet = [](const Wave& wave) { return wave.kind == "packet"; };
  if (!std::ranges::all_of(listed_waves(p), is_packet) || !series.has("horizon_mass")) return;
  const std::vector<double> mass = series.numbers("horizon_mass");
  const std::vector<double> area = series.numbers("horizon_area");
  if (area.front() == 0 || area.back() == 0 || series.times().back() < time_of_arrival(p)) return;
  constexpr double least_energy = 2e-8;  // on a coarse grid the masses wander by 2e-10
  const double radiated = series.numbers("radiated_energy").back();
  const double absorbed = mass.back() - mass.front(), sent = radiated + absorbed;
  if (sent < least_energy) {
    summary.text << "No gain is given: the packet's energy is lost in the round-off of the masses. "
                    "Raise data.amplitude.\n";
    return;
  }
  const double left = series.numbers("bondi_mass").back() - mass.back();
  summary.add("Energy sent in", sent,
              app::rounded(left, 2) + " more is still on its way, or is the horizon's error");
  summary.add("Gain", radiated / sent - 1);
  summary.add("Horizon mass gained", absorbed);
  summary.add("Horizon area gained", area.back() - area.front());
}

}  // namespace ringdown
