// Ranks from an MPI communicator. No other header needs MPI.
#pragma once

#include <mpi.h>

#include <algorithm>
#include <iostream>
#include <stdexcept>

#include "scriplus/grid/ranks.hpp"
#include "scriplus/grid/threads.hpp"

namespace scriplus {

// MPI must be initialised, with at least MPI_THREAD_FUNNELED if the run has threads. If one rank
// meets an exception, call MPI_Abort, or the others will wait for it.
inline Ranks ranks_of(MPI_Comm communicator) {
  int is_initialised = 0, level = 0;
  MPI_Initialized(&is_initialised);
  if (is_initialised == 0) throw std::logic_error("call MPI_Init_thread before ranks_of");
  Ranks ranks;
  MPI_Comm_rank(communicator, &ranks.rank);
  MPI_Comm_size(communicator, &ranks.size);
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
