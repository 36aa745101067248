// The fitters, with Eigen.
#pragma once

#include "scriplus/analysis/fit_modes.hpp"
#include "scriplus/analysis/likely_coefficients.hpp"
#include "scriplus/analysis/rotating_mode.hpp"
#include "scriplus/app/fits/fitters.hpp"

namespace scriplus::app::detail {

template <class>
std::optional<RingdownFit> dominant_mode(std::span<const double> times, Samples values,
                                         std::optional<double> sense, double least_swing) {
  return sense ? fit_rotating_mode(times, values, *sense)
               : scriplus::detail::damped_modes::fit_above(times, values, least_swing);
}

template <class>
ModeFit modes_of_model(std::span<const double> times, Samples values, const ModeModel& model) {
  return fit_modes(times, values, model);
}

template <class>
std::vector<scriplus::detail::LikelyCoefficient> likely_fit(
    std::span<const double> times, Samples values, const scriplus::detail::LikelyModel& model) {
  return scriplus::detail::likely_coefficients(times, values, model);
}

}  // namespace scriplus::app::detail
