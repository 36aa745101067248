// How far a run is from an exact solution.
#pragma once

#include <vector>

#include "scriplus/equations/operators.hpp"
#include "scriplus/evolution/evolution.hpp"

namespace gbu {

template <std::floating_point Real>
class Comparison {
 public:
  explicit Comparison(scriplus::BasicEvolution<Real>& run) : run_(run) {}

  // The largest difference of the rescaled field, over the nodes from `first` inwards.
  double error(scriplus::AnyField auto field, const scriplus::Profile& exact, int first = 0) {
    follow_grid();
    const auto values = run_.evaluate(scriplus::weight * field);
    long double largest = 0;
    for (int point = 0; point < run_.points(); ++point) {
      for (int i = first; i < run_.radii(); ++i) {
        const scriplus::Event event = at(events_[point * run_.radii() + i], run_.time());
        const scriplus::ComplexDual value = exact(event);
        for (std::size_t c = 0; c < values.shape()[0]; ++c) {
          const long double expected = event.weight.value * (c == 0 ? value.re : value.im).value;
          const long double difference = std::abs(values(c, point, i) - expected);
          if (!scriplus::detail::is_finite(difference)) return NAN;
          largest = std::max(largest, difference);
        }
      }
    }
    return static_cast<double>(largest);
  }

 private:
  void follow_grid() {
    bool same = std::ssize(events_) == run_.points() * run_.radii();
    for (int i = 0; same && i < run_.radii(); ++i) same = nodes_[i] == run_.x(i);
    if (same) return;
    events_.clear(), nodes_.clear();
    for (int point = 0; point < run_.points(); ++point) {
      for (int i = 0; i < run_.radii(); ++i) {
        events_.push_back(at(run_.event(i, point), 0)), nodes_.push_back(run_.x(i));
      }
    }
  }

  static scriplus::Event at(scriplus::Event event, long double time) {
    const long double lapse = time - event.t.value;
    for (auto* clock : {&event.t, &event.T, &event.retarded, &event.advanced})
      clock->value += lapse;
    return event;
  }

  scriplus::BasicEvolution<Real>& run_;
  std::vector<Real> nodes_;
  std::vector<scriplus::Event> events_;  // the map is slow to evaluate
};

}  // namespace gbu
