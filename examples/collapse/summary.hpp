// The closing lines of the collapse example.
#pragma once

#include <iomanip>
#include <ostream>

#include "collapse/units.hpp"
#include "ringdown/summary.hpp"

namespace collapse {

namespace einstein = scriplus::einstein;

inline void summarize_masses(const app::TimeSeries& series, app::Summary& summary) {
  std::ostream& out = summary.text;
  const std::vector<double> mass = series.numbers("bondi_mass");
  const double horizon = series.numbers("horizon_mass").back();
  out << std::setprecision(9) << "Initial Bondi mass  " << mass.front() << '\n'
      << "Final Bondi mass    " << mass.back() << '\n';
  if (horizon > 0) {
    out << "Horizon mass        " << horizon << '\n';
  } else {
    out << "There is no horizon.\n";
  }
  out << "Radiated energy     " << series.numbers("radiated_energy").back() << '\n';
  summary.add_balance("Mass balance error", mass, series.numbers("radiated_energy"));
}

// A horizon cannot vanish. Strong waves lose their centre a little before they have one.
inline void warn_of_missing_horizon(const app::TimeSeries& series, bool is_excised,
                                    app::Summary& summary) {
  const std::vector<double> mass = series.numbers("horizon_mass");
  const auto formed = std::ranges::find_if(mass, [](double each) { return each > 0; });
  if (formed == mass.end() ? !is_excised : std::count(formed, mass.end(), 0.0) == 0) return;
  summary.warnings.emplace_back(
      "there is a black hole, but in some rows its horizon is not found, and its columns hold "
      "zeros; raise grid.lmax, or time.end if it is only forming");
}

inline void summarize_waves(const app::TimeSeries& series, app::Summary& summary) {
  summary.numbers.push_back({"initial_mass", {series.numbers("bondi_mass").front()}});
  if (series.has("momentum")) {
    summary.text << std::setprecision(3);
    ringdown::summarize_vector(series, "Momentum            ", "momentum", summary.text);
    ringdown::summarize_vector(series, "Angular momentum    ", "angular_momentum", summary.text);
  }
  summary.add("Final h_20", series.modes("h")(2, 0).back().real(), "r h, in the unit of the keys");
  summary.add("Memory from flux", series.modes("memory")(2, 0).back().real());
}

// The estimated error goes by the wave on the grid if that is far larger than the signal.
inline void warn_of_absorption(const app::TimeSeries& series, double sent_in,
                               app::Summary& summary) {
  const double part = series.modes("h").peak() / sent_in;
  if (!(part < 0.1)) return;
  summary.warnings.push_back(
      "the strain at scri is only " + app::rounded(part, 2) +
      " of the shell's, and the estimated error is a part of the shell's, so the strain has fewer "
      "correct digits than that says; a data.width of 8 data.mass makes the hole reflect more");
}

// Psi4 chooses the mode, since the strain may be mostly memory.
inline void summarize_ringing(const app::TimeSeries& series, app::Summary& summary) {
  if (series.numbers("horizon_mass").back() == 0) return;
  const einstein::KerrRemnant hole = einstein::remnant_of(series, 0);
  summary.add("Final mass", hole.mass);
  summary.add("Final spin", series.numbers("horizon_spin").back());

  const app::ModeSeries h = waveform_in_units_of(hole.mass, series).modes("h");
  const auto [l, m] = app::loudest_modes(series.modes("psi4"), 1).front();
  // The estimated error is a part of the largest signal, which may be the scalar.
  const double peak =
      std::max(h.peak(), series.has("chi") ? series.modes("chi").peak() / hole.mass : 0);
  const double noise = summary.estimated_error.value_or(0) * peak;
  std::optional<scriplus::RingdownFit> fit;
  std::complex<double> known;
  try {
    const einstein::KerrRinging ringing(h, {1, hole.spin}, {.l = l, .m = m}, noise);
    fit = ringing.fit_frequency(), known = ringing.omega();
  } catch (const std::exception& cause) {
    summary.text << "No frequency is fitted: " << cause.what() << ".\n";
    return;
  }
  if (!fit) {
    summary.text << "No frequency is fitted: that needs four periods of ringing well above the "
                    "error, with at least eight rows in each.\n";
    return;
  }
  summary.add("Frequency", fit->frequency / hole.mass,
              "of " + app::label(h, {l, m}) + ", with an error of the fit of " +
                  app::rounded(fit->error / hole.mass, 2));
  summary.numbers.push_back({"frequency_error", {fit->error / hole.mass}});
  summary.add("Times final mass", fit->frequency);
  summary.add("Known frequency", known,
              "difference " + app::rounded(std::abs(fit->frequency - known), 2));
}

}  // namespace collapse
