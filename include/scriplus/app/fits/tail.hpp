// The power law with which a mode dies away.
#pragma once

#include "scriplus/app/io/time_series.hpp"
#include "scriplus/app/report/summary.hpp"

namespace scriplus::app {

struct TailFit {
  double exponent, error;
};

// The local exponent, d log |f| / d log t, nears its limit like 1 / t. This takes it over three
// late intervals, and extrapolates twice. There is no fit to a series that still changes its sign
// or phase, or that is not well above `noise`, the error of its values.
inline std::optional<TailFit> fit_tail(const ModeSeries& field, int l, int m, double noise = 0) {
  const std::vector<std::complex<double>>& f = field(l, m);
  const std::vector<double>& t = field.times;
  if (t.empty()) return {};
  std::array<std::size_t, 4> ends{};
  for (int k = 0; k < 4; ++k)
    ends[k] = std::ranges::lower_bound(t, t.back() * std::pow(0.7, k)) - t.begin();
  for (std::size_t i = ends[3]; i < t.size(); ++i) {
    if (!(std::abs(f[i]) > 10 * noise) || !((f[i] / f.back()).real() > 0)) return {};
  }
  std::array<double, 3> local{}, nearness{};
  for (int k = 0; k < 3; ++k) {
    const std::size_t late = ends[k], early = ends[k + 1];
    if (early == late) return {};
    const double span = std::log(t[late] / t[early]);
    local[k] = std::log(std::abs(f[late] / f[early])) / span;
    nearness[k] = (1 / t[early] - 1 / t[late]) / span;
  }
  const auto limit = [&](int k) {
    return local[k] - nearness[k] * (local[k + 1] - local[k]) / (nearness[k + 1] - nearness[k]);
  };
  // A short interval and the extrapolation magnify the error of the last value about ten times.
  const TailFit fit{limit(0), std::abs(limit(0) - limit(1)) + 10 * noise / std::abs(f.back())};
  // An exponential has a local exponent too, which never settles.
  return fit.error < 0.05 * std::abs(fit.exponent) ? std::optional(fit) : std::nullopt;
}

// Adds "Tail exponent" to the summary, or says why there is none.
inline void add_tail(Summary& summary, const ModeSeries& field, int l, int m) {
  if (const auto fit = fit_tail(field, l, m, summary.estimated_error.value_or(0) * field.peak())) {
    summary.add("Tail exponent", fit->exponent, "error " + rounded(fit->error, 2));
  } else {
    summary.text << "No tail is fitted: that needs a steady power law, well above the error, over "
                    "the last two thirds of the run.\n";
  }
}

}  // namespace scriplus::app
