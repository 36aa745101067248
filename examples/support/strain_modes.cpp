#include "support/strain_modes.hpp"

#include <cstdio>

namespace support {

std::pair<std::string, std::string> strain_columns(int l, int m, const std::string& field) {
  const std::string mode = field + '_' + std::to_string(l) + '_' + std::to_string(m);
  return {mode + "_re", mode + "_im"};
}

StrainModes strain_modes(const TimeSeries& series, const std::string& field) {
  StrainModes modes;
  for (const std::string& name : series.columns) {
    int l = 0;
    int m = 0;
    if (!name.starts_with(field)) continue;
    if (std::sscanf(name.c_str() + field.size(), "_%4d_%5d", &l, &m) != 2) continue;
    const auto [real_name, imaginary_name] = strain_columns(l, m, field);
    if (name != real_name) continue;
    const std::vector<double> real = series.column(real_name);
    const std::vector<double> imaginary = series.column(imaginary_name);
    auto& mode = modes[{l, m}];
    for (std::size_t i = 0; i < real.size(); ++i) mode.emplace_back(real[i], imaginary[i]);
  }
  return modes;
}

double peak(const StrainModes& modes) {
  double largest = 0;
  for (const auto& [mode, values] : modes) {
    for (const std::complex<double> value : values) largest = std::max(largest, std::abs(value));
  }
  return largest;
}

}  // namespace support
