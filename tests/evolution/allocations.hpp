#pragma once

namespace scriplus::testing {

// How often this program has asked for memory, by operator new or for an aligned array.
long allocations();

}  // namespace scriplus::testing
