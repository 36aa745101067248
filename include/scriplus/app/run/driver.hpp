// What a program does with its command line.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <iostream>
#include <new>
#include <sstream>
#include <stdexcept>
#include <system_error>

#include "scriplus/app/base/status.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/app/parameters/parse.hpp"
#include "scriplus/app/run/convergence.hpp"
#include "scriplus/app/run/describe_flags.hpp"
#include "scriplus/app/run/estimate.hpp"
#include "scriplus/app/run/job.hpp"
#include "scriplus/app/run/program.hpp"
#include "scriplus/app/run/progress.hpp"
#include "scriplus/app/run/ranks.hpp"
#include "scriplus/app/run/report_page.hpp"
#include "scriplus/grid/threads.hpp"
#include "scriplus/version.hpp"

namespace scriplus::app::detail {

inline constexpr int max_threads = 1024;

#ifdef _OPENMP
inline int default_threads(const Parameters&) {
  return std::min(omp_get_max_threads(), max_threads);
}
inline void use_threads(int count, std::ostream&) { omp_set_num_threads(count); }
#else
inline int default_threads(const Parameters&) { return 1; }
inline void use_threads(int count, std::ostream& log) {
  if (count > 1) log << "This program was built without OpenMP, so it uses one thread.\n";
}
#endif

inline Keys with_common_keys(Keys keys, const About& about) {
  keys.real({.name = "time.end",
             .fallback = about.end,
             .range = at_least(0),
             .unit = about.time_unit,
             .help = "The time at which the run ends",
             .physical = false});
  keys.text({.name = "output.directory",
             .fallback = "output/" + about.name,
             .help = "Where to write; earlier results there are moved to a subfolder",
             .physical = false});
  // Physical, because the time steps are cut to land on the output times.
  keys.real({.name = "output.every",
             .fallback = about.output_every,
             .range = above(0),
             .unit = about.time_unit,
             .help = "The time between rows of timeseries.csv"});
  keys.real({.name = "checkpoint.every",
             .fallback = about.checkpoint_every,
             .range = at_least(0),
             .unit = about.time_unit,
             .help = "The time between checkpoints; 0 writes one only at the end or on a stop",
             .physical = false});
  keys.boolean({.name = "checkpoint.resume",
                .fallback = false,
                .help = "Go on from the last checkpoint in output.directory",
                .physical = false});
  keys.integer({.name = "run.threads",
                .fallback = {"OMP_NUM_THREADS, or else all cores", default_threads},
                .range = between(1, max_threads),
                .help = "The number of threads",
                .physical = false});
  keys.real(
      {.name = "run.wall_time",
       .fallback = 0,
       .range = at_least(0),
       .unit = "s",
       .help = "Stop with a checkpoint and status 75 before this much has passed; 0 never does",
       .physical = false});
  return keys;
}

inline void print_help(const About& about, const Keys& keys, const std::vector<Flag>& flags,
                       std::ostream& out) {
  out << about.purpose << "\n\nUsage: " << about.name
      << " [FILE.toml] [key=value ...] [OPTION]\n\nKeys and their defaults:\n"
      << help(keys) << "\nOptions:\n  --help\n      Print this text\n"
      << "  --version\n      Print the version of scriplus\n"
      << "  --check\n      Validate the parameters and estimate memory, time and disk space, "
         "without a run\n"
      << "  --converge\n      Run as given and twice more finely, and report the error of each "
         "output\n";
  for (const Flag& flag : flags) out << "  " << flag.name << "\n      " << flag.help << '\n';
}

// Removes the options from the arguments and gives the flags that they name.
inline std::vector<Flag> take_flags(const std::vector<Flag>& known,
                                    std::vector<std::string>& arguments) {
  const auto is_option = [](const std::string& argument) { return argument.starts_with('-'); };
  std::vector<Flag> taken;
  for (const std::string& argument : arguments) {
    if (!is_option(argument)) continue;
    const auto flag = std::ranges::find(known, argument, &Flag::name);
    if (flag == known.end()) {
      std::vector<std::string> names{"--help", "--version", "--check", "--converge"};
      for (const Flag& other : known) names.push_back(other.name);
      throw std::invalid_argument("unknown option " + quote(argument) + ". The options are " +
                                  join(names, ", ") + "; key=value takes no dashes.");
    }
    taken.push_back(*flag);
  }
  std::erase_if(arguments, is_option);
  return taken;
}

// Calls `stage`. If it throws, this reports the error and gives the failed status.
inline Ending guarded(const std::string& name, std::ostream& log,
                      const std::function<int()>& stage) {
  std::string error;
  try {
    return {stage(), ""};
  } catch (const std::bad_alloc&) {
    error = "out of memory. Use a smaller grid.";
  } catch (const std::system_error& cause) {
    error = std::string(cause.what()) +
            ". Check the free space and the permissions, then go on with checkpoint.resume=true.";
  } catch (const std::exception& cause) {
    error = cause.what();
  } catch (...) {
    error = "an exception of unknown type";
  }
  log << name << ": error: " << error << '\n';
  return {status::failed, error};
}

// What all runs of one command share.
struct Command {
  const Program& program;
  const Console& console;
  std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();

