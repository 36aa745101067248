#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace support {

/// What timeseries.csv holds. The first column is `t`.
struct TimeSeries {
  std::vector<std::string> columns;
  std::vector<std::vector<double>> rows;

  bool has(std::string_view name) const;
  /// Throws std::logic_error if there is no such column.
  std::vector<double> column(std::string_view name) const;
};

namespace detail {

std::string csv_row(const std::vector<double>& row);
std::string csv(const TimeSeries& series);

}  // namespace detail
}  // namespace support
