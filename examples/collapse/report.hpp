// What the report of a collapse shows.
#pragma once

#include "support/plots.hpp"
#include "support/radial_profile.hpp"

namespace collapse {

// For the map RegularOrigin of this width.
inline support::RadialAxis radial_axis(double width, double inner_radius) {
  return {[width](double R) { return width / (std::hypot(width, R) + R); }, inner_radius};
}

inline support::Figures figures(const support::TimeSeries& series,
                                const support::RadialAxis& axis) {
  using support::curve;
  const support::Curve scalar = curve(series, "scalar", "R χ");
  support::Figures result{{"The scalar field at scri",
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
  support::add_balance_plots(result, series, series.column("bondi_mass"), "Mass balance",
                             "Bondi mass lost", "");
  result.plots.push_back(support::constraint_plot(series));
  return result;
}

}  // namespace collapse
