// What a run has found, for its closing lines, its report and summary.json.
#pragma once

#include <optional>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

namespace support {

struct Summary {
  std::optional<double> estimated_error{};
  std::vector<std::string> warnings{};
  std::ostringstream text{};
  /// Further members of summary.json. A single number is written without brackets.
  std::vector<std::pair<std::string, std::vector<double>>> numbers{};

  /// Adds the lines on the energy. `held` is what has not yet been radiated, at each time.
  void add_balance(const std::string& label, const std::vector<double>& held,
                   const std::vector<double>& radiated);
};

namespace detail {

/// Adds the line on the estimated error, and a warning if that is too large. Returns whether it is
/// small enough.
bool add_verdict(Summary& summary, std::optional<double> given_tolerance);

std::string json(const Summary& summary, const std::string& example, int status, double time,
                 const std::string& error);

}  // namespace detail
}  // namespace support
