// All that leads to Eigen, in dominant_mode.hpp and least_squares.hpp. As templates these can be
// compiled once.
#pragma once

#include <optional>
#include <span>

#include "scriplus/analysis/mode_fit.hpp"
#include "scriplus/analysis/ringdown_fit.hpp"
#include "scriplus/app/base/text.hpp"

namespace scriplus::app::detail {

using Samples = std::span<const std::complex<double>>;

// Without a sense, it tries no window in which the series moves by less than `least_swing`.
template <class = void>
std::optional<RingdownFit> dominant_mode(std::span<const double> times, Samples values,
                                         std::optional<double> sense, double least_swing);
template <class = void>
ModeFit modes_of_model(std::span<const double> times, Samples values, const ModeModel& model);
template <class = void>
std::vector<scriplus::detail::LikelyCoefficient> likely_fit(
    std::span<const double> times, Samples values, const scriplus::detail::LikelyModel& model);

}  // namespace scriplus::app::detail
