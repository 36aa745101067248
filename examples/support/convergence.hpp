// The option --converge: the same run on three grids, and the error of each output.
#pragma once

#include <array>
#include <iosfwd>
#include <string>
#include <vector>

#include "support/keys.hpp"
#include "support/time_series.hpp"

namespace support::detail {

/// The given run, then with 4/3 and 5/3 of its radial points and with lmax higher by 2 and 4. They
/// write to the subfolders coarse, medium and fine. All other keys keep the values of the first.
std::vector<Parameters> three_resolutions(const Keys& keys, const Parameters& given);

/// The tables of an earlier study must not outlive its runs. They are set aside as those are, or
/// removed if the study goes on.
void retire_study(const std::string& directory, bool resuming, std::ostream& log);

/// Of one column; each number is the largest over time.
struct ColumnError {
  std::string name;
  double size = 0;    ///< the modulus on the fine grid
  double coarse = 0;  ///< the difference from the fine grid
  double medium = 0;

  /// Whether `medium` also bounds the error of the fine grid, as it does if each refinement at
  /// least halves the error, or whether all differences are round-off.
  bool converges() const;
};

/// For each column of the coarse series but t.
std::vector<ColumnError> column_errors(const std::array<TimeSeries, 3>& series);

/// Writes convergence.csv and errors.csv into the directory, and a table of the columns that are
/// more than round-off to `out`.
void report_convergence(const std::array<TimeSeries, 3>& series, const std::string& directory,
                        std::ostream& out);

}  // namespace support::detail
