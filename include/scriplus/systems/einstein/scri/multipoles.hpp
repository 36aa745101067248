// The type in which fields at scri are given.
#pragma once

#include "scriplus/grid/multipoles.hpp"

namespace scriplus::einstein {

using detail::Multipoles;

}  // namespace scriplus::einstein
