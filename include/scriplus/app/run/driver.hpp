// What a program does with its command line.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <iostream>
#include <stdexcept>

#include "scriplus/app/base/plain_numbers.hpp"
#include "scriplus/app/base/processor.hpp"
#include "scriplus/app/run/common_keys.hpp"
#include "scriplus/app/run/completion.hpp"
#include "scriplus/app/run/estimate.hpp"
#include "scriplus/app/run/options.hpp"
#include "scriplus/app/run/ranks.hpp"
#include "scriplus/version.hpp"

// The build for a first run leaves out --describe, --converge and --orders, which are slow to
// compile.
#ifndef SCRIPLUS_FIRST_RUN
#include "scriplus/app/run/convergence.hpp"
#include "scriplus/app/run/describe_flags.hpp"
#endif

namespace scriplus::app::detail {

inline int dispatch(const Command& command, std::vector<std::string> arguments) {
  const Program& program = command.program;
  const Console& console = command.console;
  std::vector<Flag> known;
#ifndef SCRIPLUS_FIRST_RUN
  known = describe_flags(program);
#endif
  known.insert(known.end(), program.flags.begin(), program.flags.end());
  const Keys keys = with_common_keys(program.keys, program.about);
  const auto take = [&](const char* option) { return std::erase(arguments, option) != 0; };
  if (take("--help") || take("-h")) {
    print_help(program, keys, known, console.out);
    return status::done;
  }
  if (take("--version")) {
    console.out << "scriplus " << scriplus::version << '\n';
    return status::done;
  }

#ifndef SCRIPLUS_FIRST_RUN
  const bool converging = take("--converge");
  const bool by_order = take("--orders");
#endif
  const bool checking = take("--check");
  std::optional<Job> run;
  std::optional<double> tolerance;
  try {
    const std::vector<Flag> flags = take_flags(program, known, arguments);
    if (checking && !flags.empty()) {
      throw std::invalid_argument("--check is for a run, and " + flags[0].name +
                                  " takes the place of one. Give one of the two.");
    }
    const Parameters parameters =
        parameters_of_command(keys, arguments, command.name(), console.log);
    for (const Flag& flag : flags) flag.print(parameters, console.out);
    if (!flags.empty()) return status::done;
    const std::string& directory = parameters.text("output.directory");
    if (directory.empty()) {
      throw std::invalid_argument("output.directory is empty. Give a path, or . for this one.");
    }
    tolerance = given_tolerance(parameters);
    use_threads(parameters.integer("run.threads"));
    remark_on_threads(parameters.integer("run.threads"), console.log);
#ifdef SCRIPLUS_FIRST_RUN
    require_room(program.demand(parameters), parameters);
#else
    if (by_order) require_amplitudes(program, keys, parameters);
    const auto runs = converging ? three_resolutions(keys, parameters) : std::vector{parameters};
    for (const Parameters& each : runs) require_room(program.demand(each), each);
    if (converging) {
      Study study(command, keys, checking, directory, {study_files(), study_levels.back()});
      return converge(study, runs, by_order);
    }
    if (by_order) {
      Study study(command, keys, checking, directory, orders_contents());
      return split_into_orders(study, parameters).status;
    }
#endif
    if (checking) return check(program, keys, parameters, console), status::done;
    run.emplace(command.name(), parameters, program.simulation, console.log);
    require_room(program.demand(parameters), parameters, run->snapshot_memory());
    run->begin();
  } catch (const std::invalid_argument& error) {
    console.log << command.name() << ": error: " << error.what() << '\n';
    return status::bad_input;
  }
  return complete(*run, command, tolerance);
}

template <class>
int drive(const Program& program, const std::vector<std::string>& arguments,
          const Console& console) {
  const PlainNumbers plain(console.out, console.log);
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
  const PlainNumbers plain(std::cout, std::cerr);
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
