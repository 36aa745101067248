// The processes that run this program together.
#pragma once

#include <cstdint>
#include <vector>

#include "scriplus/app/base/text.hpp"
#include "scriplus/grid/ranks.hpp"

namespace scriplus::app::detail {

struct World {
  Ranks ranks{};
  int on_this_node = 1;  // those that share the memory of this one, itself included
  // The control groups of those, each once for every rank in it.
  std::vector<std::uint64_t> groups_on_this_node{};
  int cores = 0;  // that every rank can have to itself; 0 without a launcher
  bool allows_threads = true;
};

// One process, unless a launcher has started the program.
inline World world;

}  // namespace scriplus::app::detail
