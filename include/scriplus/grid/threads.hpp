// Threads, if the program is built with OpenMP. Results do not depend on their number, which may
// differ from one piece of work to the next.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <ctime>

#include "scriplus/grid/cores.hpp"
#include "scriplus/grid/waiting.hpp"

namespace scriplus::detail {

// OpenMP's own barrier would keep the core for milliseconds, unless a variable says otherwise.
class Barrier {
 public:
  void pass(int threads) {
    const int place = arrivals_.fetch_add(1, std::memory_order_acq_rel);
    const int complete = (place / threads + 1) * threads;
    wait_until([&] { return arrivals_.load(std::memory_order_acquire) >= complete; });
  }

 private:
  alignas(64) std::atomic<int> arrivals_ = 0;
};

// One thread's place among those that share a piece of work.
struct Team {
  int rank = 0, size = 1;
  Barrier* barrier = nullptr;

  // This thread's part of `count` items is [begin, end).
  [[nodiscard]] std::ptrdiff_t begin(std::ptrdiff_t count) const { return count * rank / size; }
  [[nodiscard]] std::ptrdiff_t end(std::ptrdiff_t count) const { return count * (rank + 1) / size; }

  void wait() const {
    if (size > 1) barrier->pass(size);
  }
};

#ifdef _OPENMP

// What the user has asked of OpenMP stands. Its own default knows of no quota and no other rank.
[[gnu::cold]] inline int available_threads(int wanted) {
  if (wanted > 0) return wanted;
  const int offered = omp_get_max_threads();
  const bool is_asked = std::getenv("OMP_NUM_THREADS") != nullptr || offered != omp_get_num_procs();
  return is_asked ? offered : std::min(offered, allocated_cores());
}

inline Governor::Duration time_on_core() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

// Calls work(context, team) on as many of the threads as have lately had a core.
inline void share_work(int threads, void (*work)(const void*, Team), const void* context) {
  using Clock = std::chrono::steady_clock;
  thread_local Governor governor;
  const Governor::Time start = Clock::now();
  const int size = governor.allowed(threads, start);
  if (size == 1) return work(context, {});
  Barrier barrier;
  int absent = 0;
  Governor::Duration delay{};
#pragma omp parallel num_threads(size)
  {
    const Governor::Duration before = time_on_core();
    const Team team{omp_get_thread_num(), omp_get_num_threads(), &barrier};
    work(context, team);
    team.wait();
    const Governor::Duration taken = Clock::now() - start, away = taken - (time_on_core() - before);
    if (Governor::is_noticeable(away, taken)) {
#pragma omp critical(scriplus_absence)
      ++absent, delay = std::max(delay, away);
    }
  }
  if (absent > 0) governor.note(size, absent, delay, Clock::now());
}

#else

inline int available_threads(int) { return 1; }

#endif

// The team has at most so many threads.
template <class Work>
void in_parallel([[maybe_unused]] int threads, const Work& work) {
#ifdef _OPENMP
  if (threads > 1) {
    return share_work(
        threads, [](const void* it, Team team) { (*static_cast<const Work*>(it))(team); }, &work);
  }
#endif
  work(Team{});
}

}  // namespace scriplus::detail
