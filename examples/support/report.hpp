#pragma once

#include <string>

#include "support/example.hpp"
#include "support/run.hpp"
#include "support/status.hpp"

namespace support::detail {

struct Ending {
  int status = 0;
  std::string error;  ///< if the run failed
  std::string summary{};
  std::vector<std::string> warnings{};

  [[nodiscard]] bool is_complete() const {
    return status == status::done || status == status::inaccurate;
  }
};

/// One page of HTML that needs no other file, no script and no network. It holds no clock time, so
/// equal runs give equal pages.
std::string report(const Description& example, const Run& run, const Ending& ending);

}  // namespace support::detail
