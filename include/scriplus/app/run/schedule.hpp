// When a run writes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>

#include "scriplus/app/base/text.hpp"
#include "scriplus/app/parameters/parameters.hpp"

namespace scriplus::app::detail {

// The output times, numbered from 0 to last(), and which of them get a checkpoint.
struct Schedule {
  double end;
  double output_every;
  double checkpoint_every;  // 0 for none on the way

  // Throws std::invalid_argument if a series of so many columns would be too large.
  static Schedule of(const Parameters& parameters, double columns = 1);

  // An end that misses a multiple of output_every by rounding alone gets no row of its own.
  std::size_t last() const {
    if (end == 0) return 0;
    return static_cast<std::size_t>(std::max(1.0, std::ceil(end / output_every - slack)));
  }

  double time(std::size_t index) const { return index == last() ? end : regular_time(index); }

  // Whether a run with a later end would pass through this very state.
  bool is_resumable(std::size_t index) const { return time(index) == regular_time(index); }

  bool is_checkpoint_due(std::size_t index) const {
    if (!is_resumable(index)) return false;
    if (index == last() || !is_resumable(index + 1)) return true;
    if (index == 0 || checkpoint_every == 0) return false;
    return checkpoint_every <= output_every || periods(index) > periods(index - 1);
  }

  // The same for a pause on the way to row `index`, which follows a pause or a row at `before`.
  bool is_checkpoint_due(std::size_t index, double before, double pause) const {
    return is_resumable(index) && checkpoint_every > 0 && checkpoint_every < output_every &&
           std::floor(pause / checkpoint_every) > std::floor(before / checkpoint_every);
  }

 private:
  static constexpr double slack = 1e-9;

  double regular_time(std::size_t index) const { return static_cast<double>(index) * output_every; }
  double periods(std::size_t index) const {
    return std::floor(regular_time(index) / checkpoint_every + slack);
  }
};

// Where a run that goes from `now` to `end` in equal steps is after `steps` of them, or `end`.
inline double next_pause(double now, double end, double longest_step, double steps) {
  const double all = std::ceil((end - now) / longest_step * (1 - 1e-6));
  return all <= steps ? end : now + (end - now) * (steps / all);
}

inline Schedule Schedule::of(const Parameters& parameters, double columns) {
  const Schedule schedule{parameters.real("time.end"), parameters.real("output.every"),
                          parameters.real("checkpoint.every")};
  // The whole series stays in memory.
  const double intervals = schedule.end / schedule.output_every;
  if (intervals > 1e6 || intervals * columns > 1e8) {
    throw std::invalid_argument("time.end / output.every is " + exact(std::ceil(intervals)) +
                                ", but a run may write at most 1e6 rows and 1e8 numbers. Raise "
                                "output.every or lower time.end.");
  }
  return schedule;
}

}  // namespace scriplus::app::detail
