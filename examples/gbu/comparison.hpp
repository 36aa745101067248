// How far a run is from an exact solution.
#pragma once

#include <vector>

#include "scriplus/equations/operators.hpp"
#include "scriplus/evolution/evolution.hpp"

namespace gbu {

template <std::floating_point Real>
class Comparison {
 public:
  explicit Comparison(scriplus::BasicEvolution<Real>& run) : run_(run), start_(run.time()) {
    for (int point = 0; point < run.points(); ++point) {
      for (int i = 0; i < run.radii(); ++i) events_.push_back(run.event(i, point));
    }
  }

  // The largest difference of the rescaled field, over the nodes from `first` inwards.
  double error(scriplus::AnyField auto field, const scriplus::Profile& exact, int first = 0) {
    const auto values = run_.evaluate(scriplus::weight * field);
    long double largest = 0;
    for (int point = 0; point < run_.points(); ++point) {
      for (int i = first; i < run_.radii(); ++i) {
        const scriplus::Event event = now(events_[point * run_.radii() + i]);
        const scriplus::ComplexDual value = exact(event);
        for (std::size_t c = 0; c < values.shape()[0]; ++c) {
          const long double expected = event.weight.value * (c == 0 ? value.re : value.im).value;
          const long double difference = std::abs(values(c, point, i) - expected);
          if (std::isnan(difference) || difference > largest) largest = difference;
        }
      }
    }
    return static_cast<double>(largest);
  }

 private:
  [[nodiscard]] scriplus::Event now(scriplus::Event event) const {
    for (auto* clock : {&event.t, &event.T, &event.retarded, &event.advanced}) {
      clock->value += run_.time() - start_;
    }
    return event;
  }

  scriplus::BasicEvolution<Real>& run_;
  long double start_;
  std::vector<scriplus::Event> events_;  // the map is slow to evaluate
};

}  // namespace gbu
