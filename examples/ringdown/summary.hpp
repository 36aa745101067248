// The closing lines of the ringdown example.
#pragma once

#include <iosfwd>

#include "support/summary.hpp"
#include "support/time_series.hpp"

namespace ringdown {

// Energy, and with the columns of output.charges also recoil and memory.
void summarize_balance(const support::TimeSeries& series, support::Summary& summary);

// The final horizon, if the series has its columns.
void summarize_horizon(const support::TimeSeries& series, std::ostream& out);

// The ringing of mode (l, m), and without spin the quadratic mode that it drives.
void summarize_ringing(const support::TimeSeries& series, int l, int m, double spin,
                       support::Summary& summary);

}  // namespace ringdown
