// The fitter that needs no model, with Eigen.
#pragma once

#include "scriplus/analysis/rotating_mode.hpp"
#include "scriplus/app/fits/fitters.hpp"

namespace scriplus::app::detail {

template <class>
std::optional<RingdownFit> dominant_mode(std::span<const double> times, Samples values,
                                         std::optional<double> sense, double least_swing) {
  return sense ? fit_rotating_mode(times, values, *sense)
               : scriplus::detail::damped_modes::fit_above(times, values, least_swing);
}

}  // namespace scriplus::app::detail
