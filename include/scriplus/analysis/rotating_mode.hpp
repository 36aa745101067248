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

inline Eigen::VectorXcd least_squares(const Eigen::MatrixXcd& a, const Eigen::VectorXcd& b) {
  return Eigen::ColPivHouseholderQR<Eigen::MatrixXcd>(a).solve(b);
}

/// Of z^n - sum c_k z^k, by the iteration of Durand and Kerner.
inline Eigen::VectorXcd roots(const Eigen::VectorXcd& c) {
  Eigen::VectorXcd z(c.size());
  for (Index k = 0; k < z.size(); ++k) z[k] = std::polar(0.9, 2.4 * static_cast<double>(k) + 0.4);
  double change = 1;  // squared
  for (int sweep = 0; sweep < 200 && change > 1e-26; ++sweep) {
    change = 0;
    for (Index k = 0; k < z.size(); ++k) {
      Complex value = 1, others = 1;
      for (Index j = z.size() - 1; j >= 0; --j) {
        value = value * z[k] - c[j];
        if (j != k) others *= z[k] - z[j];
      }
      const Complex step = value / others;
      z[k] -= step;
      change = std::max(change, std::norm(step));
    }
  }
  return z;
}

/// The strongest oscillation of positive frequency, per lag, by a recurrence of this order.
inline std::optional<Complex> strongest(std::span<const Complex> samples, Index lag, Index order) {
  const Index shifts = std::ssize(samples) - order * lag;
  if (shifts < order * lag / 2 || shifts < 3 * order / 2) return std::nullopt;
  const Index rows = std::min(shifts, most_rows);
  Eigen::MatrixXcd hankel(rows, order + 1);
  for (Index row = 0; row < rows; ++row) {
    for (Index k = 0; k <= order; ++k) hankel(row, k) = samples[row * shifts / rows + k * lag];
    hankel.row(row).stableNormalize();  // so that the faint end of the ringing counts too
  }
  const Eigen::VectorXcd z = roots(least_squares(hankel.leftCols(order), hankel.col(order)));

  // Strength is judged two periods on, when the overtones have faded.
  const Index count = std::ssize(samples) / lag;
  Eigen::MatrixXcd basis(count, order);
  Eigen::VectorXcd series(count);
  for (Index k = 0; k < count; ++k) {
    series[k] = samples[k * lag];
    for (Index j = 0; j < order; ++j) {
      basis(k, j) = std::pow(z[j], static_cast<int>(std::abs(z[j]) > 1 ? k - count : k));
    }
  }
  const Eigen::VectorXcd amplitudes = least_squares(basis, series);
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
