// The option --converge: the same run on three grids, and the error of each output.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <iomanip>
#include <ostream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/app/base/files.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/app/io/time_series.hpp"
#include "scriplus/app/parameters/keys.hpp"
#include "scriplus/app/parameters/parse.hpp"
#include "scriplus/app/run/orders.hpp"

namespace scriplus::app::detail {

// Of one column; each number is the largest over time.
struct ColumnError {
  std::string name;
  double size = 0;    // the modulus on the fine grid
  double coarse = 0;  // the difference from the fine grid
  double medium = 0;

  // Whether `medium` also bounds the error of the fine grid, as it does if each refinement at
  // least halves the error, or whether all differences are round-off.
  bool converges() const;
};

using scriplus::detail::largest_or_nan;

// Outputs are mostly in units of the mass or of the pulse, and lose a few digits.
inline constexpr double round_off = 1e-12;

inline Value refined(const Setting& setting, int level) {
  if (setting.key == "grid.radial") return (std::get<int>(setting.value) * (3 + level) + 2) / 3;
  if (setting.key == "accuracy.tolerance")
    return std::get<double>(setting.value) / std::pow(10, level);
  if (setting.key == "grid.lmax") {
    const int lmax = std::get<int>(setting.value);
    return lmax == 0 ? 0 : lmax + 2 * level;
  }
  if (setting.key == "grid.subdomain_lmax") {
    std::string list = std::get<std::string>(setting.value), finer;
    std::ranges::replace(list, ',', ' ');
    std::istringstream degrees(list);
    for (int lmax = 0; degrees >> lmax;) {
      finer += (finer.empty() ? "" : ",") + std::to_string(lmax + 2 * level);
    }
    return finer;
  }
  return setting.value;
}

// Empty if there is none: a finer grid may have more modes.
inline std::vector<double> named_column(const TimeSeries& series, const std::string& name) {
  const auto found = std::ranges::find(series.columns(), name);
  if (found == series.columns().end()) return {};
  return series.column(found - series.columns().begin());
}

inline std::vector<double> differences(const TimeSeries& a, const TimeSeries& b,
                                       const std::string& name) {
  std::vector<double> result = named_column(a, name);
  const std::vector<double> other = named_column(b, name);
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = std::abs(result[i] - other.at(i));
  return result;
}

// The given run, then with 4/3 and 5/3 of its radial points and with lmax higher by 2 and 4. All
// other keys keep the values of the first.
inline std::vector<Parameters> three_resolutions(const Keys& keys, const Parameters& given) {
  if (!given.has("grid.radial")) {
    throw std::invalid_argument(
        "--converge refines grid.radial, and this program has no such key.");
  }
  std::vector<Parameters> runs;
  for (int level = 0; level < 3; ++level) {
    std::vector<std::string> arguments;
    for (const Setting& setting : given.settings()) {
      if (setting.automatic && setting.key != "accuracy.tolerance") continue;
      Value value = refined(setting, level);
      if (setting.key == "output.lmax" && setting.is_default && !given.is_automatic("grid.lmax")) {
        value = std::get<int>(value) + 2 * level;
      }
      arguments.push_back(setting.key + '=' + to_toml(value));
    }
    try {
      runs.push_back(parse(keys, arguments, ""));
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(std::string("--converge needs finer grids, but ") + error.what());
    }
  }
  return runs;
}

inline bool ColumnError::converges() const {
  return coarse >= 3 * medium || std::max(coarse, medium) <= round_off * std::max(size, 1.0);
}

// For each column of the coarse series but t.
inline std::vector<ColumnError> column_errors(const std::array<TimeSeries, 3>& series) {
  const auto& [coarse, medium, fine] = series;
  std::vector<ColumnError> errors;
  for (const std::string& name : coarse.columns()) {
    if (name == "t" || named_column(medium, name).empty() || named_column(fine, name).empty())
      continue;
    const auto [low, high] = std::ranges::minmax(named_column(fine, name));
    errors.push_back({name, std::max(std::abs(low), std::abs(high)),
                      largest_or_nan(differences(coarse, fine, name)),
                      largest_or_nan(differences(medium, fine, name))});
  }
  return errors;
}

// Writes convergence.csv and errors.csv into the directory, and a table of the columns that are
// more than round-off to `out`.
inline void report_convergence(const std::array<TimeSeries, 3>& series,
                               const std::string& directory, std::ostream& out) {
  std::string summary = "column,size,coarse_error,medium_error,converges\n";
  std::string heading = "t";
  std::vector<std::vector<double>> by_time;
  for (const double t : series[2].times()) by_time.push_back({t});
  std::ostringstream table;
  const auto line = [&](const auto& name, const auto& size, const auto& coarse,
                        const auto& medium) -> std::ostream& {
    return table << std::left << std::setw(30) << name << std::setw(11) << size << std::setw(11)
                 << coarse << medium;
  };
  table << std::scientific << std::setprecision(1)
        << "\nLargest values, and largest differences from the fine grid\n";
  line("column", "size", "coarse", "medium") << '\n';

  for (const ColumnError& e : column_errors(series)) {
    summary += join(
        {e.name, exact(e.size), exact(e.coarse), exact(e.medium), e.converges() ? "1\n" : "0\n"},
        ",");
    heading += ',' + e.name;
    for (std::size_t i = 0; const double error : differences(series[1], series[2], e.name)) {
      by_time[i++].push_back(error);
    }
    if (std::max({e.size, e.coarse, e.medium}) <= round_off) continue;
    line(e.name, e.size, e.coarse, e.medium) << (e.converges() ? "\n" : "  not converging\n");
  }
  write_atomically(directory + '/' + study_summary_name, summary);
  std::string errors = heading + '\n';
  for (const std::vector<double>& row : by_time) errors += csv_row(row);
  write_atomically(directory + '/' + study_errors_name, errors);
  out << table.str();
}

inline std::string heading_of_level(const Parameters& p) {
  return !p.is_automatic("grid.radial")
             ? "With " + std::to_string(p.integer("grid.radial")) + " radial points"
             : "With a tolerance of " + rounded(p.real("accuracy.tolerance"), 3);
}

// Makes the three runs in turn, or three studies of --orders, and compares them. Returns the status
// of the finest, or of the one that was cut short.
inline int converge(Study& study, const std::vector<Parameters>& runs, bool by_order) {
  std::array<TimeSeries, 3> series;
  Finding found;
  for (std::size_t level = 0; level < runs.size(); ++level) {
    if (by_order) {
      study.announce(heading_of_level(runs[level]));
      Study inner(study, study_levels[level], orders_contents());
      found = split_into_orders(inner, runs[level]);
    } else {
      found = study.run({study_levels[level], heading_of_level(runs[level]), runs[level]});
    }
    if (!found.is_complete()) return found.status;
    series[level] = std::move(found.series);
  }
  if (!study.is_checking) report_convergence(series, study.path(), study.command.console.out);
  return found.status;
}

}  // namespace scriplus::app::detail
