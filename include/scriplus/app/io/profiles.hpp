// What a run remembers for the picture in its report.
#pragma once

#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "scriplus/app/base/text.hpp"

namespace scriplus::app::detail {

// The radial profiles at every stride-th row. The stride doubles whenever the record is full, so
// what is kept depends on the number of rows alone, and not on when the run was meant to end.
struct Profiles {
  static constexpr std::size_t capacity = 512;

  std::vector<std::vector<double>> kept;

  static std::size_t stride(std::size_t last_row) {
    std::size_t result = 1;
    while (last_row / result >= capacity) result *= 2;
    return result;
  }

  // Call it for each row in turn.
  void offer(std::size_t row, const std::function<std::vector<double>()>& profile) {
    if (row % stride(row) != 0) return;
    std::vector<double> next = profile();
    if (kept.size() == capacity) {
      for (std::size_t k = 1; k < capacity / 2; ++k) kept[k] = std::move(kept[2 * k]);
      kept.resize(capacity / 2);
    }
    kept.push_back(std::move(next));
  }
};

}  // namespace scriplus::app::detail
