// A collapse has no mass of 1, which the waveform files and the fits of ringing expect.
#pragma once

#include <map>

#include "scriplus/app.hpp"

namespace collapse {

namespace app = scriplus::app;

// The initial Bondi mass, unless there is none.
inline double mass_unit(const app::TimeSeries& series) {
  const double mass = series.numbers("bondi_mass").front();
  return mass > 0 ? mass : 1;
}

// It rescales the time, the strain and the Weyl scalars, and no other column.
inline app::TimeSeries waveform_in_units_of(double mass, app::TimeSeries series) {
  const std::map<std::string, int> dimensions{
      {"h", 1}, {"psi0", 3}, {"psi1", 2}, {"psi2", 1}, {"psi4", -1}};
  std::vector<std::vector<double>> rows = series.rows();
  for (std::vector<double>& row : rows) row[0] /= mass;
  for (const app::Observable& field : series.observables()) {
    if (!dimensions.contains(field.name)) continue;
    const double unit = std::pow(mass, dimensions.at(field.name));
    const std::size_t end = field.first + field.columns().size();
    for (std::vector<double>& row : rows) {
      for (std::size_t k = field.first; k < end; ++k) row[k] /= unit;
    }
  }
  series.assign(std::move(rows));
  return series;
}

}  // namespace collapse
