// What the report of a ringdown shows.
#pragma once

#include <algorithm>

#include "ringdown/ringing.hpp"

namespace ringdown {

namespace app = scriplus::app;

using namespace scriplus::app;

// Of the pulse's own mode, and the next loudest. `known` is a fit of the first that may serve.
inline Plot amplitudes(const ModeSeries& h, Harmonic own, double noise, const std::string& axis,
                       const std::optional<scriplus::RingdownFit>& known) {
  constexpr std::size_t most = 4;
  std::vector<Harmonic> modes = loudest_modes(h, most);
  std::erase(modes, own);
  modes.insert(modes.begin(), own);
  modes.resize(std::min(modes.size(), most));

  Plot plot{"Amplitude and fitted modes", "", '|' + axis + '|', true, {}};
  for (const auto& [l, m] : modes) {
    plot.curves.push_back(modulus(h, {l, m}));
    std::optional<scriplus::RingdownFit> ringing = Harmonic{l, m} == own ? known : std::nullopt;
    std::optional<Curve> fit = ringing ? fitted_curve(h, l, m, *ringing) : std::nullopt;
    if (!fit && (ringing = fit_frequency(h, l, m, noise))) fit = fitted_curve(h, l, m, *ringing);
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

// The mode of the strain in which the data's own mode drives twice its frequency.
inline Plot quadratic_plot(const ModeSeries& h, const einstein::ModeCoupling& fit,
                           const Parameters& p) {
  const scriplus::kerr::ModeIndex parent = ringing_index(p);
  const Harmonic child{2 * parent.l, 2 * parent.m};
  Curve term{.label = "", .times = {}, .values = {}, .is_fit = true};
  for (const double t : h.times) {
    if (t < fit.window_start || t > fit.window_end) continue;
    term.times.push_back(t);
    term.values.push_back(std::abs(fit.amplitude) *
                          std::exp(fit.frequency.imag() * (t - fit.window_start)));
  }
  return Plot{"The quadratic mode",
              "Dashed: the term of twice the frequency of " + label(h, {parent.l, parent.m}) +
                  ", over the times of its fit. It is " + rounded(std::abs(fit.ratio), 4) +
                  " times the square of its parent in that mode, and " +
                  rounded(std::abs(fit.spheroidal_ratio), 4) +
                  " times the square of the parent's spheroidal amplitude. The rest is mostly "
                  "memory, and linear modes that the wave has excited at second order.",
              "|r h / M|",
              true,
              {modulus(h, child), term}};
}

inline RadialAxis radial_axis(const Parameters& p) {
  return {[](double R) { return 1 / R; }, p.real("grid.inner_radius")};
}

// The l and |m| of the pulse, and whether it shows in the real part of that mode of the strain.
inline Harmonic own_mode(const Parameters& p) {
  return {p.integer("data.l"), std::abs(p.integer("data.m"))};
}

// Odd parity turns the mode by a right angle, and so does a pulse's sine in phi.
inline bool is_real(const Parameters& p) {
  return (p.text("data.parity") == "even") ==
         (p.integer("data.m") >= 0 || p.text("data.kind") != "pulse");
}

// `error` is that of the strain, over its peak.
inline Figures figures(const TimeSeries& series, const Parameters& p, double error,
                       const SharedFits& fits = {}) {
  const SharedFits::Found& found = fits.of(series, p, error);
  const ModeSeries& h = found.h;
  const std::string axis = has_scalar(p) ? "r χ / M" : "r h / M";
  const std::string above_and_below =
      has_scalar(p)
          ? "Above, the scalar at null infinity. Below, the same mode of R χ"
          : "Above, the strain at null infinity. Below, the same mode of the metric function R J";
  const Harmonic own = own_mode(p);
  std::vector parts = app::parts(label(h, own), h.times, h(own.first, own.second));
  if (!is_real(p)) std::swap(parts[0], parts[1]);
  const std::string shown = parts[0].label;
  // Without spin the other part is only round-off.
  const bool turns = p.text("data.kind") != "pulse" && own.second != 0;
  if (p.real("data.spin") == 0 && p.text("data.more").empty() && !turns) parts.pop_back();

  // With spin a mode and its mirror differ, and the summary has fitted only one of them.
  const auto known = p.real("data.spin") == 0 ? found.frequency : std::nullopt;
  Figures result{{"Waveform at scri",
                  above_and_below + " on its way there, from the black hole at the bottom. "
                                    "t is retarded time, so outgoing rays are nearly upright.",
                  axis, false, parts},
                 {shown, "R / M, compactified", radial_axis(p).ticks()},
                 {amplitudes(h, own, error * h.peak(), axis, known)}};
  if (found.quadratic) result.plots.push_back(quadratic_plot(h, *found.quadratic, p));
  add_balance_plots(result, series, series.numbers("bondi_mass"), "Mass balance", "Bondi mass lost",
                    "M");
  result.plots.push_back(constraint_plot(series));
  return result;
}

}  // namespace ringdown
