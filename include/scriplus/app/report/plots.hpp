// Plots that many reports have.
#pragma once

#include <complex>
#include <string>
#include <vector>

#include "scriplus/app/base/text.hpp"
#include "scriplus/app/io/time_series.hpp"
#include "scriplus/app/report/figures.hpp"

namespace scriplus::app {

// Of an observed number.
inline Curve curve(const TimeSeries& series, const std::string& name, std::string label) {
  return {std::move(label), series.times(), series.numbers(name)};
}

// The fall of `energy` beside the number radiated_energy, and then their difference.
inline void add_balance_plots(Figures& figures, const TimeSeries& series,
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

// Of the numbers gauge_constraint and reduction_constraint, as far as the series has them.
inline Plot constraint_plot(const TimeSeries& series) {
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

// As "h(2,2)".
inline std::string label(const ModeSeries& field, Harmonic mode) {
  return field.name + '(' + std::to_string(mode.first) + ',' + std::to_string(mode.second) + ')';
}

// The real and the imaginary part of a series.
inline std::vector<Curve> parts(const std::string& label, const std::vector<double>& times,
                                const std::vector<std::complex<double>>& values) {
  std::vector<Curve> result{{"Re " + label, times, {}}, {"Im " + label, times, {}}};
  for (const std::complex<double> value : values) {
    result[0].values.push_back(value.real()), result[1].values.push_back(value.imag());
  }
  return result;
}

inline Curve modulus(const ModeSeries& field, Harmonic mode) {
  Curve result{label(field, mode), field.times, {}};
  for (const std::complex<double> value : field(mode.first, mode.second))
    result.values.push_back(std::abs(value));
  return result;
}

// The loudest first, and none that is round-off beside it. A mode of m < 0 is left out if it only
// mirrors that of -m.
inline std::vector<Harmonic> loudest_modes(const ModeSeries& field, std::size_t most) {
  std::vector<std::pair<double, Harmonic>> ranked;
  for (const auto& [mode, values] : field.modes) {
    const auto [l, m] = mode;
    const double peak = field.peak(l, m);
    if (m >= 0 || peak > 1.001 * field.peak(l, -m)) ranked.emplace_back(-peak, mode);
  }
  std::ranges::sort(ranked);
  std::vector<Harmonic> result;
  for (const auto& [size, mode] : ranked) {
    if (result.empty() || (result.size() < most && size < 1e-9 * ranked.front().first))
      result.push_back(mode);
  }
  return result;
}

// One plot for each thing observed. The first modes, or else the first plot, make the waveform.
inline Figures plots_of(const TimeSeries& series) {
  constexpr std::size_t most_curves = 4, most_plots = 24;
  Figures figures;
  for (const Observable& observable : series.observables()) {
    const std::string& name = observable.name;
    Plot plot{name, "", name, false, {}};
    if (observable.type == Observable::Type::modes) {
      const ModeSeries field = series.modes(name);
      const std::vector<Harmonic> modes = loudest_modes(field, most_curves);
      if (modes.empty()) continue;
      plot = {"The modes of " + name, "The moduli of the loudest.", '|' + name + '|', true, {}};
      for (const Harmonic& mode : modes) plot.curves.push_back(modulus(field, mode));
      if (figures.waveform.curves.empty()) {
        const auto [l, m] = modes.front();
        figures.waveform = {name, "Its loudest mode.", name, false,
                            parts(label(field, {l, m}), field.times, field(l, m))};
        if (const double noise = 1e-9 * field.peak(l, m); noise > 0) {
          std::erase_if(figures.waveform.curves, [noise](const Curve& part) {
            return std::ranges::all_of(part.values,
                                       [noise](double x) { return std::abs(x) < noise; });
          });
        }
      }
    } else {
      for (std::size_t k = observable.first; const std::string& column : observable.columns()) {
        plot.curves.push_back({column, series.times(), series.column(k++)});
      }
    }
    if (figures.plots.size() < most_plots) figures.plots.push_back(std::move(plot));
  }
  if (figures.waveform.curves.empty() && !figures.plots.empty()) {
    figures.waveform = std::move(figures.plots.front());
    figures.plots.erase(figures.plots.begin());
  }
  return figures;
}

// As "0.37367 − 0.08896i".
inline std::string frequency_text(std::complex<double> frequency) {
  return rounded(frequency.real(), 5) + (frequency.imag() > 0 ? " + " : " − ") +
         rounded(std::abs(frequency.imag()), 4) + 'i';
}

}  // namespace scriplus::app
