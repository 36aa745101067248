// The black hole that is left when the waves have gone, from the series of a run.
#pragma once

#include <numbers>

#include "scriplus/app/io/time_series.hpp"

namespace scriplus {
namespace detail {

// The integral over time of Im(h conj h'). In each interval h is the polynomial
// through the eight nearest samples.
inline double turning_of(const std::vector<double>& t, const std::vector<std::complex<double>>& h) {
  const std::ptrdiff_t rows = std::ssize(t), width = std::min<std::ptrdiff_t>(8, rows);
  const double outer = std::sqrt(0.6) / 2;
  double turning = 0;
  for (std::ptrdiff_t i = 0; i + 1 < rows; ++i) {
    const std::ptrdiff_t first = std::clamp<std::ptrdiff_t>(i + 1 - width / 2, 0, rows - width);
    for (const auto& [node, weight] : {std::pair{-outer, 5.0}, {0, 8}, {outer, 5}}) {
      const double time = std::lerp(t[i], t[i + 1], 0.5 + node);
      std::complex<double> value, rate;
      for (std::ptrdiff_t j = first; j < first + width; ++j) {
        double cardinal = 1, slope = 0;
        for (std::ptrdiff_t k = first; k < first + width; ++k) {
          if (k != j) cardinal *= (time - t[k]) / (t[j] - t[k]), slope += 1 / (time - t[k]);
        }
        value += cardinal * h[j], rate += cardinal * slope * h[j];
      }
      const double span = (t[i + 1] - t[i]) * weight / 18;
      turning += span * (value * std::conj(rate)).imag();
    }
  }
  return turning;
}

}  // namespace detail

namespace einstein {

struct KerrRemnant {
  double mass = 1;
  double spin = 0;  // J_z / M^2
};

// At the last row of a run that began with Bondi mass 1 and this spin. It goes by the columns of
// the horizon if there are any, or else by radiated_energy and radiated_angular_momentum. Without
// the last, it integrates the flux of the strain h, and of any scalar chi, over the rows.
inline KerrRemnant remnant_of(const app::TimeSeries& series, double initial_spin) {
  const auto hole = [](double mass, double J) { return KerrRemnant{mass, J / (mass * mass)}; };
  if (series.has("horizon_mass") && series.numbers("horizon_mass").back() > 0) {
    return hole(series.numbers("horizon_mass").back(),
                series.vectors("horizon_angular_momentum").back()[2]);
  }
  const double mass = 1 - series.numbers("radiated_energy").back();
  if (series.has("radiated_angular_momentum")) {
    return hole(mass, initial_spin - series.vectors("radiated_angular_momentum").back()[2]);
  }
  const auto turning = [](const app::ModeSeries& field) {
    double sum = 0;
    for (const auto& [mode, values] : field.modes) {
      if (mode.second == 0 || field.peak(mode.first, mode.second) == 0) continue;
      sum += mode.second * detail::turning_of(field.times, values);
    }
    return sum;
  };
  const double of_scalar = series.has("chi") ? turning(series.modes("chi")) : 0;
  return hole(mass,
              initial_spin - turning(series.modes("h")) / (16 * std::numbers::pi) - of_scalar);
}

}  // namespace einstein
}  // namespace scriplus
