#pragma once

#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>

#include "support/checkpoint.hpp"
#include "support/files.hpp"
#include "support/output_directory.hpp"
#include "support/parameters.hpp"
#include "support/schedule.hpp"
#include "support/simulation.hpp"

namespace support::detail {

/// One run of a simulation, from its start or its checkpoint to its files.
class Run {
 public:
  using Factory = std::function<std::unique_ptr<Simulation>(const Parameters&)>;

  /// Sets up. Bad input throws std::invalid_argument before any earlier result is touched.
  Run(const std::string& example, const Parameters& parameters, const Factory& factory,
      std::ostream& log);

  /// Evolves and writes the output. Returns 0, or the signal that stopped the run early.
  int evolve(bool log_is_terminal);

  /// Writes the simulation's own files, for the rows so far.
  void write_files() const;

  const TimeSeries& series() const { return record_.series; }
  const Simulation& simulation() const { return *simulation_; }
  const std::string& directory() const { return directory_->path(); }

 private:
  void check_resumable(const Checkpoint& checkpoint) const;
  void resume(Checkpoint checkpoint);
  void open_output(const Parameters& parameters);
  void add_row(double time);

  Schedule schedule_;
  std::ostream& log_;
  Checkpoint record_;  ///< the next checkpoint; its series is always up to date
  std::unique_ptr<Simulation> simulation_;
  std::optional<OutputDirectory> directory_;
  std::optional<File> csv_;
};

}  // namespace support::detail
