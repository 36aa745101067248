#include "support/stop_request.hpp"

#include <unistd.h>

#include <atomic>
#include <ctime>
#include <string_view>

namespace support::detail {
namespace {

std::atomic<int> received = 0;
std::atomic<long long> received_at_ms = 0;

void on_signal(int signal) {
  timespec now{};
  ::clock_gettime(CLOCK_MONOTONIC, &now);
  const long long now_ms = now.tv_sec * 1000LL + now.tv_nsec / 1000000;
  if (received == 0) {
    received_at_ms = now_ms;
    received = signal;
    constexpr std::string_view note = "\nStopping at the next output time.\n";
    [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, note.data(), note.size());
  } else if (now_ms - received_at_ms >= 1000) {
    // A quicker repeat is no impatience: timeout(1) signals both the process and its group.
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

}  // namespace

StopRequest::StopRequest() {
  received = 0;
  struct sigaction action{};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  ::sigaction(SIGINT, &action, &interrupt_before_);
  ::sigaction(SIGTERM, &action, &terminate_before_);
}

StopRequest::~StopRequest() {
  ::sigaction(SIGINT, &interrupt_before_, nullptr);
  ::sigaction(SIGTERM, &terminate_before_, nullptr);
}

int StopRequest::signal() const { return received; }

}  // namespace support::detail
