// Ranks from an MPI communicator. No other header needs MPI.
#pragma once

#include <mpi.h>

#include <algorithm>
#include <stdexcept>

#include "scriplus/grid/ranks.hpp"

namespace scriplus {

// MPI must be initialised, with at least MPI_THREAD_FUNNELED if the run has threads.
inline Ranks ranks_of(MPI_Comm communicator) {
  Ranks ranks;
  MPI_Comm_rank(communicator, &ranks.rank);
  MPI_Comm_size(communicator, &ranks.size);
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
