// What a run has found, for its closing lines, its report and summary.json.
#pragma once

#include <algorithm>
#include <cctype>
#include <cmath>
#include <complex>
#include <iomanip>
#include <optional>
#include <set>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/version.hpp"

namespace scriplus::app {

struct Summary {
  std::optional<double> estimated_error{};
  std::vector<std::string> warnings{};
  std::ostringstream text{};
  // Further members of summary.json. A single number is written without brackets.
  std::vector<std::pair<std::string, std::vector<double>>> numbers{};

  // Adds a line with this number, which summary.json gets under the same name, in lower case and
  // with _ for each run of other signs.
  void add(const std::string& name, double value, const std::string& remark = "") {
    add_line(name, rounded(value, 10), remark, {value});
  }
  void add(const std::string& name, std::complex<double> value, const std::string& remark = "") {
    add_line(name,
             rounded(value.real(), 10) + (value.imag() < 0 ? " - " : " + ") +
                 rounded(std::abs(value.imag()), 10) + 'i',
             remark, {value.real(), value.imag()});
  }

  // Adds the lines on the energy. `held` is what has not yet been radiated, at each time.
  void add_balance(const std::string& label, const std::vector<double>& held,
                   const std::vector<double>& radiated);

 private:
  void add_line(const std::string& name, const std::string& value, const std::string& remark,
                std::vector<double> parts) {
    text << std::left << std::setw(20) << name + ' ' << value
         << (remark.empty() ? "" : " (" + remark + ')') << '\n';
    std::string key;
    for (const unsigned char c : name) {
      if (c >= 128 || std::isalnum(c) != 0) {
        key += static_cast<char>(c < 128 ? std::tolower(c) : c);
      } else if (!key.empty() && key.back() != '_') {
        key += '_';
      }
    }
    if (key.ends_with('_')) key.pop_back();
    numbers.emplace_back(key, std::move(parts));
  }
};

namespace detail {

inline constexpr int summary_format = 1;
inline constexpr double largest_error = 1e-2, tolerances = 10;

inline std::string json_number(double value) {
  return scriplus::detail::is_finite(value) ? exact(value) : "null";
}

inline std::string json_list(const auto& items, const auto& write) {
  std::vector<std::string> written(items.size());
  std::ranges::transform(items, written.begin(), write);
  return '[' + join(written, ", ") + ']';
}

}  // namespace detail

inline void Summary::add_balance(const std::string& label, const std::vector<double>& held,
                                 const std::vector<double>& radiated) {
  double worst = 0, most = 0;
  for (std::size_t i = 0; i < held.size(); ++i) {
    worst = std::max(worst, std::abs(held[i] + radiated[i] - held.front()));
    most = std::max(most, std::abs(held[i]));
  }
  text << std::left << std::setw(20) << label + ' '
       << rounded(held.back() + radiated.back() - held.front(), 2);
  numbers.push_back({"radiated_energy", {radiated.back()}});
  // Nothing can be said of less than the round-off of what is held.
  if (radiated.back() > 1e-12 * most) {
    const double relative = worst / radiated.back();
    text << " (at worst " << rounded(relative, 2) << " of the radiated energy)";
    numbers.push_back({"balance", {relative}});
    // The error of the mass itself outweighs a faint wave, which may be right all the same.
    const bool is_faint = worst < 1e-6 * most && estimated_error.value_or(1) < 1e-3;
    if (relative > detail::largest_error && !is_faint) {
      warnings.push_back(
          "the balance is off by " + rounded(relative, 2) +
          " of the radiated energy, so it does not confirm that energy; for a better one lower "
          "accuracy.tolerance, and refine or remove the grid keys");
    }
  }
  text << '\n';
}

namespace detail {

// Adds the line on the estimated error, and a warning if that is too large. Returns whether it is
// small enough.
inline bool add_verdict(Summary& summary, std::optional<double> given_tolerance) {
  if (!summary.estimated_error) return true;
  const double error = *summary.estimated_error;
  summary.text << "Estimated error     " << rounded(error, 2) << " of the peak of the signal\n";
  const double limit = std::min(largest_error, tolerances * given_tolerance.value_or(1));
  if (error <= limit) return true;
  summary.warnings.push_back(
      "the estimated error, " + rounded(error, 2) + ", is above " + rounded(limit, 2) +
      ", so this run is not resolved; refine or remove the grid and time keys "
      "that are set, or lower accuracy.tolerance");
  return false;
}

// TOML's basic strings are JSON's too.
inline std::string json(const Summary& summary, const std::string& program, int status, double time,
                        const std::string& error) {
  std::vector<std::string> members;
  std::set<std::string> names;
  const auto add = [&](const std::string& name, const std::string& value) {
    std::string key = name;  // a second member of one name would hide the first
    for (int k = 2; !names.insert(key).second; ++k) key = name + '_' + std::to_string(k);
    members.push_back("  " + quote(key) + ": " + value);
  };
  add("format_version", std::to_string(summary_format));
  add("scriplus_version", quote(std::string(scriplus::version)));
  add("example", quote(program));
  add("status", std::to_string(status));
  if (!error.empty()) add("error", quote(error));
  add("time", json_number(time));
  add("estimated_error", summary.estimated_error ? json_number(*summary.estimated_error) : "null");
  add("warnings", json_list(summary.warnings, quote));
  for (const auto& [name, values] : summary.numbers) {
    add(name, values.size() == 1 ? json_number(values[0]) : json_list(values, json_number));
  }
  return "{\n" + join(members, ",\n") + "\n}\n";
}

}  // namespace detail
}  // namespace scriplus::app
