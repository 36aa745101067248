#include "support/convergence.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iomanip>
#include <ostream>
#include <scriplus/algebra/finite.hpp>
#include <sstream>
#include <stdexcept>

#include "support/files.hpp"
#include "support/output_directory.hpp"
#include "support/text.hpp"

namespace support::detail {
namespace {

using scriplus::detail::largest_or_nan;

// The examples' outputs are in units of the mass or of the pulse, and lose a few digits.
constexpr double round_off = 1e-12;

Value refined(const Setting& setting, int level, const std::string& directory) {
  if (setting.key == "grid.radial") return (std::get<int>(setting.value) * (3 + level) + 2) / 3;
  if (setting.key == "accuracy.tolerance")
    return std::get<double>(setting.value) / std::pow(10, level);
  if (setting.key == "grid.lmax") {
    const int lmax = std::get<int>(setting.value);
    return lmax == 0 ? 0 : lmax + 2 * level;
  }
  if (setting.key == "output.directory") return directory;
  if (setting.key == "checkpoint.resume" && level > 0) {
    // A study that was stopped has not begun its finer runs.
    return std::get<bool>(setting.value) && OutputDirectory::holds_run(directory);
  }
  return setting.value;
}

std::vector<double> differences(const TimeSeries& a, const TimeSeries& b, const std::string& name) {
  std::vector<double> result = a.column(name);
  const std::vector<double> other = b.column(name);
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = std::abs(result[i] - other.at(i));
  return result;
}

}  // namespace

std::vector<Parameters> three_resolutions(const Keys& keys, const Parameters& given) {
  if (std::ranges::count(given.settings(), "grid.radial", &Setting::key) == 0) {
    throw std::invalid_argument(
        "--converge refines grid.radial, and this program has no such key.");
  }
  constexpr const char* folders[] = {"/coarse", "/medium", "/fine"};
  std::vector<Parameters> runs;
  for (int level = 0; level < 3; ++level) {
    std::vector<std::string> arguments;
    for (const Setting& setting : given.settings()) {
      if (setting.automatic && setting.key != "accuracy.tolerance") continue;
      Value value = refined(setting, level, given.text("output.directory") + folders[level]);
      if (setting.key == "output.lmax" && setting.is_default && given.given("grid.lmax")) {
        value = std::get<int>(value) + 2 * level;
      }
      arguments.push_back(setting.key + '=' + to_toml(value));
    }
    try {
      runs.push_back(keys.parse(arguments, ""));
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(std::string("--converge needs finer grids, but ") + error.what());
    }
  }
  return runs;
}

void retire_study(const std::string& directory, bool resuming, std::ostream& log) {
  const std::vector<std::string> tables{"convergence.csv", "errors.csv"};
  if (!resuming) return OutputDirectory(directory, false, log).set_aside(tables);
  for (const std::string& table : tables) std::filesystem::remove(directory + '/' + table);
}

bool ColumnError::converges() const {
  return coarse >= 3 * medium || std::max(coarse, medium) <= round_off * std::max(size, 1.0);
}

std::vector<ColumnError> column_errors(const std::array<TimeSeries, 3>& series) {
  const auto& [coarse, medium, fine] = series;
  std::vector<ColumnError> errors;
  for (const std::string& name : coarse.columns) {
    if (name == "t" || !medium.has(name) || !fine.has(name)) continue;
    const auto [low, high] = std::ranges::minmax(fine.column(name));
    errors.push_back({name, std::max(std::abs(low), std::abs(high)),
                      largest_or_nan(differences(coarse, fine, name)),
                      largest_or_nan(differences(medium, fine, name))});
  }
  return errors;
}

void report_convergence(const std::array<TimeSeries, 3>& series, const std::string& directory,
                        std::ostream& out) {
  std::string summary = "column,size,coarse_error,medium_error,converges\n";
  TimeSeries by_time{{"t"}, {}};
  for (const double t : series[2].column("t")) by_time.rows.push_back({t});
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
    by_time.columns.push_back(e.name);
    for (std::size_t i = 0; const double error : differences(series[1], series[2], e.name)) {
      by_time.rows[i++].push_back(error);
    }
    if (std::max({e.size, e.coarse, e.medium}) <= round_off) continue;
    line(e.name, e.size, e.coarse, e.medium) << (e.converges() ? "\n" : "  not converging\n");
  }
  write_atomically(directory + "/convergence.csv", summary);
  write_atomically(directory + "/errors.csv", csv(by_time));
  out << table.str();
}

}  // namespace support::detail
