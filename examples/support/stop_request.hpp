#pragma once

#include <array>
#include <chrono>
#include <csignal>

namespace support::detail {

/// SIGUSR1 is the one that mpirun passes on without killing its ranks a moment later.
inline constexpr std::array stop_signals{SIGINT, SIGTERM, SIGUSR1};

/// The wall time that the process may take.
struct Allowance {
  std::chrono::steady_clock::time_point began;
  double seconds = 0;  ///< 0 for no limit
};

/// While it lives, a stop signal asks the run to stop. Another one, a second or more later, ends
/// the process at once.
class StopRequest {
 public:
  explicit StopRequest(Allowance allowance);
  StopRequest(const StopRequest&) = delete;
  StopRequest& operator=(const StopRequest&) = delete;
  ~StopRequest();

  /// The exit status to stop with, or 0 to go on. Ask at each chance to stop: the longest gap
  /// between two calls tells whether there is time for another, and then for writing these bytes.
  int poll(double bytes_to_write);

 private:
  Allowance allowance_;
  std::chrono::steady_clock::time_point last_poll_ = std::chrono::steady_clock::now();
  double longest_gap_ = 0;
  std::array<struct sigaction, stop_signals.size()> actions_before_{};
};

}  // namespace support::detail
