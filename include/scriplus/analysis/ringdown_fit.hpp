#pragma once

#include <algorithm>
#include <complex>
#include <span>

namespace scriplus {

/// The dominant damped oscillation of a series, with time dependence exp(-i frequency t).
struct RingdownFit {
  /// Its real part is positive: a mode and its mirror, -conj(frequency), count as one.
  std::complex<double> frequency;
  /// An estimate of |frequency - that of the series|. It knows nothing of the series' own error.
  double error = 0;
  /// The times between which the series was fitted.
  double window_start = 0;
  double window_end = 0;
};

namespace detail {

/// How far a series moves from its first value.
inline double swing(std::span<const std::complex<double>> values) {
  double largest = 0;
  for (const std::complex<double> value : values) {
    largest = std::max(largest, std::abs(value - values.front()));
  }
  return largest;
}

}  // namespace detail
}  // namespace scriplus
