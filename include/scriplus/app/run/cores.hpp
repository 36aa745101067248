// The threads that a solver takes, and what it says of them.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <ostream>

#include "scriplus/app/base/world.hpp"
#include "scriplus/grid/threads.hpp"

namespace scriplus::app::detail {

using scriplus::detail::allocated_cores;
using scriplus::detail::max_threads;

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
