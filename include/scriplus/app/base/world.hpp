// The processes that run this program together.
#pragma once

#include "scriplus/app/base/text.hpp"
#include "scriplus/grid/ranks.hpp"

namespace scriplus::app::detail {

struct World {
  Ranks ranks{};
  int on_this_node = 1;  // those that share the memory of this one, itself included
};

// One process, unless a launcher has started the program.
inline World world;

}  // namespace scriplus::app::detail
