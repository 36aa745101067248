// The control groups through which Linux limits the memory and the processor time of a job.
#pragma once

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

namespace scriplus::detail {

struct ControlGroup {
  std::string folder;
  double bytes = HUGE_VAL, cores = HUGE_VAL;
};

inline bool is_readable(const std::string& path) { return std::ifstream(path).is_open(); }

inline bool is_listed(const std::string& commas, const std::string& word) {
  return (',' + commas + ',').find(',' + word + ',') != std::string::npos;
}

// The folder at which a hierarchy is mounted, and the path from there to the group. Version 2 has
// one hierarchy, without a list of controllers. A container mounts only its own branch.
[[gnu::cold]] inline std::pair<std::string, std::string> locate_group(
    const std::string& root, const std::string& controllers, const std::string& group) {
  std::ifstream mounts(root + "/proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    std::string skipped, branch, folder, type, options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> branch >> folder;
    std::istringstream(line.substr(std::min(line.find(" - "), line.size()))) >> skipped >> type >>
        skipped >> options;
    if (branch == "/") branch.clear();
    const bool is_it =
        controllers.empty()
            ? type == "cgroup2"
            : type == "cgroup" && is_listed(options, controllers.substr(0, controllers.find(',')));
    if (is_it && (group + '/').starts_with(branch + '/') && is_readable(root + folder)) {
      return {root + folder, group.substr(branch.size())};
    }
  }
  return {root + "/sys/fs/cgroup/" + controllers, group};
}

// Where there is no limit, a file is missing or says "max" or -1.
[[gnu::cold]] inline double limit_in(const std::string& file, int position = 0) {
  std::ifstream numbers(file);
  double value = 0;
  for (int k = 0; k <= position; ++k) numbers >> value;
  return numbers && value >= 0 ? value : HUGE_VAL;
}

[[gnu::cold]] inline ControlGroup read_group(const std::string& folder, bool is_own) {
  ControlGroup group{folder};
  // Above memory.high a job is not killed, but is held almost still.
  group.bytes = std::min(limit_in(folder + "/memory.max"), limit_in(folder + "/memory.high"));
  if (is_own || limit_in(folder + "/memory.use_hierarchy") != 0) {
    group.bytes = std::min(group.bytes, limit_in(folder + "/memory.limit_in_bytes"));
  }
  for (const auto& [quota, period] :
       {std::pair{limit_in(folder + "/cpu.max"), limit_in(folder + "/cpu.max", 1)},
        {limit_in(folder + "/cpu.cfs_quota_us"), limit_in(folder + "/cpu.cfs_period_us")}}) {
    if (period > 0 && period < 1e18) group.cores = std::min(group.cores, quota / period);
  }
  return group;
}

// The groups of this process and all above them, since a batch system may limit the task, the step
// or the job. `root` stands for /.
[[gnu::cold]] inline std::vector<ControlGroup> control_groups(const std::string& root = "") {
  std::vector<ControlGroup> groups;
  std::ifstream memberships(root + "/proc/self/cgroup");
  for (std::string number, controllers, name; std::getline(memberships, number, ':') &&
                                              std::getline(memberships, controllers, ':') &&
                                              std::getline(memberships, name);) {
    if (!controllers.empty() && !is_listed(controllers, "memory") && !is_listed(controllers, "cpu"))
      continue;
    auto [mount, path] = locate_group(root, controllers, name);
    if (path == "/") path.clear();
    for (bool is_own = true;; is_own = false, path.erase(path.rfind('/'))) {
      if (is_readable(mount + path)) groups.push_back(read_group(mount + path, is_own));
      if (path.find('/') == std::string::npos) break;
    }
  }
  return groups;
}

}  // namespace scriplus::detail
