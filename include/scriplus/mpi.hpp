// Ranks from an MPI communicator. No other header needs MPI.
#pragma once

#include <mpi.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstdint>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

#include "scriplus/grid/ranks.hpp"
#include "scriplus/grid/threads.hpp"

namespace scriplus {
namespace detail {

// MPI's own waits would keep the core. A long one, as for the first rank's output, sleeps.
inline void complete(std::span<MPI_Request> requests) {
  using namespace std::chrono_literals;
  const auto long_ago = std::chrono::steady_clock::now() + 20ms;
  wait_until([&] {
    int done = 0;
    if (MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done,
                    MPI_STATUSES_IGNORE) != MPI_SUCCESS) {
      throw std::runtime_error("MPI could not pass a message between the ranks");
    }
    if (done == 0 && std::chrono::steady_clock::now() > long_ago)
      std::this_thread::sleep_for(100us);
    return done != 0;
  });
}

inline constexpr std::size_t largest_message = 1 << 28;  // MPI counts in int

inline void sum_over(MPI_Comm communicator, void* numbers, std::size_t count, std::size_t width) {
  const MPI_Datatype type = width == sizeof(float)    ? MPI_FLOAT
                            : width == sizeof(double) ? MPI_DOUBLE
                                                      : MPI_LONG_DOUBLE;
  constexpr std::size_t small = 1 << 15;  // beyond it, the blocking call is much the faster
  MPI_Request request = MPI_REQUEST_NULL;
  int status = count > small ? MPI_Ibarrier(communicator, &request)
                             : MPI_Iallreduce(MPI_IN_PLACE, numbers, static_cast<int>(count), type,
                                              MPI_SUM, communicator, &request);
  complete({&request, 1});
  for (std::size_t done = 0; count > small && done < count && status == MPI_SUCCESS;
       done += largest_message) {
    status = MPI_Allreduce(MPI_IN_PLACE, static_cast<char*>(numbers) + done * width,
                           static_cast<int>(std::min(largest_message, count - done)), type, MPI_SUM,
                           communicator);
  }
  if (status != MPI_SUCCESS) throw std::runtime_error("MPI could not sum over the ranks");
}

inline void exchange_in(MPI_Comm communicator, std::span<const Ranks::Parcel> sent,
                        std::span<const Ranks::Parcel> received) {
  std::vector<MPI_Request> requests;
  const auto post = [&](std::span<const Ranks::Parcel> parcels, auto start) {
    for (const auto& [rank, data, bytes] : parcels) {
      for (std::size_t done = 0; done < bytes; done += largest_message) {
        if (start(static_cast<char*>(data) + done,
                  static_cast<int>(std::min(largest_message, bytes - done)), MPI_BYTE, rank, 0,
                  communicator, &requests.emplace_back()) != MPI_SUCCESS) {
          throw std::runtime_error("MPI could not pass a message between the ranks");
        }
      }
    }
  };
  post(received, MPI_Irecv), post(sent, MPI_Isend);
  complete(requests);
}

// A copy, so that our messages are never taken for the program's own.
inline std::shared_ptr<MPI_Comm> own_copy(MPI_Comm communicator) {
  const std::shared_ptr<MPI_Comm> copy(new MPI_Comm(MPI_COMM_NULL), [](MPI_Comm* it) {
    int is_over = 0;
    MPI_Finalized(&is_over);
    if (is_over == 0) MPI_Comm_free(it);
    delete it;
  });
  MPI_Comm_dup(communicator, copy.get());
  return copy;
}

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
  const std::shared_ptr<MPI_Comm> own = detail::own_copy(communicator);
  ranks.sum = [own](auto... arguments) { detail::sum_over(*own, arguments...); };
  ranks.exchange = [own](auto sent, auto received) { detail::exchange_in(*own, sent, received); };
  return ranks;
}

}  // namespace scriplus
