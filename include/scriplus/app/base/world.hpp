// The processes that run this program together.
#pragma once

#include "scriplus/app/base/text.hpp"
#include "scriplus/grid/ranks.hpp"

namespace scriplus::app::detail {

struct World {
  Ranks ranks{};
  bool allows_threads = true;
};

// One process, unless a launcher has started the program.
inline World world;

}  // namespace scriplus::app::detail
