#pragma once

#include <complex>
#include <optional>
#include <scriplus/analysis/ringdown_fit.hpp>
#include <vector>

namespace support {

using scriplus::RingdownFit;

/// scriplus::fit_ringdown, compiled once, so that an example need not include Eigen. A last sample
/// that comes early, as the row at time.end may, is left out.
std::optional<RingdownFit> fit_ringdown(std::vector<double> times,
                                        std::vector<std::complex<double>> values);

}  // namespace support
