// The options --describe and --describe=latex.
#pragma once

#include <ostream>

#include "scriplus/app/run/program.hpp"
#include "scriplus/report/describe.hpp"

namespace scriplus::app::detail {

inline std::vector<Flag> describe_flags(const Program& program) {
  if (!program.described) return {};
  const auto print = [&program](Format format) {
    return [&program, format](const Parameters& keys, std::ostream& out) {
      const Described chosen = program.described(keys);
      out << scriplus::describe(*chosen.system, format, chosen.parameters, chosen.inner_radius);
    };
  };
  return {{"--describe", "Print the derived equations, kinds, singular terms and symmetrizer",
           print(Format::text)},
          {"--describe=latex", "Print the same as a LaTeX document", print(Format::latex)}};
}

}  // namespace scriplus::app::detail
