// What has left through scri during a collapse, integrated over the run's own uneven steps.
#pragma once

#include <deque>

#include "scriplus/systems/einstein/spacetime.hpp"

namespace collapse {

namespace einstein = scriplus::einstein;

// einstein::Radiation wants samples 0.2 apart, which suits a mass of 1 alone, so this follows the
// steps instead. Each interval has the cubic through its ends and the two samples before.
class Radiated {
 public:
  // No shell reaches scri at t = 0, so the run starts with no flux.
  explicit Radiated(int lmax) : lmax_(lmax), total_(numbers(Flux(lmax))) {
    for (const double t : {-2, -1, 0}) samples_.push_back({t, total_});
  }

  // Call it after each step. A sample costs about half a step, so it takes every fourth.
  void follow(einstein::Spacetime<>& run) {
    if (run.time() - samples_.back().time > 3.5 * run.time_step()) sample(run);
  }

  // Up to now. The energy is left out, since the run counts that itself.
  [[nodiscard]] einstein::Flux<double> total(einstein::Spacetime<>& run) const {
    Radiated now = *this;
    now.sample(run);
    Flux result(lmax_);
    std::size_t k = 0;
    for_each_number(result, [&](double& number) { number = now.total_[k++]; });
    return result;
  }

  // For a checkpoint.
  void append_to(std::vector<double>& data) const {
    const auto append = [&](double number, const std::vector<double>& row) {
      data.insert(data.end(), row.begin(), row.end());
      data.push_back(number);
    };
    for (const Sample& each : samples_) append(each.time, each.flux);
    append(lmax_, total_);
  }
  void take_from(std::vector<double>& data) {
    if (data.size() < 4 * (total_.size() + 1) || data.back() != lmax_) {
      throw std::invalid_argument("the saved state is not that of this collapse");
    }
    const auto take = [&](std::vector<double>& row) {
      const double number = data.back();
      std::copy(data.end() - 1 - std::ssize(row), data.end() - 1, row.begin());
      data.resize(data.size() - row.size() - 1);
      return number;
    };
    take(total_);
    for (auto each = samples_.rbegin(); each != samples_.rend(); ++each) {
      each->time = take(each->flux);
    }
  }

 private:
  using Flux = einstein::Flux<double>;
  struct Sample {
    double time;
    std::vector<double> flux;
  };

  void sample(einstein::Spacetime<>& run) {
    if (run.time() == samples_.back().time) return;
    Flux flux = run.flux();
    flux.memory = flux.memory.up_to(lmax_);
    samples_.push_back({run.time(), numbers(flux)});
    std::vector<long double> times;
    for (const Sample& each : samples_) times.push_back(each.time);
    const std::vector<long double> weights = scriplus::detail::LagrangeBasis(times).integrals(
        times[2], times[3], scriplus::detail::gauss_jacobi(2));
    for (std::size_t j = 0; j < samples_.size(); ++j) {
      for (std::size_t k = 0; k < total_.size(); ++k) {
        total_[k] += static_cast<double>(weights[j]) * samples_[j].flux[k];
      }
    }
    samples_.pop_front();
  }

  static void for_each_number(Flux& flux, const std::function<void(double&)>& visit) {
    for (double& component : flux.momentum) visit(component);
    for (double& component : flux.angular_momentum) visit(component);
    for (int l = 2; l <= flux.memory.lmax(); ++l) {
      for (int m = -l; m <= l; ++m) {
        double re = flux.memory(l, m).real(), im = flux.memory(l, m).imag();
        visit(re), visit(im);
        flux.memory(l, m) = {re, im};
      }
    }
  }
  static std::vector<double> numbers(Flux flux) {
    std::vector<double> all;
    for_each_number(flux, [&](double number) { all.push_back(number); });
    return all;
  }

  int lmax_;
  std::vector<double> total_;
  std::deque<Sample> samples_;
};

}  // namespace collapse
