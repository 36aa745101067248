// Threads, if the program is built with OpenMP. Results do not depend on their number.
#pragma once

#include <cstddef>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace scriplus::detail {

// One thread's place among those that share a piece of work.
struct Team {
  int rank = 0, size = 1;

  // This thread's part of `count` items is [begin, end).
  [[nodiscard]] std::ptrdiff_t begin(std::ptrdiff_t count) const { return count * rank / size; }
  [[nodiscard]] std::ptrdiff_t end(std::ptrdiff_t count) const { return count * (rank + 1) / size; }

  void wait() const {
#ifdef _OPENMP
    if (size > 1) {
#pragma omp barrier
    }
#endif
  }
};

inline int available_threads([[maybe_unused]] int wanted) {
#ifdef _OPENMP
  return wanted > 0 ? wanted : omp_get_max_threads();
#else
  return 1;
#endif
}

template <class Work>
void in_parallel([[maybe_unused]] int threads, const Work& work) {
#ifdef _OPENMP
  if (threads > 1) {
#pragma omp parallel num_threads(threads)
    work(Team{omp_get_thread_num(), omp_get_num_threads()});
    return;
  }
#endif
  work(Team{});
}

}  // namespace scriplus::detail
