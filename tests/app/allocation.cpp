#include <doctest/doctest.h>

#include "scratch.hpp"
#include "scriplus/app/run/cores.hpp"
#include "scriplus/app/run/memory_limit.hpp"

namespace test_allocation {

using app::detail::memory_limit;
using scriplus::detail::control_groups, scriplus::detail::ControlGroup;
using scriplus::detail::Governor, scriplus::detail::Team;
using scriplus::detail::housemates, scriplus::detail::share_of_cores;
using namespace std::chrono_literals;

// The files in which Linux describes a process, under a root of their own.
struct Machine : Scratch {
  ~Machine() { housemates() = {}; }

  void put(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
    write(name, text + '\n');
  }
  double bytes() const { return memory_limit(path("")).bytes; }
  int cores() const {
    const std::vector<int> sixteen(16, 1);
    return share_of_cores(sixteen, sixteen, control_groups(path("")));
  }
};

TEST_CASE_FIXTURE(Machine, "version 1 of the control groups is found wherever it is mounted") {
  put("proc/self/cgroup", "4:cpuset,memory:/pod/job\n3:cpu,cpuacct:/job");
  put("proc/self/mountinfo",
      "40 36 0:36 /pod /groups/both rw shared:1 - cgroup cgroup rw,cpuset,memory\n"
      "41 36 0:37 / /groups/time rw - cgroup cgroup rw,cpu,cpuacct");
  put("groups/both/job/memory.limit_in_bytes", "5000");
  put("groups/both/memory.limit_in_bytes", "4000");
  CHECK(bytes() == 4000);
  put("groups/both/memory.use_hierarchy", "0");
  CHECK(bytes() == 5000);
  put("groups/time/job/cpu.cfs_period_us", "100000");
  put("groups/time/job/cpu.cfs_quota_us", "-1");
  CHECK(cores() == 16);
  put("groups/time/job/cpu.cfs_quota_us", "350000");
  CHECK(cores() == 3);
}

TEST_CASE_FIXTURE(Machine, "a limit is divided among the ranks in its group, and no others") {
  put("proc/self/cgroup", "0::/job/task");
  put("sys/fs/cgroup/job/task/memory.max", "max");
  put("sys/fs/cgroup/job/task/cpu.max", "max 100000");
  put("sys/fs/cgroup/job/memory.high", "8000");
  CHECK(bytes() == 8000);
  CHECK(cores() == 16);

  const std::vector<ControlGroup> groups = control_groups(path(""));
  housemates() = {.ranks = 4, .in_group = {{groups.at(0).folder, 1}, {groups.at(1).folder, 4}}};
  put("sys/fs/cgroup/job/cpu.max", "800000 100000");
  CHECK(bytes() == 2000);
  CHECK(cores() == 2);
  put("sys/fs/cgroup/job/task/memory.max", "1500");
  put("sys/fs/cgroup/job/task/cpu.max", "50000 100000");
  CHECK(bytes() == 1500);
  CHECK(cores() == 1);
}

TEST_CASE("ranks share the cores that their masks have in common") {
  CHECK(share_of_cores({1, 1, 0, 0}, {1, 1, 1, 1}, {}) == 2);
  CHECK(share_of_cores(std::vector(6, 1), std::vector(6, 3), {}) == 2);
  CHECK(share_of_cores({1, 1}, {3, 3}, {}) == 1);
}

// Regions of a millisecond on a machine with so many free cores, by a clock of its own. With more
// threads than that, each region waits for a time slice.
struct Crowd {
  Governor governor;
  Governor::Time now{};

  // The part of the time that is lost.
  double run(int wanted, int cores, std::chrono::seconds duration) {
    Governor::Duration lost{};
    for (const auto end = now + duration; now < end;) {
      const int size = governor.allowed(wanted, now), absent = std::max(size - cores, 0);
      const Governor::Duration delay = absent > 0 ? 4ms : 0ms;
      now += 1ms + delay, lost += delay;
      if (absent > 0) governor.note(size, absent, delay, now);
    }
    return std::chrono::duration<double>(lost) / duration;
  }
};

TEST_CASE_FIXTURE(Crowd, "threads without a core are dropped, and return when cores are free") {
  CHECK(run(2, 1, 10s) < 0.02);
  CHECK(governor.allowed(2, now) == 1);
  run(2, 2, 3s);
  CHECK(governor.allowed(2, now) == 2);
  run(64, 64, 3s);
  CHECK(run(64, 61, 10s) < 0.02);
  CHECK(governor.allowed(64, now) == 61);
}

TEST_CASE_FIXTURE(Crowd, "a thread that is late now and then is kept") {
  for (int k = 0; k < 1000; ++k) {
    REQUIRE(governor.allowed(4, now += 50ms) == 4);
    governor.note(4, 1, 4ms, now);
  }
}

TEST_CASE("no thread passes a wait before all have come to it") {
  std::vector<int> reached(5);
  std::atomic<int> early = 0;
  scriplus::detail::in_parallel(5, [&](Team team) {
    for (int round = 1; round <= 20; ++round) {
      reached[team.rank] = round;
      team.wait();
      early += static_cast<int>(team.size - std::ranges::count(reached, round));
      team.wait();
    }
  });
  CHECK(early == 0);
  CHECK(reached[0] == 20);
}

#ifdef _OPENMP
TEST_CASE_FIXTURE(Machine, "a run of the library takes its rank's share of the cores") {
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return;
  const int before = omp_get_max_threads();
  omp_set_num_threads(omp_get_num_procs());
  housemates() = {.ranks = 2, .cores = 1};
  CHECK(scriplus::detail::available_threads(0) == 1);
  CHECK(scriplus::detail::available_threads(3) == 3);
  omp_set_num_threads(before);
}
#endif

}  // namespace test_allocation
