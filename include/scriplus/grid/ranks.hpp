// Processes that share the steps of one run. Each holds the whole state, and works on its own rings
// of the grid. See scriplus/mpi.hpp for the usual way to make them.
#pragma once

#include <cstddef>
#include <functional>

namespace scriplus {

// All ranks must construct the run, set its data and advance it alike. All else is local.
struct Ranks {
  int rank = 0, size = 1;
  // Replaces `count` floating-point numbers of `width` bytes by their sums over the ranks.
  std::function<void(void* numbers, std::size_t count, std::size_t width)> sum{};
};

}  // namespace scriplus
