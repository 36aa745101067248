// A command-line program around any Simulation.
#pragma once

#include <iosfwd>

#include "scriplus/app/parameters/demand.hpp"
#include "scriplus/app/parameters/keys.hpp"
#include "scriplus/app/run/amplitude_key.hpp"
#include "scriplus/app/run/simulation.hpp"

namespace scriplus::app {

// What a program says of itself, and its defaults for the keys that all programs have.
struct About {
  std::string name;
  std::string purpose{};
  std::string time_unit{};
  Default<double> end;
  Default<double> output_every;
  Default<double> checkpoint_every = 50;
};

// An option, such as --threshold, that prints something in place of a run.
struct Flag {
  std::string name;  // with its dashes
  std::string help;
  std::function<void(const Parameters&, std::ostream&)> print;
};

// The system that a program would run, and what it would run it with.
struct Described {
  const System* system = nullptr;
  std::map<std::string, double> parameters{};
  std::optional<double> inner_radius{};
};

// Where a program writes: results to `out`, progress and errors to `log`.
struct Console {
  std::ostream& out;
  std::ostream& log;
  bool log_is_terminal = false;
};

struct Program;

namespace detail {

// These are all that leads to the driver, in run/driver.hpp. As templates they can be compiled
// once.
template <class = void>
int drive(const std::function<Program()>& make, const std::string& name, int argc,
          const char* const* argv);
template <class = void>
int drive(const Program& program, const std::vector<std::string>& arguments,
          const Console& console);

}  // namespace detail

// It adds the keys time.end, output.*, checkpoint.* and run.* to its own.
struct Program {
  About about;
  Keys keys{};
  SimulationFactory simulation{};
  std::function<Described(const Parameters&)> described{};  // if set, there is --describe
  std::vector<Flag> flags{};
  // For --check, and to refuse a run that is too large. It must allocate nothing to speak of.
  std::function<Demand(const Parameters&)> demand = [](const Parameters&) { return Demand{}; };
  AmplitudeKey amplitude{};  // if it has a name, there is --orders

  // All of main(). Returns the exit status.
  [[nodiscard]] int run(int argc, const char* const* argv) const {
    return detail::drive([this] { return *this; }, about.name, argc, argv);
  }
  // The same in one process, with these streams.
  [[nodiscard]] int run(const std::vector<std::string>& arguments, const Console& console) const {
    return detail::drive(*this, arguments, console);
  }
};

}  // namespace scriplus::app