  const std::string& name() const { return program.about.name; }
};

// Evolves a run, and closes it however that ends.
inline int complete(Job& run, const Command& command, std::optional<double> tolerance) {
  const Console& console = command.console;
  const auto began = std::chrono::steady_clock::now();
  StopRequest stop({command.began, run.parameters().real("run.wall_time")});
  Ending ending = guarded(command.name(), console.log,
                          [&] { return run.evolve(stop, console.log_is_terminal); });
  const auto close = [&](const std::function<void()>& action) {
    const Ending result =
        guarded(command.name(), console.log, [&] { return action(), status::done; });
    if (result.status == status::failed && ending.status != status::failed) ending = result;
  };
  close([&] { run.write_files(); });
  Summary summary{.warnings = run.warnings()};
  close([&] {
    if (run.series().rows().empty()) return;
    summary.estimated_error = run.simulation().estimated_error();
    run.simulation().summarize(run.series(), summary);
    if (!add_verdict(summary, tolerance) && ending.status == status::done)
      ending.status = status::inaccurate;
    ending.summary = summary.text.str();
  });
  ending.warnings = summary.warnings;
  close([&] {
    const double time = run.series().rows().empty() ? 0 : run.series().rows().back().front();
    write_atomically(run.directory().file(summary_name),
                     json(summary, command.name(), ending.status, time, ending.error));
  });
  close([&] {
    write_atomically(run.directory().file(report_name), report(command.program.about, run, ending));
  });
  if (run.series().rows().empty()) return ending.status;

  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;
  if (ending.status == status::out_of_time)
    console.log << "Stopped to keep within run.wall_time.\n";
  console.log << "The output up to t = " << run.series().rows().back().front() << " is in "
              << quote(run.directory().path()) << " (" << duration_text(elapsed.count()) << ").\n";
  if (ending.status >= status::out_of_time) console.log << "Add checkpoint.resume=true to go on.\n";
  if (!ending.is_complete()) return ending.status;
  console.out << ending.summary;
  for (const std::string& warning : ending.warnings) console.out << "WARNING: " << warning << '\n';
  return ending.status;
}

// The one that the user gave, if any.
inline std::optional<double> given_tolerance(const Parameters& parameters) {
  if (!parameters.has("accuracy.tolerance") || !parameters.given("accuracy.tolerance")) return {};
  return parameters.real("accuracy.tolerance");
}

inline void announce(const Parameters& parameters, bool is_first, std::ostream& out) {
  out << (is_first ? "With " : "\nWith ");
  if (!parameters.is_automatic("grid.radial")) {
    out << parameters.integer("grid.radial") << " radial points\n";
  } else {
    out << "a tolerance of " << rounded(parameters.real("accuracy.tolerance"), 3) << '\n';
  }
}

// Makes the three runs of --converge in turn, and compares them.
inline int converge(const std::vector<Parameters>& runs, const Command& command,
                    std::optional<double> tolerance) {
  const Console& console = command.console;
  std::array<TimeSeries, 3> series;
  std::string parent;
  int status = status::done;  // in the end, that of the finest run
  for (std::size_t level = 0; level < runs.size(); ++level) {
    std::optional<Job> run;
    try {
      run.emplace(command.name(), runs[level], command.program.simulation, console.log);
      parent = std::filesystem::path(run->directory().path()).parent_path();
      if (level == 0) retire_study(parent, runs[0].boolean("checkpoint.resume"), console.log);
    } catch (const std::invalid_argument& error) {
      console.log << command.name() << ": error: " << error.what() << '\n';
      return level == 0 ? status::bad_input : status::failed;
    }
    announce(runs[level], level == 0, console.out);
    status = complete(*run, command, tolerance);
    if (status != status::done && status != status::inaccurate) return status;
    series[level] = run->series();
  }
  report_convergence(series, parent, console.out);
  return status;
}

inline int dispatch(const Command& command, std::vector<std::string> arguments) {
  const Program& program = command.program;
  const Console& console = command.console;
  std::vector<Flag> known = describe_flags(program);
  known.insert(known.end(), program.flags.begin(), program.flags.end());
  const Keys keys = with_common_keys(program.keys, program.about);
  const auto take = [&](const char* option) { return std::erase(arguments, option) != 0; };
  if (take("--help") || take("-h")) {
    print_help(program.about, keys, known, console.out);
    return status::done;
  }
  if (take("--version")) {
    console.out << "scriplus " << scriplus::version << '\n';
    return status::done;
  }

  const bool converging = take("--converge");
  const bool checking = take("--check");
  std::optional<Job> run;
  std::vector<Parameters> runs;
  std::optional<double> tolerance;
  try {
    const std::vector<Flag> flags = take_flags(known, arguments);
    if (checking && !flags.empty()) {
      throw std::invalid_argument("--check is for a run, and " + flags[0].name +
                                  " takes the place of one. Give one of the two.");
    }
    const Parameters parameters = parse(keys, arguments, command.name());
    for (const Flag& flag : flags) flag.print(parameters, console.out);
    if (!flags.empty()) return status::done;
    if (parameters.text("output.directory").empty()) {
      throw std::invalid_argument("output.directory is empty. Give a path, or . for this one.");
    }
    tolerance = given_tolerance(parameters);
    use_threads(parameters.integer("run.threads"), console.log);
    runs = converging ? three_resolutions(keys, parameters) : std::vector{parameters};
    for (const Parameters& each : runs) require_room(program.demand(each), each);
    if (checking) {
      for (const Parameters& each : runs) {
        if (converging) announce(each, &each == runs.data(), console.out);
        check(program, keys, each, console);
      }
      return status::done;
    }
    if (!converging) run.emplace(command.name(), parameters, program.simulation, console.log);
  } catch (const std::invalid_argument& error) {
    console.log << command.name() << ": error: " << error.what() << '\n';
    return status::bad_input;
  }
  return run ? complete(*run, command, tolerance) : converge(runs, command, tolerance);
}

template <class>
int drive(const Program& program, const std::vector<std::string>& arguments,
          const Console& console) {
  // A limit on file size should give an error to report, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  const auto work = [&] {
    const int status = dispatch({program, console}, arguments);
    if (!console.out.flush()) throw std::runtime_error("cannot write to standard output");
    return status;
  };
  return guarded(program.about.name, console.log, work).status;
}

template <class>
int drive(const std::function<Program()>& make, const std::string& name, int argc,
          const char* const* argv) {
  const auto work = [&] {
    const Program program = make();
    return on_ranks(program.simulation, [&](const SimulationFactory& shared) {
      Program leading = program;
      leading.simulation = shared;
      return drive(leading, {argv + std::min(argc, 1), argv + argc},
                   {std::cout, std::cerr, ::isatty(STDERR_FILENO) != 0});
    });
  };
  return guarded(name, std::cerr, work).status;
}

}  // namespace scriplus::app::detail
