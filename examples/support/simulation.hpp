#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "support/figures.hpp"
#include "support/summary.hpp"
#include "support/time_series.hpp"

namespace support {

/// A file that an example adds to the output directory.
struct OutputFile {
  std::string name;
  /// Called when the run ends, even by failure or a signal, if there is at least one row.
  std::function<void(const std::string& path, const TimeSeries& series)> write;
};

/// A folder of the output directory that an example fills as the run goes.
struct OutputFolder {
  std::string name;
  /// Called once before the first new row, with the rows that the checkpoint kept, or none.
  std::function<void(const std::string& path, const TimeSeries& kept)> open;
  /// Called after each row has joined the series, and before that row's checkpoint.
  std::function<void(const std::string& path, const TimeSeries& series)> extend;
};

/// What an example gives to the driver. It is constructed at t = 0.
class Simulation {
 public:
  virtual ~Simulation() = default;

  /// Evolves to exactly this time, which is later than the present one.
  virtual void advance_to(double time) = 0;
  /// The present length of a step. With it, a run can pause and stop between two rows.
  virtual double time_step() const { return HUGE_VAL; }

  /// The columns of timeseries.csv that follow `t`, and their values at the present time.
  virtual std::vector<std::string> columns() const = 0;
  virtual std::vector<double> row() = 0;

  /// All that the parameters do not fix and later rows depend on, running integrals included.
  /// restore() is called on a new object, and throws std::invalid_argument if the data do not fit.
  virtual std::vector<double> save() const = 0;
  virtual void restore(double time, const std::vector<double>& data) = 0;

  virtual std::vector<OutputFile> files() const { return {}; }
  virtual std::vector<OutputFolder> folders() { return {}; }

  /// For the report: the wave now, at fixed places from scri inwards, and NaN where it is unknown.
  virtual std::vector<double> profile() { return {}; }
  /// The series has at least one row, and may be that of a run that failed or was stopped.
  virtual Figures figures(const TimeSeries& /*series*/) const { return {}; }

  /// Of the signal at scri so far, over its peak.
  virtual std::optional<double> estimated_error() const { return {}; }
  /// Those since this object was made. It has already printed them.
  virtual std::vector<std::string> warnings() const { return {}; }

  /// The closing lines, for such a series. It begins at t = 0 even after a resume.
  virtual void summarize(const TimeSeries& /*series*/, Summary& /*out*/) const {}
};

}  // namespace support
