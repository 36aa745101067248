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
#include "support/stop_request.hpp"

namespace support::detail {

/// One run of a simulation, from its start or its checkpoint to its files.
class Run {
 public:
  using Factory = std::function<std::unique_ptr<Simulation>(const Parameters&)>;

  /// Sets up. Bad input throws std::invalid_argument before any earlier result is touched.
  Run(const std::string& example, const Parameters& parameters, const Factory& factory,
      std::ostream& log);

  /// Evolves and writes the output. Returns 0, or the status with which it was stopped early.
  int evolve(StopRequest& stop, bool log_is_terminal);

  /// Writes the simulation's own files, for the rows so far.
  void write_files() const;

  const Parameters& parameters() const { return parameters_; }
  const TimeSeries& series() const { return record_.series; }
  const Profiles& profiles() const { return record_.profiles; }
  /// Those since t = 0.
  std::vector<std::string> warnings() const;
  const Simulation& simulation() const { return *simulation_; }
  const OutputDirectory& directory() const { return directory_; }

 private:
  void resume(Checkpoint checkpoint);
  /// Goes on to the next row or pause. Returns whether a checkpoint is due there.
  bool proceed();
  void add_row(double time);
  void write_checkpoint();

  Parameters parameters_;
  Schedule schedule_;
  std::ostream& log_;
  OutputDirectory directory_;
  Checkpoint record_;  ///< the next checkpoint; all but its state is always up to date
  std::unique_ptr<Simulation> simulation_;
  std::vector<OutputFolder> folders_;
  double initial_state_size_ = 0;
  std::optional<File> csv_;
};

}  // namespace support::detail
