// What the report of a collapse shows.
#pragma once

#include "scriplus/app.hpp"

namespace collapse {

namespace app = scriplus::app;

// For the map RegularOrigin of this width.
inline app::RadialAxis radial_axis(double width, double inner_radius) {
  return {[width](double R) { return width / (std::hypot(width, R) + R); }, inner_radius};
}

inline app::Figures figures(const app::TimeSeries& series, const app::RadialAxis& axis) {
  using app::curve;
  const app::Curve scalar = curve(series, "scalar", "R χ");
  app::Figures result{{"The scalar field at scri",
                       "Above, the field at null infinity. Below, the same on its way there; "
                       "grey is cut out of a black hole.",
                       "R χ",
                       false,
                       {scalar}},
                      {"R χ", "R, compactified", axis.ticks()},
                      {{"Amplitude", "The ringing and the tail.", "|R χ|", true, {scalar}},
                       {"Masses",
                        "The horizon's is zero while there is none.",
                        "mass",
                        false,
                        {curve(series, "bondi_mass", "Bondi mass"),
                         curve(series, "horizon_mass", "horizon mass")}}}};
  app::add_balance_plots(result, series, series.numbers("bondi_mass"), "Mass balance",
                         "Bondi mass lost", "");
  result.plots.push_back(app::constraint_plot(series));
  return result;
}

}  // namespace collapse
