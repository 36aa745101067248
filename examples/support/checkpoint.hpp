#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/profiles.hpp"
#include "support/time_series.hpp"

namespace support::detail {

/// All that a run needs to go on. It carries the rows so far, so that a resumed run does not
/// depend on how much of timeseries.csv reached the disk.
struct Checkpoint {
  std::string example;
  std::string scriplus_version;
  std::map<std::string, std::string> physical_parameters;  ///< values as TOML
  TimeSeries series;                                       ///< never empty
  Profiles profiles{};
  double time = 0;     ///< of the state: that of the last row, or of a pause after it
  double heading = 0;  ///< the time of the row at which the last steps aimed
  std::vector<std::string> warnings{};  ///< so far
  std::vector<double> state{};
};

std::string encode(const Checkpoint& checkpoint);

/// Gives nothing if the bytes are damaged. Throws std::invalid_argument for another format version.
std::optional<Checkpoint> decode(std::string_view bytes);

}  // namespace support::detail
