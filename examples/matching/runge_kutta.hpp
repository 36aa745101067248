// The host's stepper: the classical method of fourth order, on a flat list of numbers.
#pragma once

#include <concepts>
#include <span>
#include <vector>

namespace matching {

class RungeKutta {
 public:
  template <std::invocable<double, std::span<const double>, std::span<double>> Rate>
  void step(double t, double dt, std::vector<double>& y, const Rate& rate) {
    constexpr double nodes[] = {0, 0.5, 0.5, 1, 0}, weights[] = {1, 2, 2, 1};
    slope_.resize(y.size()), stage_.resize(y.size()), sum_ = y;
    for (int s = 0; s < 4; ++s) {
      rate(t + nodes[s] * dt, std::span<const double>(s == 0 ? y : stage_), std::span(slope_));
      for (std::size_t k = 0; k < y.size(); ++k) {
        sum_[k] += weights[s] * dt / 6 * slope_[k];
        stage_[k] = y[k] + nodes[s + 1] * dt * slope_[k];
      }
    }
    y.swap(sum_);
  }

 private:
  std::vector<double> slope_, stage_, sum_;
};

}  // namespace matching
