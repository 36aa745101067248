// The fits of scriplus/app/fits/ringing.hpp, compiled once. With SCRIPLUS_EXTERN_APP, a program
// that uses them includes this header in exactly one source.
#pragma once

#include "scriplus/app/fits/dominant_mode.hpp"
#include "scriplus/app/fits/least_squares.hpp"

namespace scriplus::app::detail {

template std::optional<RingdownFit> dominant_mode<>(std::span<const double>, Samples,
                                                    std::optional<double>, double);
template ModeFit modes_of_model<>(std::span<const double>, Samples, const ModeModel&);
template std::vector<scriplus::detail::LikelyCoefficient> likely_fit<>(
    std::span<const double>, Samples, const scriplus::detail::LikelyModel&);

}  // namespace scriplus::app::detail
