// How many cores a process may count on, and the ranks with which it shares them.
#pragma once

#include <sched.h>

#include <algorithm>
#include <map>
#include <string>
#include <thread>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "scriplus/grid/control_groups.hpp"

namespace scriplus::detail {

inline constexpr int max_threads = 1024;

// The ranks on this machine, as ranks_of has found them.
struct Housemates {
  int ranks = 1;                          // this one included
  int cores = 0;                          // that each can have to itself; 0 if there was no MPI
  std::map<std::string, int> in_group{};  // by the folder of each of this rank's control groups

  // Those among which the limits of a group are divided.
  [[nodiscard]] int sharing(const ControlGroup& group) const {
    const auto found = in_group.find(group.folder);
    return found == in_group.end() ? 1 : found->second;
  }
};
inline Housemates& housemates() {
  static Housemates found;
  return found;
}

// For each core of the node, 1 if this process may run there and otherwise 0.
[[gnu::cold]] inline std::vector<int> affinity() {
  constexpr int most_cores = 8192;
  std::vector<int> allowed(most_cores);
#ifdef _OPENMP
  // If OpenMP binds its threads, it has already narrowed the mask of this one.
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> cores(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cores.data());
    for (const int core : cores) allowed[core % most_cores] = 1;
  }
#endif
#ifdef __linux__
  cpu_set_t mask[most_cores / CPU_SETSIZE];
  if (::sched_getaffinity(0, sizeof mask, mask) == 0) {
    for (int core = 0; core < most_cores; ++core) {
      if (CPU_ISSET_S(core, sizeof mask, mask)) allowed[core] = 1;
    }
    return allowed;
  }
#endif
  std::fill_n(allowed.begin(), std::min<int>(std::thread::hardware_concurrency(), most_cores), 1);
  return allowed;
}

// `claims` is the sum of the affinities of all ranks on the node. Threads wait for each other, so a
// part of a core counts for nothing.
inline int share_of_cores(const std::vector<int>& own, const std::vector<int>& claims,
                          const std::vector<ControlGroup>& groups) {
  double cores = 0;
  for (std::size_t k = 0; k < own.size(); ++k) cores += own[k] == 0 ? 0 : 1.0 / claims[k];
  for (const ControlGroup& group : groups) {
    cores = std::min(cores, group.cores / housemates().sharing(group));
  }
  return std::clamp(static_cast<int>(cores + 1e-6), 1, max_threads);
}

[[gnu::cold]] inline int allocated_cores() {
  if (housemates().cores > 0) return housemates().cores;
  const std::vector<int> own = affinity();
  return share_of_cores(own, own, control_groups());
}

}  // namespace scriplus::detail
