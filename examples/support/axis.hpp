#pragma once

#include <string>
#include <vector>

#include "support/figures.hpp"

namespace support::detail {

/// A range of values with round numbers marked on it.
struct Axis {
  double low, high;  ///< powers of ten, if it is logarithmic
  bool logarithmic;
  std::vector<Tick> ticks{};
  std::string factor{};  ///< that the ticks leave out, as " (× 10⁻³)"

  static Axis linear(double low, double high, int intervals);
  /// Wide enough for the curves, but for their fits and their deepest dips.
  static Axis fitting(const Plot& plot, int intervals);

  /// From 0 at `low` to 1 at `high`.
  double position(double value) const;
};

/// As "10⁻¹²".
std::string power_of_ten(int exponent);

}  // namespace support::detail
