#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <limits>
#include <numbers>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/analysis/matrix_pencil.hpp"
#include "scriplus/analysis/ringdown_fit.hpp"

// The series is fitted in windows that start later and later, each with models of more and more
// poles. A true mode is the same in all of them, while poles that mimic a tail or noise wander. The
// answer is taken where neighbouring fits agree best, and their disagreement gives its error.
namespace scriplus {
namespace detail::damped_modes {

using Complex = std::complex<double>;

inline constexpr std::size_t samples_per_period = 12;
inline constexpr std::size_t shortest_window = 24;
inline constexpr std::size_t longest_window = 128;
inline constexpr std::size_t max_lags = 32;
inline constexpr std::size_t max_windows = 32;
inline constexpr std::array<std::size_t, 9> pole_counts{4, 6, 8, 10, 12, 14, 16, 18, 20};
/// Fits that differ by more than this fraction of the frequency have not found the same mode.
inline constexpr double agreement = 0.01;
/// Neighbouring fits share most of their data, and we pick the best of many, so their spread alone
/// would flatter the result.
inline constexpr double error_per_spread = 8;

inline void check_series(std::span<const double> times, std::span<const Complex> values) {
  if (times.size() != values.size()) {
    throw std::invalid_argument("fit_ringdown needs one value for each time");
  }
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!is_finite(values[i].real()) || !is_finite(values[i].imag())) {
      throw std::invalid_argument("fit_ringdown needs finite values; cut the series short");
    }
    if (!is_finite(times[i]) ||
        (i > 0 && !(std::abs(times[i] - times[i - 1] - (times[1] - times[0])) <
                    1e-6 * (times[1] - times[0])))) {
      throw std::invalid_argument("fit_ringdown needs times that increase in equal steps");
    }
  }
}

/// Where the series changes fastest. Unlike its largest value, this ignores an offset.
inline std::size_t steepest_sample(std::span<const Complex> values) {
  const auto slope = [values](std::size_t i) { return std::abs(values[i + 1] - values[i]); };
  std::size_t steepest = 0;
  for (std::size_t i = 1; i + 1 < values.size(); ++i) {
    if (slope(i) > slope(steepest)) steepest = i;
  }
  return steepest;
}

/// Roughly, in samples: a series differs most from itself when shifted by half a period.
inline std::size_t rough_period(std::span<const Complex> values) {
  std::size_t best_lag = 1;
  double best = 0;
  for (std::size_t lag = 1; lag < values.size() && lag <= 3 * best_lag / 2 + 2;
       lag += 1 + lag / 8) {
    double difference = 0;
    for (std::size_t i = 0; i + lag < values.size(); ++i) {
      difference += std::norm(values[i + lag] - values[i]);
    }
    if (difference > best) {
      best = difference;
      best_lag = lag;
    }
  }
  return 2 * best_lag;
}

/// Sums over blocks of samples, which have the same frequencies as the samples and less noise.
inline std::vector<Complex> block_sums(std::span<const Complex> values, std::size_t block) {
  std::vector<Complex> sums(values.size() / block);
  for (std::size_t i = 0; i < sums.size() * block; ++i) sums[i / block] += values[i];
  return sums;
}

/// The dominant frequency in one window, by each model that finds one.
struct Window {
  std::size_t start;
  std::size_t size;
  std::array<std::optional<Complex>, pole_counts.size()> frequencies{};
};

inline Window fit_window(std::span<const Complex> samples, std::size_t start) {
  Window window{start, std::min(longest_window, samples.size() - start)};
  const std::size_t lags = std::min(max_lags, window.size / 2);
  const MatrixPencil pencil(samples.subspan(start, window.size), static_cast<Eigen::Index>(lags));
  // An overtone may be the loudest at first, so strength is judged after it has faded.
  const auto settled = static_cast<Eigen::Index>(std::min(2 * samples_per_period, window.size / 2));
  for (std::size_t model = 0; model < pole_counts.size() && pole_counts[model] + 2 <= lags;
       ++model) {
    double strongest = 0;
    for (const auto& [frequency, strength] :
         pencil.modes(static_cast<Eigen::Index>(pole_counts[model]), settled)) {
      const bool oscillates =
          frequency.real() > 0.5 * std::abs(frequency.imag()) &&
          frequency.real() * static_cast<double>(window.size) > 2 * std::numbers::pi;
      if (oscillates && strength > strongest) {
        strongest = strength;
        window.frequencies[model] = frequency;
      }
    }
  }
  return window;
}

