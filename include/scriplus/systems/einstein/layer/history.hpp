// The rows that one side has had at the edge at recent times, and polynomials through them.
#pragma once

#include <deque>

#include "scriplus/evolution/archive.hpp"

namespace scriplus::detail::layer {

class History {
 public:
  [[nodiscard]] double latest() const { return samples_.back().time; }
  [[nodiscard]] const std::vector<double>& last() const { return samples_.back().rows; }

  // Keeps what a polynomial could need from the time `needed` on.
  void add(double time, std::vector<double> rows, double needed) {
    samples_.push_back({time, std::move(rows)});
    while (samples_.size() > kept && samples_[kept].time <= needed) samples_.pop_front();
  }

  // The polynomial through so many samples near this time. It passes over those that lie so close
  // together that their round-off would be magnified.
  void evaluate(double time, int count, std::span<double> rows) const {
    const int size = static_cast<int>(samples_.size());
    const auto next = static_cast<int>(std::ranges::lower_bound(samples_, time, {}, &Sample::time) -
                                       samples_.begin());
    double gap = HUGE_VAL;
    for (int k = std::max(next - 1, 0); k <= std::min(next, size - 1); ++k)
      gap = std::min(gap, std::abs(samples_[k].time - time) / 3);
    std::vector<const Sample*> chosen;
    std::vector<long double> times;
    for (int k = std::min(next + count / 2, size) - 1; k >= 0 && std::ssize(chosen) < count; --k) {
      if (!times.empty() && times.back() - samples_[k].time < gap) continue;
      chosen.push_back(&samples_[k]), times.push_back(samples_[k].time);
    }
    std::ranges::fill(rows, 0);
    for (std::size_t k = 0; const long double weight : LagrangeBasis(times).values(time)) {
      const std::vector<double>& from = chosen[k++]->rows;
      for (std::size_t row = 0; row < rows.size(); ++row)
        rows[row] += static_cast<double>(weight) * from[row];
    }
  }

  void archive(Archive<double>& archive) {
    const std::size_t rows = last().size();
    int count = static_cast<int>(samples_.size());
    archive(count);
    if (count < 1 || count > 1000000) archive.refuse();
    samples_.resize(count);
    for (Sample& sample : samples_)
      sample.rows.resize(rows), archive(sample.time), archive.numbers(sample.rows);
  }

 private:
  static constexpr std::size_t kept = 12;

  struct Sample {
    double time = 0;
    std::vector<double> rows;
  };
  std::deque<Sample> samples_;
};

}  // namespace scriplus::detail::layer
