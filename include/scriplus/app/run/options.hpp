// The options of a command line, which begin with a dash.
#pragma once

#include <algorithm>
#include <ostream>
#include <stdexcept>

#include "scriplus/app/parameters/parse.hpp"
#include "scriplus/app/run/program.hpp"

namespace scriplus::app::detail {

inline void print_help(const Program& program, const Keys& keys, const std::vector<Flag>& flags,
                       std::ostream& out) {
  const About& about = program.about;
  out << about.purpose << "\n\nUsage: " << about.name
      << " [FILE.toml] [key=value ...] [OPTION]\n\nKeys and their defaults:\n"
      << help(keys) << "\nOptions:\n  --help\n      Print this text\n"
      << "  --version\n      Print the version of scriplus\n"
      << "  --check\n      Validate the parameters and estimate memory, time and disk space, "
         "without a run\n"
      << "  --converge\n      Run as given and twice more finely, and report the error of each "
         "output\n";
  if (!program.amplitude.name.empty()) {
    out << "  --orders\n      Run at six multiples of " << program.amplitude.name
        << ", and split each output into its linear, quadratic and cubic parts\n";
  }
  for (const Flag& flag : flags) out << "  " << flag.name << "\n      " << flag.help << '\n';
}

// Removes the options from the arguments and gives the flags that they name.
inline std::vector<Flag> take_flags(const Program& program, const std::vector<Flag>& known,
                                    std::vector<std::string>& arguments) {
  const auto is_option = [](const std::string& argument) { return argument.starts_with('-'); };
  std::vector<Flag> taken;
  for (const std::string& argument : arguments) {
    if (!is_option(argument)) continue;
    const auto flag = std::ranges::find(known, argument, &Flag::name);
    if (flag == known.end()) {
      std::vector<std::string> names{"--help", "--version", "--check", "--converge"};
      if (!program.amplitude.name.empty()) names.emplace_back("--orders");
      for (const Flag& other : known) names.push_back(other.name);
      throw std::invalid_argument("unknown option " + quote(argument) + ". The options are " +
                                  join(names, ", ") + "; key=value takes no dashes.");
    }
    taken.push_back(*flag);
  }
  std::erase_if(arguments, is_option);
  return taken;
}

}  // namespace scriplus::app::detail
