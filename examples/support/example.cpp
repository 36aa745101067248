#include "support/example.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <iostream>
#include <new>
#include <scriplus/version.hpp>
#include <stdexcept>
#include <system_error>

#include "support/convergence.hpp"
#include "support/progress.hpp"
#include "support/ranks.hpp"
#include "support/run.hpp"
#include "support/status.hpp"
#include "support/text.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace support {
namespace {

using detail::quote;
using namespace detail::status;

constexpr int max_threads = 1024;

#ifdef _OPENMP
int default_threads(const Parameters&) { return std::min(omp_get_max_threads(), max_threads); }
void use_threads(int count, std::ostream&) { omp_set_num_threads(count); }
#else
int default_threads(const Parameters&) { return 1; }
void use_threads(int count, std::ostream& log) {
  if (count > 1) log << "This program was built without OpenMP, so it uses one thread.\n";
}
#endif

Keys with_common_keys(Keys keys, const Description& example) {
  keys.real({.name = "time.end",
             .fallback = example.end,
             .range = at_least(0),
             .unit = example.time_unit,
             .help = "The time at which the run ends",
             .physical = false});
  keys.text({.name = "output.directory",
             .fallback = "output/" + example.name,
             .help = "Where to write; earlier results there are moved to a subfolder",
             .physical = false});
  // Physical, because the time steps are cut to land on the output times.
  keys.real({.name = "output.every",
             .fallback = example.output_every,
             .range = above(0),
             .unit = example.time_unit,
             .help = "The time between rows of timeseries.csv"});
  keys.real({.name = "checkpoint.every",
             .fallback = example.checkpoint_every,
             .range = at_least(0),
             .unit = example.time_unit,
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

void print_help(const Example& example, const Keys& keys, std::ostream& out) {
  out << example.description.purpose << "\n\nUsage: " << example.description.name
      << " [FILE.toml] [key=value ...] [OPTION]\n\nKeys and their defaults:\n"
      << keys.help() << "\nOptions:\n  --help\n      Print this text\n"
      << "  --version\n      Print the version of scriplus\n"
      << "  --converge\n      Run on this grid and two finer ones, and report the error of each "
         "output\n";
  for (const Flag& flag : example.flags)
    out << "  " << flag.name << "\n      " << flag.help << '\n';
}

/// Removes the options from the arguments and gives the flags that they name.
std::vector<Flag> take_flags(const std::vector<Flag>& known, std::vector<std::string>& arguments) {
  const auto is_option = [](const std::string& argument) { return argument.starts_with('-'); };
  std::vector<Flag> taken;
  for (const std::string& argument : arguments) {
    if (!is_option(argument)) continue;
    const auto flag = std::ranges::find(known, argument, &Flag::name);
    if (flag == known.end()) {
      std::vector<std::string> names{"--help", "--version", "--converge"};
      for (const Flag& other : known) names.push_back(other.name);
      throw std::invalid_argument("unknown option " + quote(argument) + ". The options are " +
                                  detail::join(names, ", ") + "; key=value takes no dashes.");
    }
    taken.push_back(*flag);
  }
  std::erase_if(arguments, is_option);
  return taken;
}

/// Calls `stage`, and gives the failed status after reporting any exception from it.
int guarded(const std::string& name, std::ostream& log, const std::function<int()>& stage) {
  try {
    return stage();
  } catch (const std::bad_alloc&) {
    log << name << ": error: out of memory. Use a smaller grid.\n";
  } catch (const std::system_error& error) {
    log << name << ": error: " << error.what() << ". Check the free space and the permissions, "
        << "then go on with checkpoint.resume=true.\n";
  } catch (const std::exception& error) {
    log << name << ": error: " << error.what() << '\n';
  } catch (...) {
    log << name << ": error: an exception of unknown type\n";
  }
  return failed;
}

int complete(detail::Run& run, const std::string& name, const Console& console) {
  const auto began = std::chrono::steady_clock::now();
  detail::StopRequest stop({began, run.parameters().real("run.wall_time")});
  const int evolution =
      guarded(name, console.log, [&] { return run.evolve(stop, console.log_is_terminal); });
  const int writing = guarded(name, console.log, [&] {
    run.write_files();
    return done;
  });
  const int status = writing == done ? evolution : writing;
  if (run.series().rows.empty()) return status;

  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;
  console.log << "The output up to t = " << run.series().rows.back().front() << " is in "
              << quote(run.directory().path()) << " (" << detail::duration_text(elapsed.count())
              << ").\n";
  if (status >= out_of_time) console.log << "Add checkpoint.resume=true to go on.\n";
  if (status == done) run.simulation().summarize(run.series(), console.out);
  return status;
}

/// Makes the three runs of --converge in turn, and compares them.
int converge(const std::string& name, const std::array<Parameters, 3>& runs,
             const Example::Factory& factory, const Console& console) {
  std::array<TimeSeries, 3> series;
  std::string parent;
  for (std::size_t level = 0; level < runs.size(); ++level) {
    std::optional<detail::Run> run;
    try {
      run.emplace(name, runs[level], factory, console.log);
    } catch (const std::invalid_argument& error) {
      console.log << name << ": error: " << error.what() << '\n';
      return level == 0 ? bad_input : failed;
    }
    // The report of an earlier study must not outlive its runs.
    parent = std::filesystem::path(run->directory().path()).parent_path();
    for (const char* file : {"/convergence.csv", "/errors.csv"}) {
      std::filesystem::remove(parent + file);
    }
    console.out << (level == 0 ? "" : "\n") << "With " << runs[level].integer("grid.radial")
                << " radial points\n";
    if (const int status = complete(*run, name, console); status != done) return status;
    series[level] = run->series();
  }
  detail::report_convergence(series, parent, console.out);
  return done;
}

int dispatch(const Example& example, std::vector<std::string> arguments,
             const Example::Factory& factory, const Console& console) {
  const std::string& name = example.description.name;
  const Keys keys = with_common_keys(example.keys, example.description);
  const auto has = [&](const char* option) { return std::ranges::count(arguments, option) != 0; };
  if (has("--help") || has("-h")) {
    print_help(example, keys, console.out);
    return done;
  }
  if (has("--version")) {
    console.out << "scriplus " << scriplus::version << '\n';
    return done;
  }

  const bool converging = std::erase(arguments, "--converge") != 0;
  std::optional<detail::Run> run;
  std::array<Parameters, 3> study;
  try {
    const std::vector<Flag> flags = take_flags(example.flags, arguments);
    const Parameters parameters = keys.parse(arguments, name);
    for (const Flag& flag : flags) flag.print(parameters, console.out);
    if (!flags.empty()) return done;
    if (parameters.text("output.directory").empty()) {
      throw std::invalid_argument("output.directory is empty. Give a path, or . for this one.");
    }
    use_threads(parameters.integer("run.threads"), console.log);
    if (converging) {
      study = detail::three_resolutions(keys, parameters, name);
    } else {
      run.emplace(name, parameters, factory, console.log);
    }
  } catch (const std::invalid_argument& error) {
    console.log << name << ": error: " << error.what() << '\n';
    return bad_input;
  }
  return run ? complete(*run, name, console) : converge(name, study, factory, console);
}

}  // namespace

int Example::run(const std::vector<std::string>& arguments, const Factory& factory,
                 const Console& console) const {
  // A limit on file size should give an error to report, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  return guarded(description.name, console.log, [&] {
    const int status = dispatch(*this, arguments, factory, console);
    if (!console.out.flush()) throw std::runtime_error("cannot write to standard output");
    return status;
  });
}

int Example::run(int argc, const char* const* argv, const Factory& factory) const {
  return on_ranks(factory, [&](const Factory& shared) {
    return run({argv + std::min(argc, 1), argv + argc}, shared,
               {std::cout, std::cerr, ::isatty(STDERR_FILENO) != 0});
  });
}

}  // namespace support
