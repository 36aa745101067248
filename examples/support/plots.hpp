// The plots that the examples' reports have in common.
#pragma once

#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "scriplus/analysis/mode_fit.hpp"
#include "support/figures.hpp"
#include "support/time_series.hpp"

namespace support {

Curve curve(const TimeSeries& series, const std::string& column, std::string label);

/// The fall of `energy` beside the column radiated_energy, and then their difference.
void add_balance_plots(Figures& figures, const TimeSeries& series,
                       const std::vector<double>& energy, const std::string& title,
                       const std::string& name, const std::string& unit);

/// Of the columns gauge_constraint and reduction_constraint, as far as the series has them.
Plot constraint_plot(const TimeSeries& series);

/// The modulus of the model's first mode with its mirror, fitted to the values, from the model's
/// origin on. Nothing if the values do not fix its amplitude to 20%.
std::optional<Curve> fitted_mode(const std::vector<double>& times,
                                 const std::vector<std::complex<double>>& values,
                                 const scriplus::ModeModel& model);

/// As "0.37367 − 0.08896i".
std::string frequency_text(std::complex<double> frequency);

}  // namespace support
