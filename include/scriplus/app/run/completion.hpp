// Takes a run to its end, and closes its files however that comes.
#pragma once

#include <chrono>
#include <new>
#include <optional>
#include <ostream>
#include <stdexcept>
#include <system_error>

#include "scriplus/app/base/status.hpp"
#include "scriplus/app/run/job.hpp"
#include "scriplus/app/run/program.hpp"
#include "scriplus/app/run/progress.hpp"
#include "scriplus/app/run/report_page.hpp"

namespace scriplus::app::detail {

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

inline void print_closing_lines(const Ending& ending, std::ostream& out) {
  out << ending.summary;
  for (const std::string& warning : ending.warnings) out << "WARNING: " << warning << '\n';
}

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
  print_closing_lines(ending, console.out);
  return ending.status;
}

// The one that the user gave, if any.
inline std::optional<double> given_tolerance(const Parameters& parameters) {
  if (!parameters.has("accuracy.tolerance") || !parameters.given("accuracy.tolerance")) return {};
  return parameters.real("accuracy.tolerance");
}

}  // namespace scriplus::app::detail
