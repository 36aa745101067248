// One run of a simulation, from its start or its checkpoint to its files.
#pragma once

#include <fcntl.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <ostream>
#include <stdexcept>
#include <string>
#include <utility>

#include "scriplus/app/base/files.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/app/io/checkpoint_store.hpp"
#include "scriplus/app/io/output_directory.hpp"
#include "scriplus/app/io/series_file.hpp"
#include "scriplus/app/io/volume_folder.hpp"
#include "scriplus/app/parameters/parameter_file.hpp"
#include "scriplus/app/parameters/parameters.hpp"
#include "scriplus/app/run/progress.hpp"
#include "scriplus/app/run/resume.hpp"
#include "scriplus/app/run/schedule.hpp"
#include "scriplus/app/run/simulation.hpp"
#include "scriplus/app/run/stop_request.hpp"
#include "scriplus/version.hpp"

namespace scriplus::app::detail {

// The modes that get columns. The grid may change, and the columns must not.
inline Kept kept_modes(const Parameters& p, const Simulation& simulation) {
  const bool has_lmax = p.has("output.lmax") && !p.is_automatic("output.lmax");
  return {has_lmax ? p.integer("output.lmax") : simulation.observed_lmax(),
          !p.has("grid.axisymmetric") || !p.boolean("grid.axisymmetric")};
}

inline Observations observed(Simulation& simulation, const Kept& kept) {
  Observations row(kept);
  simulation.observe(row);
  return row;
}

// All that a run may write. Throws std::logic_error if the names of the program's files will not
// do.
inline FileRecord planned_files(const Parameters& p, const Simulation& simulation) {
  FileRecord files = snapshot_files(p);
  for (const char* name : {parameters_name, series_name, series_hdf5_name, summary_name,
                           report_name, latest_name, previous_name, next_name, rows_name}) {
    files[name] = false;
  }
  for (const OutputFile& file : simulation.files()) {
    if (!is_local_name(file.name) || file.name.ends_with('/') || file.name == record_name ||
        !files.emplace(file.name, file.gathered).second) {
      throw std::logic_error("the program's file " + quote(file.name) +
                             " needs a name of its own inside output.directory. Rename it");
    }
  }
  return files;
}

class Job {
 public:
  // Sets up, and touches no earlier result. Bad input throws std::invalid_argument.
  Job(const std::string& program, const Parameters& parameters, const SimulationFactory& factory,
      std::ostream& log);

  // Takes the directory over, or throws std::invalid_argument if a user's file is in the way. The
  // program's gathered files will get this ending.
  void begin(const std::string& ending = "");

  // Evolves and writes the output. Returns 0, or the status with which it was stopped early.
  int evolve(StopRequest& stop, bool log_is_terminal);

  // Writes the simulation's own files, for the rows so far.
  void write_files();

  bool is_resumed() const { return !series_.rows().empty(); }  // until it evolves
  double snapshot_memory() const { return snapshots_ ? snapshots_->memory() : 0; }

  const Parameters& parameters() const { return parameters_; }
  const TimeSeries& series() const { return series_; }
  const Profiles& profiles() const { return record_.profiles; }
  // Those since t = 0.
  std::vector<std::string> warnings() const;
  const Simulation& simulation() const { return *simulation_; }
  const OutputDirectory& directory() const { return directory_; }

 private:
  void resume(Checkpoint checkpoint);
  // Goes on to the next row or pause. Returns whether a checkpoint is due there.
  bool proceed();
  void add_row(double time);
  void write_checkpoint(bool is_last);
  std::string path_of(const OutputFile& file) const {
    return directory_.file(file.gathered ? file.name + ending_ : file.name);
  }

