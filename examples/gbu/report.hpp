// What the report of the model shows.
#pragma once

#include "scriplus/app.hpp"

namespace gbu {

namespace app = scriplus::app;

inline app::RadialAxis radial_axis(const app::Parameters& p) {
  return {[n = p.real("map.n")](double R) { return std::pow(R, 1 - n); },
          p.real("grid.inner_radius")};
}

// What is on the grid, less what has entered it.
inline std::vector<double> held_energy(const app::TimeSeries& series) {
  std::vector<double> held = series.numbers("energy");
  const std::vector<double> entered = series.numbers("entered_energy");
  for (std::size_t i = 0; i < held.size(); ++i) held[i] -= entered[i];
  return held;
}

inline app::Figures figures(const app::TimeSeries& series, const app::Parameters& p) {
  using app::curve;
  app::Figures result{
      {"The good field at scri",
       "Above, its harmonic at null infinity. Below, the same on its way there.",
       "R g",
       false,
       {curve(series, "signal", "R g")}},
      {"R g", "R, compactified", radial_axis(p).ticks()},
      {{"Errors", "The largest difference from the exact solution.", "error", true, {}}}};
  for (const std::string kind : {"good", "bad", "ugly"}) {
    if (!series.has("error_" + kind)) continue;
    result.plots[0].curves.push_back(curve(series, "error_" + kind, kind));
  }
  app::add_balance_plots(result, series, held_energy(series), "Energy balance",
                         "entered and no longer held", "");
  result.plots.push_back(app::constraint_plot(series));
  return result;
}

}  // namespace gbu
