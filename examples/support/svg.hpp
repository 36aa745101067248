// The report's drawings, as SVG for a page that has the style sheet of report.cpp.
#pragma once

#include <string>
#include <vector>

#include "support/figures.hpp"

namespace support::detail {

/// The horizontal axis, from t = 0.
struct TimeAxis {
  double end;
  std::string label;
};

/// Its size is bounded, however many points the curves have.
std::string draw(const Plot& plot, const TimeAxis& time);

/// The waveform above the picture of these profiles, each of which belongs to one of the times.
std::string draw(const Plot& waveform, const Picture& picture, const std::vector<double>& times,
                 const std::vector<std::vector<double>>& profiles, const TimeAxis& time);

}  // namespace support::detail
