// The three runs of --converge, and the directory that holds them.
#pragma once

#include <array>
#include <optional>
#include <ostream>
#include <vector>

#include "scriplus/app/run/completion.hpp"
#include "scriplus/app/run/convergence.hpp"
#include "scriplus/app/run/estimate.hpp"

namespace scriplus::app::detail {

inline void announce(const Parameters& parameters, bool is_first, std::ostream& out) {
  out << (is_first ? "With " : "\nWith ");
  if (!parameters.is_automatic("grid.radial")) {
    out << parameters.integer("grid.radial") << " radial points\n";
  } else {
    out << "a tolerance of " << rounded(parameters.real("accuracy.tolerance"), 3) << '\n';
  }
}

// A reader that gathers files from the whole study must find those of the finest run alone.
inline std::string ending_of_level(std::size_t level) {
  return level + 1 == study_levels.size() ? "" : std::string(".") + study_levels[level];
}

inline void check_study(const std::string& directory, const std::vector<Parameters>& runs,
                        const Keys& keys, const Command& command) {
  const std::string path = expand_home(directory);
  require_no_clash(path, study_files(), files_of_run(path, {}, false));
  for (std::size_t level = 0; level < runs.size(); ++level) {
    announce(runs[level], level == 0, command.console.out);
    check(command.program, keys, runs[level], command.console, ending_of_level(level));
  }
}

// Takes the directory over for the study of which this is the first run.
inline void begin_study(OutputDirectory& directory, const Job& first) {
  const FileRecord files = planned_files(first.parameters(), first.simulation());
  for (std::size_t level = 0; level < study_levels.size(); ++level) {
    const std::string path = directory.file(study_levels[level]);
    require_no_clash(path, with_ending(files, ending_of_level(level)),
                     files_of_run(path, files, false));
  }
  directory.claim(study_files(), files, first.is_resumed());
  // These would look current if the study were stopped.
  for (const char* table : {study_summary_name, study_errors_name})
    fs::remove(directory.file(table));
}

// Makes the three runs in turn, and compares them.
inline int converge(const std::string& path, const std::vector<Parameters>& runs,
                    const Command& command, std::optional<double> tolerance) {
  const Console& console = command.console;
  std::array<TimeSeries, 3> series;
  std::optional<OutputDirectory> directory;
  int status = status::done;  // in the end, that of the finest run
  for (std::size_t level = 0; level < runs.size(); ++level) {
    std::optional<Job> run;
    try {
      if (level == 0) directory.emplace(path, false, console.log);
      Parameters parameters = runs[level];
      if (level > 0 && !OutputDirectory::holds_run(directory->file(study_levels[level]))) {
        set_value(parameters, "checkpoint.resume", false);  // it was an earlier study's
      }
      run.emplace(command.name(), parameters, command.program.simulation, console.log);
      require_room(command.program.demand(runs[level]), runs[level], run->snapshot_memory());
      if (level == 0) begin_study(*directory, *run);
      run->begin(ending_of_level(level));
    } catch (const std::invalid_argument& error) {
      console.log << command.name() << ": error: " << error.what() << '\n';
      return level == 0 ? status::bad_input : status::failed;
    }
    announce(runs[level], level == 0, console.out);
    status = complete(*run, command, tolerance);
    if (status != status::done && status != status::inaccurate) return status;
    series[level] = run->series();
  }
  report_convergence(series, directory->path(), console.out);
  return status;
}

}  // namespace scriplus::app::detail
