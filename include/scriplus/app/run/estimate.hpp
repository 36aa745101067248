// The option --check, and the refusal of a run that cannot fit.
#pragma once

#include <algorithm>
#include <chrono>
#include <ostream>
#include <stdexcept>

#include "scriplus/app/base/text.hpp"
#include "scriplus/app/base/world.hpp"
#include "scriplus/app/run/job.hpp"
#include "scriplus/app/run/memory_limit.hpp"
#include "scriplus/app/run/program.hpp"
#include "scriplus/app/run/progress.hpp"
#include "scriplus/app/run/resume.hpp"
#include "scriplus/app/run/schedule.hpp"

namespace scriplus::app::detail {

inline double row_count(const Parameters& p) {
  return static_cast<double>(Schedule::of(p).last() + 1);
}

// The series is held as numbers, and at times once more in a checkpoint or as text.
inline double memory_needed(const Demand& demand, const Parameters& p, double snapshots) {
  return demand.memory + snapshots + row_count(p) * (100 + 32 * demand.columns);
}

inline double disk_needed(const Demand& demand, const Parameters& p) {
  constexpr double characters_per_number = 20, report = 2e5, profile = 96;
  const double numbers = row_count(p) * demand.columns;
  const double profiles = std::min<double>(row_count(p), Profiles::capacity) * profile;
  // There are three checkpoints while the newest is written. The log stands in for the rows of one.
  return (characters_per_number + sizeof(double)) * numbers +
         3 * 8 * (demand.state + numbers + profiles) + report + demand.files;
}

inline std::string size_text(double bytes) {
  const auto [unit, name] = bytes < 0.9995e9    ? std::pair{1e6, " MB"}
                            : bytes < 0.9995e12 ? std::pair{1e9, " GB"}
                                                : std::pair{1e12, " TB"};
  return rounded(bytes / unit, 3) + name;
}

inline double seconds_of(const std::function<void()>& action) {
  const auto start = std::chrono::steady_clock::now();
  action();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

struct Timing {
  double row = 0, step = 0;  // in seconds
  double time_step = 0;
};

inline Timing probe(const Parameters& p, Simulation& simulation) {
  Timing timing;
  const Kept kept = kept_modes(p, simulation);
  const TimeSeries names(observed(simulation, kept).observables());  // which checks them
  const auto observe = [&] { observed(simulation, kept), simulation.profile(); };
  simulation.profile();  // the first of each is slower
  timing.row = seconds_of(observe);
  timing.time_step = std::min(simulation.time_step(), p.real("output.every"));
  double time = timing.time_step;
  simulation.advance_to(time);
  for (double steps = 2; steps <= 4096; steps *= 2) {
    const double taken =
        seconds_of([&] { simulation.advance_to(time += steps * timing.time_step); });
    timing.step = taken / steps;
    if (taken > 0.15 || time > p.real("time.end")) break;
  }
  return timing;
}

// Throws std::invalid_argument if the run needs more memory than it may have, or too many rows.
// What its `snapshots` need is known only once it is set up.
inline void require_room(const Demand& demand, const Parameters& parameters, double snapshots = 0) {
  Schedule::of(parameters, demand.columns);
  const MemoryLimit limit = memory_limit();
  const int sharers = limit.sharers;
  const double needed = memory_needed(demand, parameters, snapshots);
  if (needed <= limit.bytes) return;
  throw std::invalid_argument(
      "this run needs about " + size_text(needed) + " of memory, and " + limit.source + " allows " +
      size_text(limit.bytes) +
      (sharers > 1 ? " to each of " + std::to_string(sharers) + " ranks. Use fewer ranks"
                   : ". Use more memory") +
      (snapshots > needed / 2       ? ", or lower output.volume_radial or output.volume_polar."
       : demand.memory > needed / 2 ? " or a smaller grid."
                                    : " or a larger output.every."));
}

// Throws what the run would throw before its first step, or prints its memory, time and disk
// space. It writes no file. `ending` is as for Job::begin.
inline void check(const Program& program, const Keys& keys, const Parameters& given,
                  const Console& console, const std::string& ending = "") {
  const SimulationFactory& factory = program.simulation;
  Parameters parameters = given;
  const Demand demand = program.demand(parameters);
  const std::string& path = parameters.text("output.directory");
  const double free_space = OutputDirectory::inspect(path);
  const Schedule schedule = Schedule::of(parameters);
  double start = 0;
  if (parameters.boolean("checkpoint.resume")) {
    OutputDirectory directory(path, true, console.log);
    CheckpointStore checkpoints(directory, console.log);
    const auto found =
        checkpoint_to_resume(directory, checkpoints, program.about.name, parameters, console.log);
    if (found) start = found->time;
  }

  const Parameters small = changed(keys, parameters, demand.timing_probe);
  std::unique_ptr<Simulation> simulation;
  const double set_up = seconds_of([&] { simulation = factory(small); });
  const FileRecord files = planned_files(parameters, *simulation);
  require_no_clash(expand_home(path), with_ending(files, ending),
                   files_of_run(expand_home(path), files, false));
  const auto volume = [&] { return simulation->volume(); };
  const double snapshots =
      snapshot_count(parameters) > 0 ? Snapshots("", parameters, volume).memory() : 0;
  require_room(demand, parameters, snapshots);
  Timing timing = probe(small, *simulation);
  simulation.reset();
  if (!demand.step_probe.empty()) {
    timing.time_step = factory(changed(keys, parameters, demand.step_probe))->time_step();
  }
  const double time_step = timing.time_step * demand.step_ratio;
  // Steps are cut to land on each row.
  const double interval = std::min(schedule.output_every, schedule.end);
  const double density =
      interval == 0 ? 0 : std::ceil(interval / time_step * (1 - 1e-6)) / interval;
  const double share = start == 0 ? 1 : 1 - start / schedule.end;
  const double steps =
      std::ceil(density * (share * schedule.end + (start == 0 ? demand.extra_time : 0)));
  const double seconds =
      demand.work / program.demand(small).work *
      (set_up + steps * timing.step + share * row_count(parameters) * timing.row);

  const MemoryLimit limit = memory_limit();
  const int threads = parameters.integer("run.threads");
  const double space = disk_needed(demand, parameters);
  console.out << "The parameters are valid. Estimates for t = " << start << " to " << schedule.end
              << ":\nMemory  " << size_text(memory_needed(demand, parameters, snapshots))
              << (world.ranks.size > 1 ? " for each rank (" : " (") << limit.source << " allows "
              << size_text(limit.bytes) << ")\nTime    " << duration_text(seconds) << " ("
              << rounded(steps, 9) << " steps, " << threads
              << (threads == 1 ? " thread" : " threads") << ")\nDisk    " << size_text(space)
              << " (" << size_text(free_space) << " free)\n"
              << demand.caveat;
  if (space > free_space) console.out << "Warning: the output will not fit on the disk.\n";
  if (const double allowed = parameters.real("run.wall_time"); allowed > 0 && seconds > allowed) {
    console.out << "That is more than run.wall_time, so the run will need to be resumed.\n";
  }
}

}  // namespace scriplus::app::detail
