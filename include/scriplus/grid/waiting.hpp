// How threads wait for each other on a machine that others use too.
#pragma once

#include <algorithm>
#include <chrono>
#include <limits>
#include <thread>

namespace scriplus::detail {

// Whoever is awaited may need this very core, so a wait that lasts offers it to others.
template <class Condition>
void wait_until(const Condition& is_over) {
  if (is_over()) return;
  const auto brief = std::chrono::steady_clock::now() + std::chrono::microseconds(20);
  while (!is_over()) {
    if (std::chrono::steady_clock::now() > brief) std::this_thread::yield();
  }
}

// A thread that has lost its core holds up its whole team. This drops such threads, and tries them
// again after a rest, which grows while the machine stays busy.
class Governor {
 public:
  using Time = std::chrono::steady_clock::time_point;
  using Duration = Time::duration;

  // Of a thread's absence from a piece of work. Less is the cost of waking it, and shows no rival.
  static bool is_noticeable(Duration away, Duration taken) {
    using std::chrono::microseconds;
    return away > std::clamp<Duration>(2 * taken / 5, microseconds(20), microseconds(300));
  }

  int allowed(int wanted, Time now) {
    if (most_ < wanted && now - changed_ > rest_) most_ *= 2, changed_ = now, is_trial_ = true;
    return std::min(wanted, most_);
  }

  // Of a team of this size, so many threads were without a core, the worst for `delay`.
  void note(int size, int absent, Duration delay, Time now) {
    debt_ = std::max(debt_ - (now - delay - noted_) / forgiven, Duration{}) + delay, noted_ = now;
    if (debt_ < most_debt) return;
    const bool is_recent = now - changed_ < std::max(rest_, 4 * delay);
    if (!is_recent) rest_ = shortest_rest;
    if (is_recent && is_trial_) rest_ = std::min(3 * rest_, longest_rest);
    rest_ = std::max(rest_, 10 * delay);  // a trial costs at least that delay
    most_ = std::max(size - absent, (size + 1) / 2);
    changed_ = now, is_trial_ = false, debt_ = {};
  }

 private:
  static constexpr int forgiven = 4;  // one part in so many of the time may be lost
  static constexpr Duration most_debt = std::chrono::milliseconds(8);
  static constexpr Duration shortest_rest = std::chrono::milliseconds(100);
  static constexpr Duration longest_rest = std::chrono::seconds(2);

  int most_ = std::numeric_limits<int>::max();
  bool is_trial_ = false;
  Duration debt_{}, rest_ = shortest_rest;
  Time changed_{}, noted_{};
};

}  // namespace scriplus::detail
