#include "support/axis.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "support/text.hpp"

namespace support::detail {
namespace {

constexpr double tiny = 1e-290;  // smaller values are drawn as zero

Axis decades(double smallest, double largest, int intervals) {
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

}  // namespace

std::string power_of_ten(int exponent) {
  constexpr std::array raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  if (exponent == 0) return "1";
  std::string text = "10";
  for (const char digit : std::to_string(exponent))
    text += digit == '-' ? "⁻" : raised[digit - '0'];
  return text;
}

Axis Axis::linear(double low, double high, int intervals) {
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

Axis Axis::fitting(const Plot& plot, int intervals) {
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

double Axis::position(double value) const {
  return ((logarithmic ? std::log10(std::max(std::abs(value), tiny)) : value) - low) / (high - low);
}

}  // namespace support::detail
