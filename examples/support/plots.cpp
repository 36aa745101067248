#include "support/plots.hpp"

#include <stdexcept>

#include "support/ringdown_fit.hpp"
#include "support/text.hpp"

namespace support {

Curve curve(const TimeSeries& series, const std::string& column, std::string label) {
  return {std::move(label), series.column("t"), series.column(column)};
}

void add_balance_plots(Figures& figures, const TimeSeries& series,
                       const std::vector<double>& energy, const std::string& title,
                       const std::string& name, const std::string& unit) {
  const Curve radiated = curve(series, "radiated_energy", "radiated through scri");
  Curve lost{name, radiated.times, {}};
  Curve error{"", radiated.times, {}};
  for (std::size_t i = 0; i < energy.size(); ++i) {
    lost.values.push_back(energy.front() - energy[i]);
    error.values.push_back(lost.values[i] - radiated.values[i]);
  }
  const std::string in_units = unit.empty() ? "" : " / " + unit;
  figures.plots.push_back({title,
                           "The two are computed independently, and agree in an exact solution.",
                           "energy" + in_units,
                           false,
                           {lost, radiated}});
  figures.plots.push_back({title + ": its error",
                           "The difference of those two curves.",
                           "|error|" + in_units,
                           true,
                           {error}});
}

Plot constraint_plot(const TimeSeries& series) {
  Plot plot{"Constraints",
            "The largest violation on the grid. It should fall as the grid is refined.",
            "violation",
            true,
            {}};
  for (const std::string kind : {"gauge", "reduction"}) {
    const std::string column = kind + "_constraint";
    if (series.has(column)) plot.curves.push_back(curve(series, column, kind + " constraint"));
  }
  return plot;
}

std::optional<Curve> fitted_mode(const std::vector<double>& times,
                                 const std::vector<std::complex<double>>& values,
                                 const scriplus::ModeModel& model) {
  scriplus::FittedMode mode;
  try {
    mode = support::fit_modes(times, values, model).modes.front();
  } catch (const std::invalid_argument&) {
    return std::nullopt;  // the series is too short or too sparse
  } catch (const std::runtime_error&) {
    return std::nullopt;  // a free frequency did not settle
  }
  const double size = std::abs(mode.amplitude) + std::abs(mode.mirror_amplitude);
  if (!(mode.amplitude_error + mode.mirror_amplitude_error < 0.2 * size)) return std::nullopt;

  constexpr std::complex<double> i{0, 1};
  Curve result{.label = "", .times = {}, .values = {}, .is_fit = true};
  for (const double t : times) {
    const double delay = t - model.origin;
    if (delay < 0) continue;
    result.times.push_back(t);
    result.values.push_back(
        std::abs(mode.amplitude * std::exp(-i * mode.frequency * delay) +
                 mode.mirror_amplitude * std::exp(i * conj(mode.frequency) * delay)));
  }
  return result;
}

std::string frequency_text(std::complex<double> frequency) {
  return detail::rounded(frequency.real(), 5) + (frequency.imag() > 0 ? " + " : " − ") +
         detail::rounded(std::abs(frequency.imag()), 4) + 'i';
}

}  // namespace support
