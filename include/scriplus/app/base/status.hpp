// The exit statuses of a solver.
#pragma once

#include "scriplus/app/base/text.hpp"

namespace scriplus::app::detail::status {

inline constexpr int done = 0;
inline constexpr int bad_input = 2;
inline constexpr int failed = 3;
inline constexpr int inaccurate = 4;    // it reached its end, but its estimated error is too large
inline constexpr int out_of_time = 75;  // EX_TEMPFAIL of sysexits.h: try again
inline constexpr int signalled = 128;   // plus the signal's number

}  // namespace scriplus::app::detail::status
