// What the report of a collapse shows.
#pragma once

#include "collapse/keys.hpp"
#include "scriplus/app.hpp"

namespace collapse {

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

// The mode of the strain that the data make, and whether they show in its real part. Odd parity
// turns it by a right angle, and so does a sine in phi. A dipole radiates only by its square.
struct OwnMode {
  int l = 2, m = 0;
  bool is_real = true;

  explicit OwnMode(const Parameters& p) {
    if (is_round(p) || p.integer("data.l") < 2) return;
    l = p.integer("data.l"), m = std::abs(p.integer("data.m"));
    is_real = (p.text("data.parity") == "even") == (p.integer("data.m") >= 0);
  }
};

inline app::Plot loudest_plot(const std::string& title, const std::string& quantity,
                              const app::ModeSeries& field) {
  app::Plot plot{title, "The moduli of the loudest.", quantity, true, {}};
  for (const app::Harmonic& mode : app::loudest_modes(field, 4)) {
    plot.curves.push_back(app::modulus(field, mode));
  }
  return plot;
}

// Beyond spherical symmetry the strain takes the place of the scalar.
inline app::Figures figures(const app::TimeSeries& series, const app::RadialAxis& axis,
                            OwnMode own) {
  const app::ModeSeries h = series.modes("h");
  const app::Curve shown =
      app::parts(app::label(h, {own.l, own.m}), h.times, h(own.l, own.m))[own.is_real ? 0 : 1];
  app::Figures result = figures(series, axis);
  result.waveform = {"Waveform at scri",
                     "Above, the strain at null infinity, which is a length in the unit of the "
                     "keys. Below, the same mode of the metric function R J on its way there; grey "
                     "is cut out of a black hole.",
                     "r h",
                     false,
                     {shown}};
  result.picture.quantity = shown.label;
  result.plots.front() = loudest_plot("The modes of the strain", "|r h|", h);
  if (series.has("chi")) {
    result.plots.insert(result.plots.begin() + 1,
                        loudest_plot("The modes of the scalar", "|R χ|", series.modes("chi")));
  }
  return result;
}

}  // namespace collapse
