#pragma once

#include <complex>
#include <optional>
#include <scriplus/analysis/mode_fit.hpp>
#include <scriplus/analysis/ringdown_fit.hpp>
#include <vector>

namespace support {

using scriplus::RingdownFit;

/// scriplus::fit_ringdown, compiled once, so that an example need not include Eigen. A last sample
/// that comes early, as the row at time.end may, is left out. There is no fit to ringing that is
/// not well above `noise`, the error of the values.
std::optional<RingdownFit> fit_ringdown(std::vector<double> times,
                                        std::vector<std::complex<double>> values, double noise = 0);

/// scriplus::fit_modes, likewise.
scriplus::ModeFit fit_modes(const std::vector<double>& times,
                            const std::vector<std::complex<double>>& values,
                            const scriplus::ModeModel& model);

}  // namespace support
