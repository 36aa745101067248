#include "support/schedule.hpp"

#include <stdexcept>

#include "support/text.hpp"

namespace support::detail {

Schedule Schedule::of(const Parameters& parameters, double columns) {
  const Schedule schedule{parameters.real("time.end"), parameters.real("output.every"),
                          parameters.real("checkpoint.every")};
  // The whole series stays in memory and goes into every checkpoint.
  const double intervals = schedule.end / schedule.output_every;
  if (intervals > 1e6 || intervals * columns > 1e8) {
    throw std::invalid_argument("time.end / output.every is " + exact(std::ceil(intervals)) +
                                ", but a run may write at most 1e6 rows and 1e8 numbers. Raise "
                                "output.every or lower time.end.");
  }
  return schedule;
}

}  // namespace support::detail
