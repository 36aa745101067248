// Inflow data are taken at every point of a sphere in every stage of a step, and in long double
// they cost more than the equations do. A wave of one harmonic needs each of its two factors only
// once.
#pragma once

#include <array>
#include <map>
#include <utility>

#include "scriplus/grid/chart.hpp"

namespace gbu {

template <class Wave>
  requires requires(const Wave& wave, const scriplus::Event& event) { wave.radial(event); }
class Separable {
 public:
  explicit Separable(const Wave& wave) : wave_(wave) {}

  scriplus::Dual operator()(const scriplus::Event& event) {
    const std::array place{event.x.value, event.retarded.value, event.retarded.d_x};
    if (place != place_) place_ = place, radial_ = wave_.radial(event);
    const auto [harmonic, is_new] = harmonics_.try_emplace({event.theta, event.phi});
    if (is_new) harmonic->second = event.Y(wave_.l, wave_.m);
    return radial_ * harmonic->second;
  }

 private:
  Wave wave_;
  std::array<long double, 3> place_{};
  scriplus::Dual radial_;
  std::map<std::pair<long double, long double>, long double> harmonics_;
};

}  // namespace gbu
