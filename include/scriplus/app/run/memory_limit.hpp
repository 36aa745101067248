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

namespace scriplus::app::detail {

struct MemoryLimit {
  double bytes;
  std::string source;  // for a message, as "ulimit -v"
};

// A batch system sets the limit on the job, which is a group above that of the process.
inline double limit_of_control_groups(const std::string& root) {
  double least = HUGE_VAL;
  std::ifstream memberships(root + "/proc/self/cgroup");
  for (std::string number, controllers, group; std::getline(memberships, number, ':') &&
                                               std::getline(memberships, controllers, ':') &&
                                               std::getline(memberships, group);) {
    const bool is_version_2 = controllers.empty();
    if (!is_version_2 && controllers != "memory") continue;
    for (;; group.erase(group.rfind('/'))) {
      std::ifstream file(root + "/sys/fs/cgroup/" + controllers + group +
                         (is_version_2 ? "/memory.max" : "/memory.limit_in_bytes"));
      if (double bytes = 0; file >> bytes) least = std::min(least, bytes);  // or else it says "max"
      if (group.find('/') == std::string::npos) break;
    }
  }
  return least;
}

inline double limit_of_process(int resource) {
  rlimit limit{};
  if (::getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return HUGE_VAL;
  return static_cast<double>(limit.rlim_cur);
}

// The tightest of the machine's memory and the limits of the process and its control group, for
// each of `sharers` processes. `root` stands for / when the control groups are read.
inline MemoryLimit memory_limit(int sharers, const std::string& root = "") {
  const auto page = static_cast<double>(::sysconf(_SC_PAGESIZE));
  const auto pages = static_cast<double>(::sysconf(_SC_PHYS_PAGES));
  // Libraries take address space that they never fill.
  double mapped = 0, resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  const std::vector<MemoryLimit> limits{
      {pages > 0 ? pages * page / sharers : HUGE_VAL, "this machine"},
      {limit_of_control_groups(root) / sharers, "the control group of this job"},
      {std::max(0.0, limit_of_process(RLIMIT_AS) - (mapped - resident) * page), "ulimit -v"},
      {limit_of_process(RLIMIT_DATA), "ulimit -d"}};
  return std::ranges::min(limits, {}, &MemoryLimit::bytes);
}

}  // namespace scriplus::app::detail
