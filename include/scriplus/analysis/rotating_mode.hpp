// The ringing of a complex series in one sense of rotation. On Kerr, the prograde and retrograde
// modes of one harmonic differ in the sign of their frequency, which fit_ringdown cannot see.
#pragma once

#include "scriplus/analysis/damped_modes.hpp"

// A sum of exponentials obeys a linear recurrence, whose roots are their ratios. As in
// fit_ringdown, the answer is taken where fits of neighbouring windows and orders agree best.
namespace scriplus {
namespace detail::rotating_mode {

using damped_modes::Complex;
using Eigen::Index;

inline constexpr Index lags_per_period = 8;
inline constexpr Index most_rows = 256;
inline constexpr std::array<Index, 7> orders{8, 12, 16, 20, 24, 28, 32};
inline constexpr int windows = 12;

inline Complex inverse(Complex z) { return std::conj(z) * (1 / std::norm(z)); }

/// Of z^n - sum c_k z^k, by Aberth's iteration. A root stays once its residual is round-off.
inline std::vector<Complex> roots(const Eigen::VectorXcd& c) {
  constexpr double round_off = 4 * std::numeric_limits<double>::epsilon();
  const Index n = c.size();
  std::vector<Complex> z;
  std::vector<double> sizes;
  std::vector<Index> moving;
  for (Index k = 0; k < n; ++k) {
    z.push_back(std::polar(0.9, 2.4 * static_cast<double>(k) + 0.4));
    sizes.push_back(std::abs(c[k])), moving.push_back(k);
  }
  for (int sweep = 0; sweep < 100 && !moving.empty(); ++sweep) {
    std::erase_if(moving, [&](Index k) {
      const double radius = std::sqrt(std::norm(z[k]));
      Complex value = 1, slope, repulsion;
      double size = 1;
      for (Index j = n - 1; j >= 0; --j) {
        slope = slope * z[k] + value, value = value * z[k] - c[j], size = size * radius + sizes[j];
        if (j != k) repulsion += inverse(z[k] - z[j]);
      }
      const Complex step = value / (slope - value * repulsion);
      if (!is_finite(std::norm(step))) return true;
      z[k] -= step;
      return std::norm(value / size) <= round_off * round_off;
    });
  }
  return z;
}

/// The samples from `first` on that are `lag` apart, with unit norm unless all are zero.
inline void take_normalised(const Complex* first, Index lag, std::vector<Complex>& taken) {
  double largest = std::numeric_limits<double>::min(), sum = 0;
  for (Index k = 0; Complex & value : taken) {
    value = first[lag * k++];
    largest = std::max({largest, std::abs(value.real()), std::abs(value.imag())});
  }
  for (Complex& value : taken) sum += std::norm(value *= 1 / largest);
  if (sum == 0) return;
  for (Complex& value : taken) value *= 1 / std::sqrt(sum);
}

/// The strongest oscillation of positive frequency, per lag, by a recurrence of this order.
inline std::optional<Complex> strongest(std::span<const Complex> samples, Index lag, Index order) {
  const Index shifts = std::ssize(samples) - order * lag;
  if (shifts < order * lag / 2 || shifts < 3 * order / 2) return std::nullopt;
  const Index rows = std::min(shifts, most_rows);
  Eigen::MatrixXcd earlier(rows, order);
  Eigen::VectorXcd next(rows);
  std::vector<Complex> taken(order + 1);
  for (Index row = 0; row < rows; ++row) {
    // So the faint end of the ringing counts too.
    take_normalised(&samples[row * shifts / rows], lag, taken);
    for (Index k = 0; k < order; ++k) earlier(row, k) = taken[k];
    next[row] = taken[order];
  }
  const std::vector<Complex> z = roots(ComplexQR(earlier).solve(next));

  // Strength is judged two periods on, when the overtones have faded. A growing term is scaled at
  // its end.
  const Index count = std::ssize(samples) / lag;
  Eigen::MatrixXcd basis(count, order);
  Eigen::VectorXcd series(count);
  for (Index k = 0; k < count; ++k) series[k] = samples[k * lag];
  for (Index j = 0; j < order; ++j) {
    const bool grows = std::norm(z[j]) > 1;
    const Complex ratio = grows ? inverse(z[j]) : z[j];
    Complex power = 1;
    for (Index k = 0; k < count; ++k, power *= ratio) basis(grows ? count - 1 - k : k, j) = power;
  }
  const Eigen::VectorXcd amplitudes = ComplexQR(basis).solve(series);
  const Index settled = std::min(2 * lags_per_period, count / 2);
  std::optional<Complex> found;
  double largest = 1e-4 * series.tail(count - settled).norm();  // a fainter mode is not the signal
  for (Index j = 0; j < order; ++j) {
    const Complex frequency{-std::arg(z[j]), std::log(std::abs(z[j]))};
    const double strength = std::abs(amplitudes[j]) * basis.col(j).tail(count - settled).norm();
    const bool oscillates = frequency.real() > 0.5 * std::abs(frequency.imag()) &&
                            frequency.real() * static_cast<double>(count) > 2 * std::numbers::pi;
    if (oscillates && strength > largest) largest = strength, found = frequency;
  }
  return found;
}

}  // namespace detail::rotating_mode

/// Like fit_ringdown, but among the terms exp(-i omega t) in which Re omega has the sign of
/// `sense`, or is positive if that is zero. For the prograde mode of Kerr, give m times the spin.
/// The frequency comes with a positive real part: for a negative sense it is -conj(omega).
inline std::optional<RingdownFit> fit_rotating_mode(std::span<const double> times,
                                                    std::span<const std::complex<double>> values,
                                                    double sense) {
  using namespace detail::rotating_mode;
  namespace shared = detail::damped_modes;
  shared::check_series(times, values);
  if (values.size() < shared::shortest_window) return std::nullopt;

  const std::size_t peak = shared::steepest_sample(values);
  const double scale = std::abs(values[peak + 1] - values[peak]);
  if (scale == 0) return std::nullopt;
  std::vector<std::complex<double>> ringing;
  for (const auto value : values.subspan(peak)) {
    ringing.push_back((sense < 0 ? std::conj(value) : value) / scale);
  }
  const auto period = static_cast<Index>(shared::rough_period(ringing));
  const Index lag = std::max<Index>(1, period / lags_per_period);
  const double unit = (times[1] - times[0]) * static_cast<double>(lag);

  // The windows start later and later in the first half of the ringing.
  const auto start = [&](int window) { return window * ringing.size() / (2 * windows); };
  std::optional<std::complex<double>> found[windows][orders.size()];
  for (int w = 0; w < windows; ++w) {
    for (std::size_t k = 0; k < orders.size(); ++k) {
      found[w][k] = strongest(std::span(ringing).subspan(start(w)), lag, orders[k]);
    }
  }
  std::optional<RingdownFit> best;
  for (int w = 1; w + 1 < windows; ++w) {
    for (std::size_t k = 1; k + 1 < orders.size(); ++k) {
      if (!found[w][k]) continue;
      const std::complex<double> frequency = *found[w][k];
      double spread = 1e-12 * std::abs(frequency);
      for (int near = 0; near < 9; ++near) {
        const auto& other = found[w + near / 3 - 1][k + near % 3 - 1];
        spread = std::max(spread, std::abs(other.value_or(0) - frequency));
      }
      const double error = shared::error_per_spread * spread;
      const bool may_be_alias = frequency.real() > 0.75 * std::numbers::pi;
      if (error > shared::agreement * std::abs(frequency) || may_be_alias) continue;
      // A weaker mode that outlives the first is not the dominant one.
      if (!best ||
          (error / unit < best->error && std::abs(frequency / unit - best->frequency) <
                                             2 * shared::agreement * std::abs(best->frequency))) {
        best = {frequency / unit, error / unit, times[peak + start(w)], times.back()};
      }
    }
  }
  return best && -best->frequency.imag() > best->error ? best : std::nullopt;
}

}  // namespace scriplus
