// The mean of a number that has become periodic.
#pragma once

#include "scriplus/app/io/time_series.hpp"
#include "scriplus/app/report/summary.hpp"

namespace scriplus::app {

// By the trapezoidal rule, which is spectrally accurate over a period if the rows divide it evenly.
inline double mean(const TimeSeries& series, std::string_view name, double from, double to) {
  const std::vector<double> t = series.times(), f = series.numbers(name);
  double sum = 0;
  for (std::size_t i = 1; i < t.size(); ++i) {
    const double a = std::max(from, t[i - 1]), b = std::min(to, t[i]);
    if (b > a)
      sum += (b - a) * std::lerp(f[i - 1], f[i], ((a + b) / 2 - t[i - 1]) / (t[i] - t[i - 1]));
  }
  return sum / (to - from);
}

// Adds "Mean NAME" over the last period to the summary, and warns if the period before differs.
inline std::optional<double> add_mean(Summary& summary, const TimeSeries& series,
                                      const std::string& name, double period) {
  constexpr double steady = 1e-3;
  const double end = series.times().back();
  if (end < 2 * period) {
    summary.text << "No mean " << name << " is given: that needs two periods of "
                 << rounded(period, 4) << ".\n";
    return {};
  }
  const double last = mean(series, name, end - period, end);
  const double change = std::abs(last - mean(series, name, end - 2 * period, end - period));
  summary.add("Mean " + name, last, "the period before differs by " + rounded(change, 2));
  if (change > steady * std::abs(last)) {
    summary.warnings.push_back(
        "the mean " + name +
        " is not steady; raise time.end, or let output.every divide the period");
  }
  return last;
}

}  // namespace scriplus::app
