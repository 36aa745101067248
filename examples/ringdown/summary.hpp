// The closing lines of the ringdown example.
#pragma once

#include <algorithm>
#include <iomanip>
#include <optional>
#include <ostream>

#include "ringdown/ringing.hpp"

namespace ringdown {

namespace app = scriplus::app;

using app::TimeSeries;

inline double last(const TimeSeries& series, const std::string& name) {
  return series.numbers(name).back();
}

inline void summarize_vector(const TimeSeries& series, const char* label, const std::string& name,
                             std::ostream& out) {
  out << label;
  const auto charge = series.vectors(name), radiated = series.vectors("radiated_" + name);
  double imbalance = 0;
  for (int axis = 0; axis < 3; ++axis) {
    out << charge.back()[axis] << ' ';
    imbalance =
        std::hypot(imbalance, charge.back()[axis] + radiated.back()[axis] - charge.front()[axis]);
  }
  out << "(balance error " << imbalance << ")\n";
}

// Energy, and with the columns of output.charges also recoil and memory.
inline void summarize_balance(const TimeSeries& series, app::Summary& summary) {
  std::ostream& out = summary.text;
  out << std::setprecision(3) << "Radiated energy     " << last(series, "radiated_energy") << '\n';
  if (series.has("radiated_scalar_energy")) {
    out << "  by the scalar     " << last(series, "radiated_scalar_energy") << '\n';
  }
  summary.add_balance("Mass balance error", series.numbers("bondi_mass"),
                      series.numbers("radiated_energy"));
  if (!series.has("momentum")) return;
  summarize_vector(series, "Momentum            ", "momentum", out);
  summarize_vector(series, "Angular momentum    ", "angular_momentum", out);
  out << std::setprecision(6) << "Final h_20          " << series.modes("h")(2, 0).back().real()
      << " (memory from the flux " << series.modes("memory")(2, 0).back().real() << ")\n";
}

// The final horizon, if the series has its columns.
inline void summarize_horizon(const TimeSeries& series, std::ostream& out) {
  if (!series.has("horizon_area")) return;
  if (last(series, "horizon_area") == 0) {
    out << "No apparent horizon was found on the grid; choose a smaller grid.inner_radius.\n";
    return;
  }
  out << std::setprecision(10) << "Horizon mass        " << last(series, "horizon_mass")
      << " (Bondi mass " << last(series, "bondi_mass") << ")\n"
      << "Horizon spin        " << last(series, "horizon_spin") << '\n';
}

// With spin, also by the amplitude of the parent's spheroidal harmonic.
inline void summarize_coupling(const std::string& label, const std::string& key,
                               const einstein::ModeCoupling& fit, bool spins,
                               app::Summary& summary) {
  summary.text << std::left << std::setw(20) << label << std::fixed << std::setprecision(5)
               << std::abs(fit.ratio) << " at phase " << std::arg(fit.ratio)
               << " (relative error of the fit " << app::rounded(fit.error, 2) << ")\n";
  if (spins) summary.text << "  spheroidal parent " << std::abs(fit.spheroidal_ratio) << '\n';
  summary.text << std::defaultfloat;
  summary.numbers.insert(
      summary.numbers.end(),
      {{key, {std::abs(fit.ratio), std::arg(fit.ratio)}},
       {key + "_error", {fit.error}},
       {key + "_spheroidal", {std::abs(fit.spheroidal_ratio), std::arg(fit.spheroidal_ratio)}}});
}

// What the mode drives in these two, of which each is the strain or its part of that order.
// `leading` is quadratic_of the first.
inline void summarize_couplings(const einstein::KerrRinging& ringing,
                                const std::optional<einstein::ModeCoupling>& leading,
                                const app::ModeSeries& quadratic, const app::ModeSeries* cubic,
                                const app::Parameters& p, app::Summary& summary) {
  const int l = p.integer("data.l"), m = p.integer("data.m");
  const bool spins = p.real("data.spin") != 0;
  if (leading) {
    summarize_coupling("Quadratic mode", "quadratic_ratio", *leading, spins, summary);
    if (const auto next = spins ? ringing.fit_coupling(quadratic, 2, 2 * l + 1) : std::nullopt) {
      summarize_coupling("  in l = " + std::to_string(2 * l + 1), "quadratic_ratio_next_l", *next,
                         spins, summary);
    }
  }
  if (cubic == nullptr || !has_one_parent(p) || !has_room_above(quadratic, 2 * l, 2 * m, p) ||
      !has_room_above(quadratic, 3 * l, 3 * m, p)) {
    return;
  }
  if (const auto fit = ringing.fit_coupling(*cubic, 3, 3 * l)) {
    summarize_coupling("Cubic mode", "cubic_ratio", *fit, spins, summary);
  }
}

// The fitted frequency beside Kerr's for this hole. Returns whether there is one.
inline bool summarize_frequency(const std::optional<scriplus::RingdownFit>& fit,
                                const einstein::KerrRinging& ringing, einstein::KerrRemnant hole,
                                app::Summary& summary) {
  std::ostream& out = summary.text;
  if (!fit) {
    out << "No frequency is fitted: that needs four periods of ringing well above the error, "
           "sampled at least every M.\n";
    return false;
  }
  const auto print = [&](const char* label, std::complex<double> omega) {
    out << label << std::fixed << std::setprecision(8) << omega.real() << " - " << -omega.imag()
        << 'i' << std::defaultfloat << std::setprecision(2);
  };
  const std::complex<double> found = hole.mass * fit->frequency,
                             known = hole.mass * ringing.omega();
  summary.numbers.insert(summary.numbers.end(),
                         {{"frequency", {fit->frequency.real(), fit->frequency.imag()}},
                          {"frequency_error", {fit->error}},
                          {"known_frequency", {known.real(), known.imag()}}});
  print("Fitted frequency    ", fit->frequency);
  out << " (error of the fit " << fit->error << ")\n";
  print("Times final mass    ", found);
  print("\nKnown frequency     ", known);
  out << " (difference " << std::abs(found - known) << ")\n";
  return true;
}

// The final hole, the ringing of the data's own mode, and the modes that it drives.
inline void summarize_ringing(const TimeSeries& series, const app::Parameters& p,
                              app::Summary& summary, const SharedFits& fits = {}) {
  const auto& [hole, h, ringing, frequency, quadratic] =
      fits.of(series, p, summary.estimated_error.value_or(0));
  summary.add("Final mass", hole.mass);
  summary.add("Final spin", hole.spin);
  if (!ringing) {
    summary.text << "No frequency is fitted: Kerr has no such mode at this mass and spin.\n";
  } else if (summarize_frequency(frequency, *ringing, hole, summary)) {
    // Other data leave too many terms of third order to tell apart.
    summarize_couplings(*ringing, quadratic, h, p.text("data.kind") == "mode" ? &h : nullptr, p,
                        summary);
  }
}

}  // namespace ringdown
