// What a run says while it goes.
#pragma once

#include <chrono>
#include <cmath>
#include <ostream>
#include <sstream>
#include <string>

#include "scriplus/app/base/text.hpp"

namespace scriplus::app::detail {

// A duration as "42 s", "17 min" or "3.5 h".
inline std::string duration_text(double seconds) {
  std::ostringstream text;
  if (seconds < 10) {
    text << std::round(10 * seconds) / 10 << " s";
  } else if (seconds < 120) {
    text << std::round(seconds) << " s";
  } else if (seconds < 7200) {
    text << std::round(seconds / 60) << " min";
  } else {
    text << std::round(seconds / 360) / 10 << " h";
  }
  return text.str();
}

// Reports a run's progress: on a terminal as one line that is redrawn, elsewhere at each quarter.
class Progress {
 public:
  Progress(std::ostream& log, bool terminal, double start, double end);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  // Clears the line for the next message.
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

inline constexpr const char* clear_line = "\r\033[K";

inline Progress::Progress(std::ostream& log, bool terminal, double start, double end)
    : log_(log), terminal_(terminal), start_(start), end_(end) {}

inline Progress::~Progress() {
  if (terminal_) log_ << clear_line << std::flush;
}

inline void Progress::reach(double time) {
  if (time <= start_ || time >= end_) return;
  const Clock::time_point now = Clock::now();
  const double done = (time - start_) / (end_ - start_);
  const int quarters = static_cast<int>(4 * done);
  if (terminal_ ? now < next_redraw_ : quarters == quarters_reported_) return;
  next_redraw_ = now + std::chrono::milliseconds(200);
  quarters_reported_ = quarters;

  const double elapsed = std::chrono::duration<double>(now - began_).count();
  std::ostringstream line;
  line << "t = " << time << " of " << end_ << " (" << static_cast<int>(100 * time / end_) << "%), "
       << duration_text(elapsed * (1 - done) / done) << " left";
  log_ << (terminal_ ? clear_line + line.str() : line.str() + '\n') << std::flush;
}

}  // namespace scriplus::app::detail
