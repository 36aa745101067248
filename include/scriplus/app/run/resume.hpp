// Where a run goes on, and whether its checkpoint may under the parameters of a new command.
#pragma once

#include <optional>
#include <ostream>
#include <stdexcept>
#include <string>

#include "scriplus/app/base/text.hpp"
#include "scriplus/app/io/checkpoint_store.hpp"
#include "scriplus/app/parameters/parameters.hpp"
#include "scriplus/app/parameters/parse.hpp"
#include "scriplus/app/run/cores.hpp"
#include "scriplus/app/run/schedule.hpp"
#include "scriplus/version.hpp"

namespace scriplus::app::detail {

// A run's own parameters.toml also says where and on how many threads that run once ran, and a
// resume goes by where it is and what it is allocated now.
inline void relocate(Parameters& given, const std::vector<std::string>& arguments,
                     std::ostream& log) {
  const auto found = std::ranges::find_if_not(arguments, is_assignment);
  if (found == arguments.end()) return;
  const fs::path file = *found;
  const auto is_in_command = [&arguments](const std::string& key) {
    return std::ranges::any_of(arguments, [&](const auto& a) { return a.starts_with(key + '='); });
  };
  if (const int threads = default_threads();
      is_signed(file) && !is_in_command("run.threads") && threads != given.integer("run.threads")) {
    log << "Going on with run.threads = " << threads << ", which suits the present allocation.\n";
    set_value(given, "run.threads", threads);
  }
  const fs::path folder = file.has_parent_path() ? file.parent_path() : ".";
  const bool is_of_a_run =
      file.filename() == parameters_name &&
      std::ranges::any_of(std::array{record_name, latest_name, series_name},
                          [&](auto name) { return is_present(folder / name); });
  if (std::error_code ignored;
      is_of_a_run && !is_in_command("output.directory") &&
      !fs::equivalent(folder, expand_home(given.text("output.directory")), ignored)) {
    log << "Going on in " << quote(folder.string()) << ", where the parameter file is.\n";
    set_value(given, "output.directory", folder.string());
  }
}

// A sound checkpoint of the run in this directory, or of a run of the study there.
inline std::optional<Checkpoint> any_checkpoint(const std::string& directory) {
  std::vector<std::string> folders{directory + '/'};
  for (const auto& [name, gathered] : files_of_run(directory, {}, false)) {
    if (name.ends_with('/')) folders.push_back(directory + '/' + name);
  }
  for (const std::string& folder : folders) {
    for (const char* name : {latest_name, previous_name}) {
      if (!is_signed(folder + name)) continue;
      if (std::optional<Checkpoint> checkpoint = decode(read_file(folder + name)))
        return checkpoint;
    }
  }
  return std::nullopt;
}

// As key=value, what the stored run had for each key with a former value that is not given.
inline std::vector<std::string> inherited(const Parameters& parameters,
                                          const std::string& program) {
  std::vector<Setting> open = parameters.settings();
  std::erase_if(open, [](const Setting& setting) { return setting.given || !setting.formerly; });
  if (open.empty()) return {};
  const auto checkpoint = any_checkpoint(expand_home(parameters.text("output.directory")));
  if (!checkpoint || checkpoint->program != program) return {};
  std::map<std::string, std::string> then = checkpoint->physical_parameters;
  std::vector<std::string> result;
  for (const Setting& setting : open) {
    then.try_emplace(setting.key, to_toml(*setting.formerly));
    result.push_back(setting.key + '=' + then.at(setting.key));
  }
  return result;
}

// The parameters of a command. Defaults may follow what a resumed run inherits, so it is parsed in.
inline Parameters parameters_of_command(const Keys& keys, std::vector<std::string> arguments,
                                        const std::string& program, std::ostream& log) {
  Parameters given = parse(keys, arguments, program);
  if (!given.boolean("checkpoint.resume")) return given;
  relocate(given, arguments, log);
  for (const std::string& assignment : inherited(given, program)) arguments.push_back(assignment);
  Parameters resumed = parse(keys, arguments, program);
  for (const char* key : {"run.threads", "output.directory"}) {
    set_value(resumed, key, find(given, key).value);
  }
  return resumed;
}

// A key that is newer than the checkpoint had its former value then, or else its default.
inline std::vector<std::string> changes(std::map<std::string, std::string> then,
                                        const Parameters& now) {
  std::vector<std::string> result;
  for (const Setting& setting : now.settings()) {
    if (setting.formerly) then.try_emplace(setting.key, to_toml(*setting.formerly));
    const auto old = then.extract(setting.key);
    const std::string value = to_toml(setting.value);
    if (!setting.physical || (old ? old.mapped() == value : setting.is_default)) continue;
    result.push_back(setting.key + " was " + (old ? old.mapped() : "at its default") +
                     " and is now " + value);
  }
  for (const auto& [key, value] : then) {
    result.push_back(key + " was " + value + " and is unknown to this version");
  }
  return result;
}

// The checkpoint from which this run goes on, or nothing if it starts again. Keys that are left
// to the run take the values that it had fixed.
// Throws std::invalid_argument if going on would mix two runs.
inline std::optional<Checkpoint> checkpoint_to_resume(const OutputDirectory& directory,
                                                      CheckpointStore& checkpoints,
                                                      const std::string& program,
                                                      Parameters& parameters, std::ostream& log) {
  std::optional<Checkpoint> checkpoint = checkpoints.load();
  if (!checkpoint) {
    log << "The run here ended before its first checkpoint, so it starts again.\n";
    return checkpoint;
  }
  if (checkpoint->program != program) {
    throw std::invalid_argument("the checkpoint in " + quote(directory.path()) + " belongs to " +
                                checkpoint->program + ". Run that, or change output.directory.");
  }
  // What the run had fixed stays so. Format version 1 fixed every key, also those at their
  // defaults.
  for (const Setting& setting : parameters.settings()) {
    const auto stored = checkpoint->physical_parameters.find(setting.key);
    if (setting.automatic && stored != checkpoint->physical_parameters.end()) {
      fix(parameters, setting.key, stored->second);
    }
  }
  if (const auto differences = changes(checkpoint->physical_parameters, parameters);
      !differences.empty()) {
    throw std::invalid_argument(
        "cannot resume with changed parameters: " + join(differences, "; ") + ". Give " +
        quote(directory.file(parameters_name)) + " as the parameter file, or start a new run.");
  }
  const Schedule schedule = Schedule::of(parameters);
  const std::size_t rows = checkpoint->rows.size();
  if (rows - 1 > schedule.last() || checkpoint->time > schedule.end * (1 + 1e-12)) {
    throw std::invalid_argument("the checkpoint is at t = " + exact(checkpoint->time) +
                                ", after time.end = " + exact(schedule.end) + ". Raise time.end.");
  }
  if (checkpoint->scriplus_version != scriplus::version) {
    log << "Warning: the rows so far are from scriplus " << checkpoint->scriplus_version << ".\n";
  }
  if (checkpoint->time < checkpoint->heading && checkpoint->heading != schedule.time(rows)) {
    log << "Warning: the new time.end moves the next row, so the steps up to it are not quite "
           "those of an unbroken run.\n";
  }
  return checkpoint;
}

}  // namespace scriplus::app::detail
