#include <doctest/doctest.h>

#include "scratch.hpp"
#include "scriplus/app/run/cores.hpp"
#include "scriplus/app/run/memory_limit.hpp"

namespace test_allocation {

using namespace app::detail;

// The files in which Linux describes a process, under a root of their own.
struct Machine : Scratch {
  ~Machine() { world = {}; }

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
  world.on_this_node = 4;
  world.groups_on_this_node.assign(4, groups.at(1).identity);
  world.groups_on_this_node.push_back(groups.at(0).identity);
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

}  // namespace test_allocation
