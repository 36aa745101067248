#include "support/run.hpp"

#include <fcntl.h>

#include <cmath>
#include <ostream>
#include <scriplus/version.hpp>
#include <stdexcept>
#include <utility>

#include "support/parameter_file.hpp"
#include "support/progress.hpp"
#include "support/stop_request.hpp"
#include "support/text.hpp"

namespace support::detail {
namespace {

// The whole series stays in memory and goes into every checkpoint.
void check_size(const Schedule& schedule, std::size_t columns) {
  const double intervals = schedule.end / schedule.output_every;
  if (intervals > 1e6 || intervals * static_cast<double>(columns) > 1e8) {
    throw std::invalid_argument("time.end / output.every is " + exact(std::ceil(intervals)) +
                                ", but a run may write at most 1e6 rows and 1e8 numbers. Raise "
                                "output.every or lower time.end.");
  }
}

}  // namespace

Run::Run(const std::string& example, const Parameters& parameters, const Factory& factory,
         std::ostream& log)
    : schedule_{parameters.real("time.end"), parameters.real("output.every"),
                parameters.real("checkpoint.every")},
      log_(log),
      record_{example, std::string(scriplus::version), {}, {{"t"}, {}}, {}} {
  for (const Setting& setting : parameters.settings()) {
    if (setting.physical) record_.physical_parameters[setting.key] = to_toml(setting.value);
  }
  check_size(schedule_, 1);

  std::optional<Checkpoint> checkpoint;
  if (parameters.boolean("checkpoint.resume")) {
    checkpoint = directory_.emplace(parameters.text("output.directory"), true, log).load();
    if (checkpoint) {
      check_resumable(*checkpoint);
    } else {
      log << "The run here ended before its first checkpoint, so it starts again.\n";
    }
  }

  simulation_ = factory(parameters);
  for (const std::string& name : simulation_->columns()) record_.series.columns.push_back(name);
  check_size(schedule_, series().columns.size());

  if (checkpoint) {
    resume(std::move(*checkpoint));
  } else {
    if (!directory_) directory_.emplace(parameters.text("output.directory"), false, log);
    std::vector<std::string> names;
    for (const OutputFile& file : simulation_->files()) names.push_back(file.name);
    directory_->set_aside_earlier_results(names);
  }
  open_output(parameters);
}

void Run::check_resumable(const Checkpoint& checkpoint) const {
  if (checkpoint.example != record_.example) {
    throw std::invalid_argument("the checkpoint in " + quote(directory()) + " belongs to " +
                                checkpoint.example + ". Run that, or change output.directory.");
  }
  std::map<std::string, std::pair<std::string, std::string>> values;
  for (const auto& [key, value] : checkpoint.physical_parameters) values[key] = {value, "unknown"};
  for (const auto& [key, value] : record_.physical_parameters) {
    values.try_emplace(key, "unknown", "").first->second.second = value;
  }
  std::vector<std::string> changes;
  for (const auto& [key, value] : values) {
    const auto& [then, now] = value;
    if (then != now) changes.push_back(key + " was " + then + " and is now " + now);
  }
  if (!changes.empty()) {
    throw std::invalid_argument("cannot resume with changed parameters: " + join(changes, "; ") +
                                ". Give " + quote(directory_->file(parameters_name)) +
                                " as the parameter file, or start a new run.");
  }
  const std::size_t index = checkpoint.series.rows.size() - 1;
  if (index > schedule_.last() || checkpoint.time() > schedule_.end * (1 + 1e-12)) {
    throw std::invalid_argument("the checkpoint is at t = " + exact(checkpoint.time()) +
                                ", after time.end = " + exact(schedule_.end) + ". Raise time.end.");
  }
}

void Run::resume(Checkpoint checkpoint) {
  if (checkpoint.series.columns != series().columns) {
    throw std::invalid_argument(
        "the checkpoint has other columns than this program. "
        "Resume with the program that wrote it, of scriplus " +
        checkpoint.scriplus_version + ".");
  }
  simulation_->restore(checkpoint.time(), checkpoint.state);
  log_ << "Resuming from the checkpoint at t = " << checkpoint.time() << ".\n";
  if (checkpoint.scriplus_version != record_.scriplus_version) {
    log_ << "Warning: the rows so far are from scriplus " << checkpoint.scriplus_version << ".\n";
  }
  record_.series = std::move(checkpoint.series);
}

void Run::open_output(const Parameters& parameters) {
  // The file describes the run from t = 0, however often it was resumed.
  std::vector<Setting> settings = parameters.settings();
  for (Setting& setting : settings) {
    if (setting.key == "checkpoint.resume") setting.value = false;
  }
  write_atomically(directory_->file(parameters_name),
                   parameter_file_text(record_.example, settings));
  write_atomically(directory_->file(series_name), csv(series()));
  csv_.emplace(directory_->file(series_name), O_WRONLY | O_APPEND);
}

void Run::add_row(double time) {
  std::vector<double> row = simulation_->row();
  row.insert(row.begin(), time);
  if (row.size() != series().columns.size()) {
    throw std::logic_error("the program's row() and columns() differ in length");
  }
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (!std::isfinite(row[i])) {
      throw std::runtime_error(series().columns[i] + " is not finite at t = " + exact(time));
    }
  }
  csv_->append(csv_row(row));
  record_.series.rows.push_back(std::move(row));
}

int Run::evolve(bool log_is_terminal) {
  const StopRequest stop;
  Progress progress(log_, log_is_terminal, series().rows.empty() ? 0 : record_.time(),
                    schedule_.end);
  for (std::size_t index = series().rows.size(); index <= schedule_.last(); ++index) {
    const double time = schedule_.time(index);
    if (index > 0) simulation_->advance_to(time);
    add_row(time);
    const int signal = index < schedule_.last() ? stop.signal() : 0;
    if (signal != 0 || schedule_.is_checkpoint_due(index)) {
      record_.state = simulation_->save();
      directory_->store(record_);
    }
    if (signal != 0) return signal;
    progress.reach(time);
  }
  csv_->sync();
  return 0;
}

void Run::write_files() const {
  if (series().rows.empty()) return;
  for (const OutputFile& file : simulation_->files())
    file.write(directory_->file(file.name), series());
}

}  // namespace support::detail
