#include "support/time_series.hpp"

#include <algorithm>
#include <stdexcept>

#include "support/text.hpp"

namespace support {

bool TimeSeries::has(std::string_view name) const { return std::ranges::count(columns, name) != 0; }

std::vector<double> TimeSeries::column(std::string_view name) const {
  if (!has(name)) throw std::logic_error("the time series has no column " + std::string(name));
  const auto index = std::ranges::find(columns, name) - columns.begin();
  std::vector<double> values;
  values.reserve(rows.size());
  for (const std::vector<double>& row : rows) values.push_back(row[index]);
  return values;
}

std::string detail::csv_row(const std::vector<double>& row) {
  std::string line;
  for (const double value : row) line += exact(value) + ',';
  line.back() = '\n';
  return line;
}

std::string detail::csv(const TimeSeries& series) {
  std::string text = join(series.columns, ",") + '\n';
  for (const std::vector<double>& row : series.rows) text += csv_row(row);
  return text;
}

}  // namespace support
