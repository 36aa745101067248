// Signals and the limit on wall time.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <csignal>
#include <ctime>
#include <string_view>

#include "scriplus/app/base/status.hpp"
#include "scriplus/app/base/text.hpp"

namespace scriplus::app::detail {

// SIGUSR1 is the one that mpirun passes on without killing its ranks a moment later.
inline constexpr std::array stop_signals{SIGINT, SIGTERM, SIGUSR1};

// The wall time that the process may take.
struct Allowance {
  std::chrono::steady_clock::time_point began;
  double seconds = 0;  // 0 for no limit
};

// While it lives, a stop signal asks the run to stop. Another one, a second or more later, ends
// the process at once. A closed pipe does not: the same signal may have ended the log's reader.
class StopRequest {
 public:
  explicit StopRequest(Allowance allowance);
  StopRequest(const StopRequest&) = delete;
  StopRequest& operator=(const StopRequest&) = delete;
  ~StopRequest();

  // The exit status to stop with, or 0 to go on. Ask at each chance to stop: the longest gap
  // between two calls tells whether there is time for another, and then for writing these bytes.
  int poll(double bytes_to_write);

 private:
  Allowance allowance_;
  std::chrono::steady_clock::time_point last_poll_ = std::chrono::steady_clock::now();
  double longest_gap_ = 0;
  std::array<struct sigaction, stop_signals.size()> actions_before_{};
  void (*on_closed_pipe_)(int) = std::signal(SIGPIPE, SIG_IGN);
};

inline std::atomic<int> received = 0;
inline std::atomic<long long> received_at_ms = 0;

inline void on_signal(int signal) {
  timespec now{};
  ::clock_gettime(CLOCK_MONOTONIC, &now);
  const long long now_ms = now.tv_sec * 1000LL + now.tv_nsec / 1000000;
  if (received == 0) {
    received_at_ms = now_ms;
    received = signal;
    constexpr std::string_view note = "\nStopping, with a checkpoint.\n";
    [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, note.data(), note.size());
  } else if (now_ms - received_at_ms >= 1000) {
    // A quicker repeat is no impatience: timeout(1) signals both the process and its group.
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

inline StopRequest::StopRequest(Allowance allowance) : allowance_(allowance) {
  received = 0;
  struct sigaction action{};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  for (std::size_t k = 0; k < stop_signals.size(); ++k) {
    ::sigaction(stop_signals[k], &action, &actions_before_[k]);
  }
}

inline StopRequest::~StopRequest() {
  std::signal(SIGPIPE, on_closed_pipe_);
  for (std::size_t k = 0; k < stop_signals.size(); ++k) {
    ::sigaction(stop_signals[k], &actions_before_[k], nullptr);
  }
}

inline int StopRequest::poll(double bytes_to_write) {
  if (received != 0) return status::signalled + received;
  if (allowance_.seconds == 0) return 0;
  using Seconds = std::chrono::duration<double>;
  const auto now = std::chrono::steady_clock::now();
  longest_gap_ = std::max(longest_gap_, Seconds(now - last_poll_).count());
  last_poll_ = now;

  constexpr double slow_disk = 2e7;  // bytes per second
  const double closing = 0.5 + bytes_to_write / slow_disk;
  const double margin = std::min(0.05 * allowance_.seconds, 60.0);
  const double left = allowance_.seconds - Seconds(now - allowance_.began).count();
  return left < 2 * longest_gap_ + closing + margin ? status::out_of_time : 0;
}

}  // namespace scriplus::app::detail
