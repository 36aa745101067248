// What the report of a ringdown shows.
#pragma once

#include <algorithm>

#include "scriplus/app.hpp"
#include "scriplus/app/fits/ringing.hpp"

namespace ringdown {

namespace app = scriplus::app;

using namespace scriplus::app;

// Of the pulse's own mode, and the next loudest.
inline Plot amplitudes(const ModeSeries& h, Harmonic own, double noise) {
  constexpr std::size_t most = 4;
  std::vector<Harmonic> modes = loudest_modes(h, most);
  std::erase(modes, own);
  modes.insert(modes.begin(), own);
  modes.resize(std::min(modes.size(), most));

  Plot plot{"Amplitude and fitted modes", "", "|r h / M|", true, {}};
  for (const auto& [l, m] : modes) {
    plot.curves.push_back(modulus(h, {l, m}));
    const auto ringing = fit_frequency(h, l, m, noise);
    std::optional<Curve> fit = ringing ? fitted_curve(h, l, m, *ringing) : std::nullopt;
    if (!fit) continue;
    plot.caption += (plot.caption.empty()
                         ? "Dashed: the dominant damped mode without memory and tail, with Mω = "
                         : "; ") +
                    frequency_text(ringing->frequency) + " in " + label(h, {l, m});
    plot.curves.push_back(std::move(*fit));
  }
  plot.caption +=
      plot.caption.empty()
          ? "No mode is fitted: that needs four periods of ringing well above the error."
          : ". M is the initial mass.";
  return plot;
}

inline RadialAxis radial_axis(const Parameters& p) {
  return {[](double R) { return 1 / R; }, p.real("grid.inner_radius")};
}

// The l and |m| of the pulse, and whether it shows in the real part of that mode of the strain.
inline Harmonic own_mode(const Parameters& p) {
  return {p.integer("data.l"), std::abs(p.integer("data.m"))};
}

// Odd parity turns the mode by a right angle, and so does a sine in phi.
inline bool is_real(const Parameters& p) {
  return (p.text("data.parity") == "even") == (p.integer("data.m") >= 0);
}

// `error` is that of the strain, over its peak.
inline Figures figures(const TimeSeries& series, const Parameters& p, double error) {
  const ModeSeries h = series.modes("h");
  const Harmonic own = own_mode(p);
  std::vector parts = app::parts(label(h, own), h.times, h(own.first, own.second));
  if (!is_real(p)) std::swap(parts[0], parts[1]);
  const std::string shown = parts[0].label;
  // Without spin the other part is only round-off.
  if (p.real("data.spin") == 0 && p.text("data.more").empty()) parts.pop_back();

  Figures result{{"Waveform at scri",
                  "Above, the strain at null infinity. Below, the same mode of the metric "
                  "function R J on its way there, from the black hole at the bottom. "
                  "t is retarded time, so outgoing rays are nearly upright.",
                  "r h / M", false, parts},
                 {shown, "R / M, compactified", radial_axis(p).ticks()},
                 {amplitudes(h, own, error * h.peak())}};
  add_balance_plots(result, series, series.numbers("bondi_mass"), "Mass balance", "Bondi mass lost",
                    "M");
  result.plots.push_back(constraint_plot(series));
  return result;
}

}  // namespace ringdown