  Parameters parameters_;
  Schedule schedule_;
  std::ostream& log_;
  OutputDirectory directory_;
  CheckpointStore checkpoints_{directory_, log_};
  std::string ending_;
  TimeSeries series_;
  Checkpoint record_;     // the next checkpoint, but for its rows and its state
  std::string recorded_;  // the parameters, as data files carry them
  std::unique_ptr<Simulation> simulation_;
  Kept kept_;
  std::optional<Snapshots> snapshots_;
  double initial_state_size_ = 0;
  std::optional<File> csv_;
};

// A run pauses after about this many numbers times steps, which is a tenth of a second of work or
// so: mpirun kills its ranks one second after SIGTERM. No clock has a say, so a run that stops at a
// pause has taken the same steps as one that goes on.
inline constexpr double work_between_pauses = 1e6;

inline Job::Job(const std::string& program, const Parameters& parameters,
                const SimulationFactory& factory, std::ostream& log)
    : parameters_(parameters),
      schedule_(Schedule::of(parameters)),
      log_(log),
      directory_(parameters.text("output.directory"), parameters.boolean("checkpoint.resume"), log),
      record_{program, std::string(scriplus::version), {}} {
  std::optional<Checkpoint> checkpoint;
  if (parameters.boolean("checkpoint.resume")) {
    checkpoint = checkpoint_to_resume(directory_, checkpoints_, program, parameters_, log);
  }
  for (const Setting& setting : parameters_.settings()) {
    if (!setting.physical || setting.automatic) continue;
    record_.physical_parameters[setting.key] = to_toml(setting.value);
  }

  simulation_ = factory(parameters_);
  kept_ = kept_modes(parameters_, *simulation_);
  series_ = TimeSeries(observed(*simulation_, kept_).observables());
  record_.columns = series_.columns();
  recorded_ = recorded_parameters(program, parameters_);
  schedule_ = Schedule::of(parameters, static_cast<double>(series().columns().size()));
  if (snapshot_count(parameters_) > 0) {
    snapshots_.emplace(program, parameters_, [this] { return simulation_->volume(); });
  }
  initial_state_size_ = static_cast<double>(simulation_->save().size());
  if (checkpoint) resume(std::move(*checkpoint));
}

inline void Job::begin(const std::string& ending) {
  ending_ = ending;
  const FileRecord files = planned_files(parameters_, *simulation_);
  directory_.claim(with_ending(files, ending), files, is_resumed());
  // What a run writes as it ends would look current if this one were killed.
  for (const char* name : {summary_name, report_name, series_hdf5_name}) {
    fs::remove(directory_.file(name));
  }
  for (const OutputFile& file : simulation_->files()) fs::remove_all(path_of(file));
  directory_.sync();

  write_atomically(directory_.file(parameters_name),
                   parameter_file_text(record_.program, parameters_.settings()));
  checkpoints_.begin(series().rows());
  write_atomically(directory_.file(series_name), csv(series()));
  csv_.emplace(directory_.file(series_name), O_WRONLY | O_APPEND);
}

inline void Job::resume(Checkpoint checkpoint) {
  if (checkpoint.columns != series().columns()) {
    throw std::invalid_argument(
        "the checkpoint has other columns than this program. "
        "Resume with the program that wrote it, of scriplus " +
        checkpoint.scriplus_version + ".");
  }
  simulation_->restore(checkpoint.time, checkpoint.state);
  log_ << "Resuming from the checkpoint at t = " << checkpoint.time << ".\n";
  series_.assign(std::move(checkpoint.rows));
  record_.profiles = std::move(checkpoint.profiles);
  record_.time = checkpoint.time;
  record_.warnings = std::move(checkpoint.warnings);
}

inline int Job::evolve(StopRequest& stop, bool log_is_terminal) {
  if (snapshots_) snapshots_->open(directory_.file(volume_name), series());
  Progress progress(log_, log_is_terminal, record_.time, schedule_.end);
  const auto is_finished = [this] { return series().rows().size() > schedule_.last(); };
  while (!is_finished()) {
    const bool is_due = proceed();
    // The series goes into the checkpoint, and again into the program's own files.
    const auto entries = static_cast<double>(series().rows().size() * series().columns().size());
    const int status = is_finished() ? 0 : stop.poll(8 * (initial_state_size_ + 4 * entries));
    const bool is_last =
        status != 0 || is_finished() || !schedule_.is_resumable(series().rows().size());
    if (status != 0 || is_due) write_checkpoint(is_last);
    if (status != 0) return status;
    progress.reach(record_.time);
  }
  csv_->sync();
  return 0;
}

inline bool Job::proceed() {
  const std::size_t index = series().rows().size();
  const double before = record_.time;
  record_.heading = schedule_.time(index);
  if (record_.heading > before) {
    const double steps = std::ceil(work_between_pauses / initial_state_size_);
    record_.time = next_pause(before, record_.heading, simulation_->time_step(), steps);
    if (!(record_.time > before)) {
      throw std::runtime_error("the time step has shrunk to nothing at t = " + exact(before));
    }
    simulation_->advance_to(record_.time);
  }
  if (record_.time < record_.heading) {
    return schedule_.is_checkpoint_due(index, before, record_.time);
  }
  add_row(record_.heading);
  return schedule_.is_checkpoint_due(index);
}

inline void Job::add_row(double time) {
  series_.add(time, observed(*simulation_, kept_));
  csv_->append(csv_row(series_.rows().back()));
  record_.profiles.offer(series().rows().size() - 1, [this] { return simulation_->profile(); });
  if (snapshots_) snapshots_->extend(directory_.file(volume_name), series());
}

inline std::vector<std::string> Job::warnings() const {
  std::vector<std::string> all = record_.warnings;
  for (const std::string& warning : simulation_->warnings()) {
    if (std::ranges::count(all, warning) == 0) all.push_back(warning);
  }
  return all;
}

inline void Job::write_checkpoint(bool is_last) {
  record_.warnings = warnings();
  record_.state = simulation_->save();
  checkpoints_.store(record_, series_.rows(), is_last);
  record_.state = std::vector<double>();  // gives the memory back
}

inline void Job::write_files() {
  if (series().rows().empty()) return;
  write_hdf5(directory_.file(series_hdf5_name), series(), recorded_);
  for (const OutputFile& file : simulation_->files()) {
    file.write(path_of(file), series(), recorded_);
  }
  if (snapshots_) snapshots_->close(directory_.file(volume_name));
}

}  // namespace scriplus::app::detail
