#pragma once

#include <string>

namespace support::detail {

struct MemoryLimit {
  double bytes;
  std::string source;  ///< for a message, as "ulimit -v"
};

/// The tightest of the machine's memory and the limits of the process and its control group, for
/// each of `sharers` processes. `root` stands for / when the control groups are read.
MemoryLimit memory_limit(int sharers, const std::string& root = "");

}  // namespace support::detail
