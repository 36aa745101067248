#pragma once

#include <csignal>

namespace support::detail {

/// While it lives, SIGINT and SIGTERM ask the run to stop. Another one, a second or more later,
/// ends the process at once.
class StopRequest {
 public:
  StopRequest();
  StopRequest(const StopRequest&) = delete;
  StopRequest& operator=(const StopRequest&) = delete;
  ~StopRequest();

  /// The signal received, or 0.
  int signal() const;

 private:
  struct sigaction interrupt_before_{};
  struct sigaction terminate_before_{};
};

}  // namespace support::detail
