// Fits of damped oscillations to a mode. They need Eigen, so scriplus/app.hpp leaves them out.
#pragma once

#include "scriplus/app/fits/fitters.hpp"
#include "scriplus/app/report/plots.hpp"
#include "scriplus/app/report/summary.hpp"

#ifndef SCRIPLUS_EXTERN_APP
#include "scriplus/app/fits/dominant_mode.hpp"
#include "scriplus/app/fits/least_squares.hpp"
#endif

namespace scriplus::app {

// scriplus::fit_ringdown on one mode. A last row that comes early, as that at time.end may, is left
// out. There is no fit to ringing that is not well above `noise`, the error of the values.
// With a `sense` of rotation it is scriplus::fit_rotating_mode, which Kerr needs.
inline std::optional<RingdownFit> fit_frequency(const ModeSeries& field, int l, int m,
                                                double noise = 0,
                                                std::optional<double> sense = {}) {
  std::vector<double> times = field.times;
  std::vector<std::complex<double>> values = field(l, m);
  const std::size_t count = times.size();
  if (count > 2 && times[count - 1] - times[count - 2] < (1 - 1e-9) * (times[1] - times[0])) {
    times.pop_back();
    values.pop_back();
  }
  // Once the ringing has sunk into the error, the steadiest mode may be one of the grid's own.
  for (; times.size() > 8; times.resize(4 * times.size() / 5), values.resize(times.size())) {
    const std::optional<RingdownFit> fit = detail::dominant_mode(times, values, sense, 100 * noise);
    if (!fit) break;
    const auto first = std::ranges::lower_bound(times, fit->window_start) - times.begin();
    if (scriplus::detail::swing(std::span(values).subspan(first)) > 100 * noise) return fit;
  }
  return {};
}

// scriplus::fit_modes on one mode.
inline ModeFit fit_model(const ModeSeries& field, int l, int m, const ModeModel& model) {
  return detail::modes_of_model(field.times, field(l, m), model);
}

// Adds "Frequency" to the summary, or says why there is none.
inline std::optional<RingdownFit> add_frequency(Summary& summary, const ModeSeries& field, int l,
                                                int m, std::optional<double> sense = {}) {
  const auto fit =
      fit_frequency(field, l, m, summary.estimated_error.value_or(0) * field.peak(), sense);
  if (fit) {
    summary.add("Frequency", fit->frequency,
                "error of the fit, without that of the grid, " + rounded(fit->error, 2));
  } else {
    summary.text << "No frequency is fitted: that needs four periods of ringing well above the "
                    "error, with at least eight rows in each.\n";
  }
  return fit;
}

// The modulus of a fitted oscillation with its mirror, from the peak of the mode on. Nothing if the
// series does not fix its amplitude to 20%.
inline std::optional<Curve> fitted_curve(const ModeSeries& field, int l, int m,
                                         const RingdownFit& ringing) {
  const std::vector<double> sizes = modulus(field, {l, m}).values;
  const double origin =
      std::min(field.times[std::ranges::max_element(sizes) - sizes.begin()], ringing.window_start);
  FittedMode mode;
  try {
    // The polynomial takes up an offset and the tail.
    mode = fit_model(field, l, m,
                     {.modes = {{.frequency = ringing.frequency, .mirrored = true}},
                      .start = ringing.window_start,
                      .end = ringing.window_end,
                      .origin = origin,
                      .degree = 2})
               .modes.front();
  } catch (const std::invalid_argument&) {
    return std::nullopt;  // the series is too short or too sparse
  }
  const double size = std::abs(mode.amplitude) + std::abs(mode.mirror_amplitude);
  if (!(mode.amplitude_error + mode.mirror_amplitude_error < 0.2 * size)) return std::nullopt;

  constexpr std::complex<double> i{0, 1};
  Curve result{.label = "", .times = {}, .values = {}, .is_fit = true};
  for (const double t : field.times) {
    if (t < origin) continue;
    result.times.push_back(t);
    result.values.push_back(
        std::abs(mode.amplitude * std::exp(-i * mode.frequency * (t - origin)) +
                 mode.mirror_amplitude * std::exp(i * std::conj(mode.frequency) * (t - origin))));
  }
  return result;
}

}  // namespace scriplus::app
