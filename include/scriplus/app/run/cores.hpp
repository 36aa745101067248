// How many threads fit into what the machine has allocated to a run.
#pragma once

#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <ostream>
#include <thread>
#include <vector>

#include "scriplus/app/base/world.hpp"
#include "scriplus/app/run/control_groups.hpp"
#include "scriplus/grid/threads.hpp"

namespace scriplus::app::detail {

inline constexpr int max_threads = 1024;

// For each core of the node, 1 if this process may run there and otherwise 0.
inline std::vector<int> affinity() {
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
  for (const ControlGroup& group : groups) cores = std::min(cores, group.cores / group.sharers());
  return std::clamp(static_cast<int>(cores + 1e-6), 1, max_threads);
}

inline int allocated_cores() {
  if (world.cores > 0) return world.cores;
  const std::vector<int> own = affinity();
  return share_of_cores(own, own, control_groups());
}

#ifdef _OPENMP

inline int default_threads() {
  if (!world.allows_threads) return 1;
  const char* text = std::getenv("OMP_NUM_THREADS");
  const long wanted = text == nullptr ? 0 : std::strtol(text, nullptr, 10);
  return wanted > 0 ? static_cast<int>(std::min<long>(wanted, max_threads)) : allocated_cores();
}

inline void use_threads(int count) { omp_set_num_threads(world.allows_threads ? count : 1); }

inline void remark_on_threads(int count, std::ostream& log) {
  if (count == 1) return;
  if (!world.allows_threads) {
    log << "This MPI does not support threads (MPI_THREAD_FUNNELED), so each rank uses one.\n";
  } else if (const int cores = allocated_cores(); count > cores) {
    log << "Warning: " << count << " threads will share " << cores
        << (cores == 1 ? " core" : " cores") << ", which is slow. Give run.threads=" << cores
        << ".\n";
  }
}

#else

inline int default_threads() { return 1; }
inline void use_threads(int) {}
inline void remark_on_threads(int count, std::ostream& log) {
  if (count > 1) log << "This program was built without OpenMP, so it uses one thread.\n";
}

#endif

}  // namespace scriplus::app::detail
