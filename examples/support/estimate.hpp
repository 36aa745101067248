// The option --check, and the refusal of a run that cannot fit.
#pragma once

#include <iosfwd>

#include "support/example.hpp"

namespace support::detail {

/// Throws std::invalid_argument if the run needs more memory than it may have, or too many rows.
void require_room(const Demand& demand, const Parameters& parameters);

/// Throws what the run would throw before its first step, or prints its memory, time and disk
/// space. It writes no file.
void check(const Example& example, const Keys& keys, const Parameters& parameters,
           const Example::Factory& factory, const Console& console);

}  // namespace support::detail
