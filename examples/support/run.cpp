#include "support/run.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cmath>
#include <ostream>
#include <scriplus/algebra/finite.hpp>
#include <scriplus/version.hpp>
#include <stdexcept>
#include <utility>

#include "support/parameter_file.hpp"
#include "support/progress.hpp"
#include "support/resume.hpp"
#include "support/text.hpp"

namespace support::detail {
namespace {

// A run pauses after about this many numbers times steps, which is a second of work or so. No clock
// has a say, so a run that stops at a pause has taken the same steps as one that goes on.
constexpr double work_between_pauses = 1e7;

}  // namespace

Run::Run(const std::string& example, const Parameters& parameters, const Factory& factory,
         std::ostream& log)
    : parameters_(parameters),
      schedule_(Schedule::of(parameters)),
      log_(log),
      directory_(parameters.text("output.directory"), parameters.boolean("checkpoint.resume"), log),
      record_{example, std::string(scriplus::version), {}, {{"t"}, {}}} {
  std::optional<Checkpoint> checkpoint;
  if (parameters.boolean("checkpoint.resume")) {
    checkpoint = checkpoint_to_resume(directory_, example, parameters_, log);
  }
  for (const Setting& setting : parameters_.settings()) {
    if (!setting.physical || setting.automatic) continue;
    record_.physical_parameters[setting.key] = to_toml(setting.value);
  }

  simulation_ = factory(parameters_);
  for (const std::string& name : simulation_->columns()) record_.series.columns.push_back(name);
  schedule_ = Schedule::of(parameters, static_cast<double>(series().columns.size()));
  folders_ = simulation_->folders();
  initial_state_size_ = static_cast<double>(simulation_->save().size());

  if (checkpoint) {
    resume(std::move(*checkpoint));
  } else {
    std::vector<std::string> names;
    for (const OutputFile& file : simulation_->files()) names.push_back(file.name);
    for (const OutputFolder& folder : folders_) names.push_back(folder.name);
    directory_.set_aside_earlier_results(names);
  }
  directory_.describe_run(parameter_file_text(example, parameters_.settings()));
  write_atomically(directory_.file(series_name), csv(series()));
  csv_.emplace(directory_.file(series_name), O_WRONLY | O_APPEND);
}

void Run::resume(Checkpoint checkpoint) {
  if (checkpoint.series.columns != series().columns) {
    throw std::invalid_argument(
        "the checkpoint has other columns than this program. "
        "Resume with the program that wrote it, of scriplus " +
        checkpoint.scriplus_version + ".");
  }
  simulation_->restore(checkpoint.time, checkpoint.state);
  log_ << "Resuming from the checkpoint at t = " << checkpoint.time << ".\n";
  record_.series = std::move(checkpoint.series);
  record_.profiles = std::move(checkpoint.profiles);
  record_.time = checkpoint.time;
  record_.warnings = std::move(checkpoint.warnings);
}

int Run::evolve(StopRequest& stop, bool log_is_terminal) {
  for (const OutputFolder& folder : folders_) folder.open(directory_.file(folder.name), series());
  Progress progress(log_, log_is_terminal, record_.time, schedule_.end);
  const auto is_finished = [this] { return series().rows.size() > schedule_.last(); };
  while (!is_finished()) {
    const bool is_due = proceed();
    // The series goes into the checkpoint, and again into the example's own files.
    const auto entries = static_cast<double>(series().rows.size() * series().columns.size());
    const int status = is_finished() ? 0 : stop.poll(8 * (initial_state_size_ + 4 * entries));
    if (status != 0 || is_due) write_checkpoint();
    if (status != 0) return status;
    progress.reach(record_.time);
  }
  csv_->sync();
  return 0;
}

bool Run::proceed() {
  const std::size_t index = series().rows.size();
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

void Run::add_row(double time) {
  std::vector<double> row = simulation_->row();
  row.insert(row.begin(), time);
  if (row.size() != series().columns.size()) {
    throw std::logic_error("the program's row() and columns() differ in length");
  }
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (!scriplus::detail::is_finite(row[i])) {
      throw std::runtime_error(series().columns[i] + " is not finite at t = " + exact(time));
    }
  }
  row.shrink_to_fit();
  csv_->append(csv_row(row));
  record_.series.rows.push_back(std::move(row));
  record_.profiles.offer(series().rows.size() - 1, [this] { return simulation_->profile(); });
  for (const OutputFolder& folder : folders_) folder.extend(directory_.file(folder.name), series());
}

std::vector<std::string> Run::warnings() const {
  std::vector<std::string> all = record_.warnings;
  for (const std::string& warning : simulation_->warnings()) {
    if (std::ranges::count(all, warning) == 0) all.push_back(warning);
  }
  return all;
}

void Run::write_checkpoint() {
  record_.warnings = warnings();
  record_.state = simulation_->save();
  directory_.store(record_);
  record_.state = std::vector<double>();  // gives the memory back
}

void Run::write_files() const {
  if (series().rows.empty()) return;
  for (const OutputFile& file : simulation_->files())
    file.write(directory_.file(file.name), series());
}

}  // namespace support::detail