/// How far the fits of the adjacent windows and models are from this one; infinite if one failed.
inline double spread(const std::vector<Window>& windows, std::size_t window, std::size_t model) {
  const std::optional<Complex>& centre = windows[window].frequencies[model];
  double largest = 0;
  for (std::size_t w = window - 1; w <= window + 1; ++w) {
    for (std::size_t m = model - 1; m <= model + 1; ++m) {
      const std::optional<Complex>& other = windows[w].frequencies[m];
      if (!centre || !other) return std::numeric_limits<double>::infinity();
      largest = std::max(largest, std::abs(*other - *centre));
    }
  }
  return largest;
}

/// The best fit of the first mode on which fits agree, with the samples' spacing as unit of time.
/// A weaker mode that outlives it is not the dominant one. No window is tried from the first
/// sample on of which `is_loud` fails.
inline std::optional<RingdownFit> fit_samples(std::span<const Complex> samples,
                                              const std::predicate<std::size_t> auto& is_loud) {
  constexpr std::size_t spacing = samples_per_period / 2;
  std::size_t count = 0;
  while (count * spacing + shortest_window <= samples.size() && count < max_windows &&
         (count < 2 || is_loud((count - 1) * spacing))) {
    ++count;
  }
  if (count < 3) return std::nullopt;  // each fit needs both its neighbours
  std::vector<Window> windows;
  for (std::size_t w = 0; w < count; ++w) windows.push_back(fit_window(samples, w * spacing));
  std::optional<RingdownFit> best;
  for (std::size_t w = 1; w + 1 < windows.size(); ++w) {
    for (std::size_t model = 1; model + 1 < pole_counts.size(); ++model) {
      const Complex frequency = windows[w].frequencies[model].value_or(0);
      const double error =
          error_per_spread * spread(windows, w, model) + 1e-12 * std::abs(frequency);
      if (error > agreement * std::abs(frequency)) continue;
      if (!best || (error < best->error &&
                    std::abs(frequency - best->frequency) < 2 * agreement * std::abs(frequency))) {
        best = {frequency, error, static_cast<double>(windows[w].start),
                static_cast<double>(windows[w].start + windows[w].size)};
      }
    }
  }
  return best;
}

/// fit_ringdown, in windows from whose start the series moves by more than `least_swing`.
inline std::optional<RingdownFit> fit_above(std::span<const double> times,
                                            std::span<const Complex> values, double least_swing) {
  check_series(times, values);
  if (values.size() < shortest_window) return std::nullopt;

  const std::size_t peak = steepest_sample(values);
  const double scale = std::abs(values[peak + 1] - values[peak]);
  if (scale == 0) return std::nullopt;
  std::vector<std::complex<double>> ringing(values.begin() + static_cast<std::ptrdiff_t>(peak),
                                            values.end());
  for (std::complex<double>& value : ringing) value /= scale;

  const std::size_t block = std::max<std::size_t>(1, rough_period(ringing) / samples_per_period);
  const std::optional<RingdownFit> fit = fit_samples(
      block_sums(ringing, block),
      [&](std::size_t start) { return swing(values.subspan(peak + start * block)) > least_swing; });
  if (!fit || -fit->frequency.imag() <= fit->error) return std::nullopt;

  const std::complex<double> per_sample = fit->frequency / static_cast<double>(block);
  const bool may_be_alias = per_sample.real() > std::numbers::pi / 2 || per_sample.imag() < -0.4;
  if (may_be_alias) return std::nullopt;

  const double spacing = (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  const double unit = spacing * static_cast<double>(block);
  return RingdownFit{fit->frequency / unit, fit->error / unit,
                     times[peak] + fit->window_start * unit,
                     times[peak] + fit->window_end * unit - spacing};
}

}  // namespace detail::damped_modes

/// Finds the dominant damped oscillation after the peak of a series, among overtones, a tail, an
/// offset and noise. Gives nothing unless it is sure to 1%, which takes at least four periods after
/// the peak. The samples must resolve the mode, for an alias cannot always be told from it.
/// Throws std::invalid_argument unless the times are equally spaced and the values finite.
inline std::optional<RingdownFit> fit_ringdown(std::span<const double> times,
                                               std::span<const std::complex<double>> values) {
  return detail::damped_modes::fit_above(times, values, 0);
}

}  // namespace scriplus
