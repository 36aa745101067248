// The fitters of a given model, with Eigen.
#pragma once

#include "scriplus/analysis/fit_modes.hpp"
#include "scriplus/analysis/likely_coefficients.hpp"
#include "scriplus/app/fits/fitters.hpp"

namespace scriplus::app::detail {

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
