// What the report of the matching example shows beside a ringdown's.
#pragma once

#include "matching/keys.hpp"
#include "ringdown/report.hpp"

namespace matching {

// The t that an outgoing ray of Schwarzschild takes from the interface to scri.
inline double delay(const Parameters& p) {
  const double R = p.real("matching.radius");
  return cell_width + 4 * std::log((R + cell_width) / (R - 2));
}

inline app::Plot comparison(const app::TimeSeries& series, const Parameters& p) {
  const app::Harmonic own = ringdown::own_mode(p);
  app::Curve at_scri = modulus(series.modes("psi4"), own),
             at_edge = modulus(series.modes("psi4_outflow"), own);
  at_scri.label = "with the layer, at scri", at_edge.label = "without it, at the interface";
  for (double& t : at_edge.times) t += delay(p);
  while (!at_edge.times.empty() && at_edge.times.back() > at_scri.times.back())
    at_edge.times.pop_back(), at_edge.values.pop_back();
  return {"What the layer gains",
          "The second curve is from the same host with a plain outflow condition. It is delayed by "
          "the time that light takes to scri.",
          "|r M Ψ4|",
          true,
          {at_scri, at_edge}};
}

inline app::Figures figures(const app::TimeSeries& series, const Parameters& p, double error) {
  app::Figures result = ringdown::figures(series, p, error);
  result.waveform.caption = "The strain at null infinity.";
  if (series.has("psi4_outflow")) result.plots.insert(result.plots.begin(), comparison(series, p));
  if (!series.has("host_gauge_constraint")) return result;
  result.plots.back().curves.push_back(curve(series, "host_gauge_constraint", "host's gauge"));
  result.plots.back().curves.push_back(
      curve(series, "host_reduction_constraint", "host's reduction"));
  return result;
}

}  // namespace matching
