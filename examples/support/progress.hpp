#pragma once

#include <chrono>
#include <iosfwd>
#include <string>

namespace support::detail {

/// Reports a run's progress: on a terminal as one line that is redrawn, elsewhere at each quarter.
class Progress {
 public:
  Progress(std::ostream& log, bool terminal, double start, double end);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  /// Clears the line for the next message.
  ~Progress();

  void reach(double time);

 private:
  using Clock = std::chrono::steady_clock;

  std::ostream& log_;
  bool terminal_;
  double start_;
  double end_;
  Clock::time_point began_ = Clock::now();
  Clock::time_point next_redraw_ = began_;
  int quarters_reported_ = 0;
};

/// A duration as "42 s", "17 min" or "3.5 h".
std::string duration_text(double seconds);

}  // namespace support::detail
