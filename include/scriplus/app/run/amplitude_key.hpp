// What a program says of its amplitude, so that it has the option --orders.
#pragma once

#include <array>
#include <functional>
#include <map>

#include "scriplus/app/io/time_series.hpp"
#include "scriplus/app/parameters/parameters.hpp"
#include "scriplus/app/report/summary.hpp"

namespace scriplus::app {

// The constant, linear, quadratic and cubic parts of a run at the given amplitude, each with the
// observations of that run.
struct SeriesByOrder {
  std::array<TimeSeries, 4> parts;
  std::array<TimeSeries, 4> errors;  // of each column, from the higher orders and from round-off
  double estimated_error = 0;        // the largest of any run, over the peak of its signal
};

struct AmplitudeKey {
  std::string name{};  // of a real key, to which the data are proportional; empty if there is none
  // The values of any other keys that must follow it, for data that are `factor` times as strong.
  std::function<std::map<std::string, std::string>(const Parameters&, double factor)> scaled{};
  // Adds to the closing lines of --orders.
  std::function<void(const SeriesByOrder&, Summary&, const Parameters&)> summarize{};
};

}  // namespace scriplus::app
