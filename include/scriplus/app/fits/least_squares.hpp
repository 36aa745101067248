// The fitters, with Eigen.
#pragma once

#include "scriplus/analysis/fit_modes.hpp"
#include "scriplus/analysis/rotating_mode.hpp"
#include "scriplus/app/fits/fitters.hpp"

namespace scriplus::app::detail {

template <class>
std::optional<RingdownFit> dominant_mode(std::span<const double> times, Samples values,
                                         std::optional<double> sense) {
  return sense ? fit_rotating_mode(times, values, *sense) : fit_ringdown(times, values);
}

template <class>
ModeFit modes_of_model(std::span<const double> times, Samples values, const ModeModel& model) {
  return fit_modes(times, values, model);
}

}  // namespace scriplus::app::detail
