// Processes that share one run. See scriplus/mpi.hpp for the usual way to make them.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

namespace scriplus {

// All ranks must construct the run, set its data and advance it alike. Each holds the whole state
// and works on its own rings of the grid, so all else is local. With Settings::decompose each holds
// only some of the radii, and then all must make every call on the run together.
struct Ranks {
  // For another rank, or from it.
  struct Parcel {
    int rank;
    void* data;
    std::size_t bytes;
  };

  int rank = 0, size = 1;
  // Replaces `count` floating-point numbers of `width` bytes by their sums over the ranks.
  std::function<void(void* numbers, std::size_t count, std::size_t width)> sum{};
  // Only a decomposed run needs it. All ranks call it together, even those without a parcel.
  std::function<void(std::span<const Parcel> sent, std::span<const Parcel> received)> exchange{};
};

}  // namespace scriplus
