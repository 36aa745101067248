// Ranks from an MPI communicator. No other header needs MPI.
#pragma once

#include <mpi.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstdint>
#include <iostream>
#include <stdexcept>
#include <vector>

#include "scriplus/grid/ranks.hpp"
#include "scriplus/grid/threads.hpp"

namespace scriplus {
namespace detail {

// The same for every process on the node, however its container names the folder.
inline std::uint64_t identity_of(const ControlGroup& group) {
  struct stat about{};
  ::stat(group.folder.c_str(), &about);
  return static_cast<std::uint64_t>(about.st_dev) << 40 ^ about.st_ino;
}

// Finds out what the ranks on each node must share. A smaller communicator knows less of that.
inline void meet_housemates(MPI_Comm communicator) {
  const Housemates known = housemates();
  Housemates& found = housemates() = {};
  MPI_Comm node{};
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &found.ranks);

  const std::vector<ControlGroup> groups = control_groups();
  int most = static_cast<int>(groups.size()) + 1;
  MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_INT, MPI_MAX, node);
  std::vector<std::uint64_t> own(most), all(own.size() * found.ranks);
  std::ranges::transform(groups, own.begin(), identity_of);
  MPI_Allgather(own.data(), most, MPI_UINT64_T, all.data(), most, MPI_UINT64_T, node);
  for (std::size_t k = 0; k < groups.size(); ++k) {
    found.in_group[groups[k].folder] = static_cast<int>(std::ranges::count(all, own[k]));
  }

  const std::vector<int> mask = affinity();
  std::vector<int> claims(mask.size());
  MPI_Allreduce(mask.data(), claims.data(), static_cast<int>(mask.size()), MPI_INT, MPI_SUM, node);
  MPI_Comm_free(&node);
  // All ranks do equal work, so more threads on some would gain nothing.
  found.cores = share_of_cores(mask, claims, groups);
  MPI_Allreduce(MPI_IN_PLACE, &found.cores, 1, MPI_INT, MPI_MIN, communicator);
  if (known.ranks > found.ranks) found = known;
}

}  // namespace detail

// All ranks of the communicator call this together. MPI must be initialised, with at least
// MPI_THREAD_FUNNELED if the run has threads. If one rank meets an exception, call MPI_Abort, or
// the others will wait for it.
inline Ranks ranks_of(MPI_Comm communicator) {
  int is_initialised = 0, level = 0;
  MPI_Initialized(&is_initialised);
  if (is_initialised == 0) throw std::logic_error("call MPI_Init_thread before ranks_of");
  Ranks ranks;
  MPI_Comm_rank(communicator, &ranks.rank);
  MPI_Comm_size(communicator, &ranks.size);
  detail::meet_housemates(communicator);
  MPI_Query_thread(&level);
  if (level < MPI_THREAD_FUNNELED && detail::available_threads(0) > 1 && ranks.rank == 0) {
    std::cerr << "Warning: MPI was started without support for threads. Ask MPI_Init_thread for "
                 "MPI_THREAD_FUNNELED, or set OMP_NUM_THREADS=1.\n";
  }
  ranks.sum = [communicator](void* numbers, std::size_t count, std::size_t width) {
    const MPI_Datatype type = width == sizeof(float)    ? MPI_FLOAT
                              : width == sizeof(double) ? MPI_DOUBLE
                                                        : MPI_LONG_DOUBLE;
    constexpr std::size_t most = 1 << 28;  // MPI counts in int
    for (std::size_t done = 0; done < count; done += most) {
      if (MPI_Allreduce(MPI_IN_PLACE, static_cast<char*>(numbers) + done * width,
                        static_cast<int>(std::min(most, count - done)), type, MPI_SUM,
                        communicator) != MPI_SUCCESS) {
        throw std::runtime_error("MPI could not sum the right-hand side over the ranks");
      }
    }
  };
  return ranks;
}

}  // namespace scriplus
