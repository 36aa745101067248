#include "ringdown/report.hpp"

#include <algorithm>

#include "support/plots.hpp"
#include "support/ringdown_fit.hpp"
#include "support/strain_modes.hpp"

namespace ringdown {
namespace {

using namespace support;
using Complex = std::complex<double>;
using Mode = std::pair<int, int>;

std::string name(Mode mode) {
  return "h(" + std::to_string(mode.first) + ',' + std::to_string(mode.second) + ')';
}

double peak(const std::vector<Complex>& h) {
  return std::abs(std::ranges::max(h, {}, [](Complex z) { return std::abs(z); }));
}

// The pulse's own, and the next loudest. Each m < 0 only mirrors -m.
std::vector<Mode> modes_to_show(const StrainModes& h, Mode own) {
  constexpr std::size_t most = 4;
  std::vector<Mode> modes;
  for (const auto& [mode, values] : h) {
    if (mode != own && mode.second >= 0 && peak(values) > 1e-9 * peak(h.at(own)))
      modes.push_back(mode);
  }
  std::ranges::sort(modes, {}, [&](Mode mode) { return std::pair(-peak(h.at(mode)), mode); });
  modes.insert(modes.begin(), own);
  modes.resize(std::min(modes.size(), most));
  return modes;
}

Plot amplitudes(const std::vector<double>& times, const StrainModes& h, Mode own, double noise) {
  Plot plot{"Amplitude and fitted modes", "", "|r h / M|", true, {}};
  for (const Mode& mode : modes_to_show(h, own)) {
    const std::vector<Complex>& values = h.at(mode);
    Curve& amplitude = plot.curves.emplace_back(Curve{name(mode), times, {}});
    for (const Complex z : values) amplitude.values.push_back(std::abs(z));

    const std::optional<RingdownFit> ringing = support::fit_ringdown(times, values, noise);
    if (!ringing) continue;
    const auto loudest = std::ranges::max_element(amplitude.values) - amplitude.values.begin();
    // The polynomial takes up the memory and the tail.
    std::optional<Curve> fit =
        fitted_mode(times, values,
                    {.modes = {{.frequency = ringing->frequency, .mirrored = true}},
                     .start = ringing->window_start,
                     .end = ringing->window_end,
                     .origin = std::min(times[loudest], ringing->window_start),
                     .degree = 2});
    if (!fit) continue;
    plot.caption += (plot.caption.empty()
                         ? "Dashed: the dominant damped mode without memory and tail, with Mω = "
                         : "; ") +
                    frequency_text(ringing->frequency) + " in " + name(mode);
    plot.curves.push_back(std::move(*fit));
  }
  plot.caption +=
      plot.caption.empty()
          ? "No mode is fitted: that needs four periods of ringing well above the error."
          : ". M is the initial mass.";
  return plot;
}

}  // namespace

RadialAxis radial_axis(const Parameters& p) {
  return {[](double R) { return 1 / R; }, p.real("grid.inner_radius")};
}

Mode own_mode(const Parameters& p) { return {p.integer("data.l"), std::abs(p.integer("data.m"))}; }

// Odd parity turns the mode by a right angle, and so does a sine in phi.
bool is_real(const Parameters& p) {
  return (p.text("data.parity") == "even") == (p.integer("data.m") >= 0);
}

Figures figures(const TimeSeries& series, const Parameters& p, double error) {
  const StrainModes h = strain_modes(series);
  const Mode own = own_mode(p);
  const auto [real, imaginary] = strain_columns(own.first, own.second);
  std::vector parts{curve(series, real, "Re " + name(own)),
                    curve(series, imaginary, "Im " + name(own))};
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
                 {amplitudes(series.column("t"), h, own, error * support::peak(h))}};
  add_balance_plots(result, series, series.column("bondi_mass"), "Mass balance", "Bondi mass lost",
                    "M");
  result.plots.push_back(constraint_plot(series));
  return result;
}

}  // namespace ringdown
