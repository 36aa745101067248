// How much memory a run may take.
#pragma once

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>
#include <vector>

#include "scriplus/app/base/text.hpp"
#include "scriplus/grid/cores.hpp"

namespace scriplus::app::detail {

struct MemoryLimit {
  double bytes;
  std::string source;  // for a message, as "ulimit -v"
  int sharers = 1;     // the ranks that get so much each
};

inline double limit_of_process(int resource) {
  rlimit limit{};
  if (::getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return HUGE_VAL;
  return static_cast<double>(limit.rlim_cur);
}

// This rank's share of the tightest of the machine's memory and the limits of the process and its
// control groups. `root` stands for / when those are read.
inline MemoryLimit memory_limit(const std::string& root = "") {
  const auto page = static_cast<double>(::sysconf(_SC_PAGESIZE));
  const auto pages = static_cast<double>(::sysconf(_SC_PHYS_PAGES));
  // Libraries take address space that they never fill.
  double mapped = 0, resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  const scriplus::detail::Housemates& others = scriplus::detail::housemates();
  const int sharers = others.ranks;
  std::vector<MemoryLimit> limits{
      {pages > 0 ? pages * page / sharers : HUGE_VAL, "this machine", sharers},
      {std::max(0.0, limit_of_process(RLIMIT_AS) - (mapped - resident) * page), "ulimit -v"},
      {limit_of_process(RLIMIT_DATA), "ulimit -d"}};
  for (const auto& group : scriplus::detail::control_groups(root)) {
    const int members = others.sharing(group);
    limits.push_back({group.bytes / members, "the control group of this job", members});
  }
  return std::ranges::min(limits, {}, &MemoryLimit::bytes);
}

}  // namespace scriplus::app::detail
