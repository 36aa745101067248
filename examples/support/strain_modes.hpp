#pragma once

#include <complex>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "support/time_series.hpp"

namespace support {

/// The series of each mode of a field at scri, such as r h / M, by (l, m).
using StrainModes = std::map<std::pair<int, int>, std::vector<std::complex<double>>>;

/// The names of a mode's two columns, such as h_2_-2_re and h_2_-2_im.
std::pair<std::string, std::string> strain_columns(int l, int m, const std::string& field = "h");

/// Every mode of the field that has its columns in the series.
StrainModes strain_modes(const TimeSeries& series, const std::string& field = "h");

/// The largest modulus of any of them.
double peak(const StrainModes& modes);

}  // namespace support
