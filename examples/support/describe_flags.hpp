#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "support/example.hpp"

namespace scriplus {
struct System;
}

namespace support {

/// The system that an example would run, and what it would run it with.
struct Described {
  const scriplus::System* system = nullptr;
  std::map<std::string, double> parameters{};
  std::optional<double> inner_radius{};
};

/// The options --describe and --describe=latex.
std::vector<Flag> describe_flags(const std::function<Described(const Parameters&)>& choose);

}  // namespace support
