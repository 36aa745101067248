#include "support/describe_flags.hpp"

#include <ostream>
#include <scriplus/report/describe.hpp>

namespace support {

std::vector<Flag> describe_flags(const std::function<Described(const Parameters&)>& choose) {
  const auto print = [choose](scriplus::Format format) {
    return [choose, format](const Parameters& keys, std::ostream& out) {
      const Described chosen = choose(keys);
      out << scriplus::describe(*chosen.system, format, chosen.parameters, chosen.inner_radius);
    };
  };
  return {
      {"--describe", "Print the derived equations, kinds, singular terms and symmetrizer",
       print(scriplus::Format::text)},
      {"--describe=latex", "Print the same as a LaTeX document", print(scriplus::Format::latex)}};
}

}  // namespace support
