// Whether a checkpoint may go on under the parameters of a new command.
#pragma once

#include <iosfwd>
#include <optional>
#include <string>

#include "support/output_directory.hpp"
#include "support/parameters.hpp"

namespace support::detail {

/// The checkpoint from which this run goes on, or nothing if it starts again. Keys that are left
/// to the run take the values that it had fixed.
/// Throws std::invalid_argument if going on would mix two runs.
std::optional<Checkpoint> checkpoint_to_resume(OutputDirectory& directory,
                                               const std::string& example, Parameters& parameters,
                                               std::ostream& log);

}  // namespace support::detail
