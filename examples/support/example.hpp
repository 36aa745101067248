#pragma once

#include <functional>
#include <iosfwd>
#include <memory>
#include <string>
#include <vector>

#include "support/demand.hpp"
#include "support/keys.hpp"
#include "support/parameters.hpp"
#include "support/simulation.hpp"

namespace support {

/// What an example says of itself, and its defaults for the keys that all examples share.
struct Description {
  std::string name;
  std::string purpose;
  std::string time_unit{};
  Default<double> end;
  Default<double> output_every;
  Default<double> checkpoint_every = 50;
};

/// An option, such as --describe, that prints something in place of a run.
struct Flag {
  std::string name;  ///< in full, as "--describe=latex"
  std::string help;
  std::function<void(const Parameters&, std::ostream&)> print;
};

/// Where a program writes: results to `out`, progress and errors to `log`.
struct Console {
  std::ostream& out;
  std::ostream& log;
  bool log_is_terminal = false;
};

/// An example program. It adds the keys time.end, output.*, checkpoint.* and run.*.
struct Example {
  Description description;
  Keys keys{};
  std::vector<Flag> flags{};
  /// For --check, and to refuse a run that is too large. It must allocate nothing to speak of.
  std::function<Demand(const Parameters&)> demand = [](const Parameters&) { return Demand{}; };

  /// Builds the simulation at t = 0, or throws std::invalid_argument for bad parameters.
  using Factory = std::function<std::unique_ptr<Simulation>(const Parameters&)>;

  /// All of main(). Returns one of the statuses in status.hpp.
  int run(int argc, const char* const* argv, const Factory& factory) const;
  int run(const std::vector<std::string>& arguments, const Factory& factory,
          const Console& console) const;
};

}  // namespace support
