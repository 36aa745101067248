// What the report of a ringdown shows.
#pragma once

#include <utility>

#include "support/parameters.hpp"
#include "support/radial_profile.hpp"
#include "support/time_series.hpp"

namespace ringdown {

support::RadialAxis radial_axis(const support::Parameters& p);
// The l and |m| of the pulse, and whether it shows in the real part of that mode of the strain.
std::pair<int, int> own_mode(const support::Parameters& p);
bool is_real(const support::Parameters& p);

// `error` is that of the strain, over its peak.
support::Figures figures(const support::TimeSeries& series, const support::Parameters& p,
                         double error);

}  // namespace ringdown
