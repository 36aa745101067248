#include "support/summary.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <scriplus/algebra/finite.hpp>
#include <scriplus/version.hpp>

#include "support/text.hpp"

namespace support {
namespace {

using detail::rounded;

constexpr int format_version = 1;
constexpr double largest_error = 1e-2, tolerances = 10;

std::string number(double value) {
  return scriplus::detail::is_finite(value) ? detail::exact(value) : "null";
}

// TOML's basic strings are JSON's too.
std::string text(const std::string& words) { return detail::quote(words); }

std::string list(const auto& items, const auto& write) {
  std::vector<std::string> written(items.size());
  std::ranges::transform(items, written.begin(), write);
  return '[' + detail::join(written, ", ") + ']';
}

}  // namespace

void Summary::add_balance(const std::string& label, const std::vector<double>& held,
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
    if (relative > largest_error && !is_faint) {
      warnings.push_back(
          "the balance is off by " + rounded(relative, 2) +
          " of the radiated energy, so it does not confirm that energy; for a better one lower "
          "accuracy.tolerance, and refine or remove the grid keys");
    }
  }
  text << '\n';
}

bool detail::add_verdict(Summary& summary, std::optional<double> given_tolerance) {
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

std::string detail::json(const Summary& summary, const std::string& example, int status,
                         double time, const std::string& error) {
  std::vector<std::string> members;
  const auto add = [&](const std::string& name, const std::string& value) {
    members.push_back("  " + text(name) + ": " + value);
  };
  add("format_version", std::to_string(format_version));
  add("scriplus_version", text(std::string(scriplus::version)));
  add("example", text(example));
  add("status", std::to_string(status));
  if (!error.empty()) add("error", text(error));
  add("time", number(time));
  add("estimated_error", summary.estimated_error ? number(*summary.estimated_error) : "null");
  add("warnings", list(summary.warnings, text));
  for (const auto& [name, values] : summary.numbers) {
    add(name, values.size() == 1 ? number(values[0]) : list(values, number));
  }
  return "{\n" + join(members, ",\n") + "\n}\n";
}

}  // namespace support
