// The axes of the report's plots.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "scriplus/app/base/text.hpp"
#include "scriplus/app/report/figures.hpp"

namespace scriplus::app::detail {

// A range of values with round numbers marked on it.
struct Axis {
  double low, high;  // powers of ten, if it is logarithmic
  bool logarithmic;
  std::vector<Tick> ticks{};
  std::string factor{};  // that the ticks leave out, as " (× 10⁻³)"

  static Axis linear(double low, double high, int intervals);
  // Wide enough for the curves, but for their fits and their deepest dips.
  static Axis fitting(const Plot& plot, int intervals);

  // From 0 at `low` to 1 at `high`.
  double position(double value) const;
};

inline constexpr double tiny = 1e-290;  // smaller values are drawn as zero

// As "10⁻¹²".
inline std::string power_of_ten(int exponent) {
  constexpr std::array raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  if (exponent == 0) return "1";
  std::string text = "10";
  for (const char digit : std::to_string(exponent))
    text += digit == '-' ? "⁻" : raised[digit - '0'];
  return text;
}

inline Axis decades(double smallest, double largest, int intervals) {
  constexpr int most = 18;
  const int high = static_cast<int>(std::ceil(std::log10(largest)));
  const int low =
      std::clamp(static_cast<int>(std::floor(std::log10(smallest))), high - most, high - 1);
  Axis axis{1.0 * low, 1.0 * high, true};
  const int step = (high - low + intervals - 1) / intervals;
  for (int exponent = high; exponent >= low; exponent -= step) {
    axis.ticks.push_back({1.0 * (exponent - low) / (high - low), power_of_ten(exponent)});
  }
  return axis;
}

inline Axis Axis::linear(double low, double high, int intervals) {
  if (!(high - low > tiny)) high = low + 1;
  Axis axis{low, high, false};
  const double rough = (high - low) / intervals;
  const double decade = std::pow(10, std::floor(std::log10(rough)));
  const double step = decade * (rough > 7 * decade     ? 10
                                : rough > 3.2 * decade ? 5
                                : rough > 1.4 * decade ? 2
                                                       : 1);

  int exponent = static_cast<int>(std::floor(std::log10(std::max(-low, high))));
  if (exponent >= -2 && exponent <= 4) exponent = 0;
  if (exponent != 0) axis.factor = " (× " + power_of_ten(exponent) + ')';
  for (double k = std::ceil(low / step); k * step <= high + 1e-9 * step; ++k) {
    const std::string size = rounded(std::abs(k) * step / std::pow(10, exponent), 6);
    axis.ticks.push_back({axis.position(k * step), k < 0 ? "−" + size : size});
  }
  return axis;
}

inline Axis Axis::fitting(const Plot& plot, int intervals) {
  double low = plot.logarithmic ? HUGE_VAL : 0;
  double high = 0;
  for (const Curve& curve : plot.curves) {
    std::vector<double> values;
    for (const double value : curve.values) {
      if (curve.is_fit || !std::isfinite(value) || std::abs(value) < tiny) continue;
      values.push_back(plot.logarithmic ? std::abs(value) : value);
    }
    if (values.empty()) continue;
    std::ranges::sort(values);
    // A zero crossing would otherwise stretch a logarithmic axis by many decades.
    low = std::min(low, values[plot.logarithmic ? values.size() / 50 : 0]);
    high = std::max(high, values.back());
  }
  if (plot.logarithmic)
    return high == 0 ? decades(1e-16, 1, intervals) : decades(low, high, intervals);
  const double margin = 0.06 * high - 0.06 * low;
  return linear(low - margin, high + margin, intervals);
}

inline double Axis::position(double value) const {
  return ((logarithmic ? std::log10(std::max(std::abs(value), tiny)) : value) - low) / (high - low);
}

}  // namespace scriplus::app::detail
