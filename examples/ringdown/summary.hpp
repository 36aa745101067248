// The closing lines of the ringdown example.
#pragma once

#include <algorithm>
#include <iomanip>
#include <optional>
#include <ostream>

#include "scriplus/app.hpp"
#include "scriplus/app/fits/ringing.hpp"

namespace ringdown {

namespace app = scriplus::app;

using app::TimeSeries;
using Complex = std::complex<double>;

// Schwarzschild's frequencies, M omega, from l = 2 on: the fundamental, and the first overtone.
inline constexpr Complex fundamental[] = {
    {0.3736716844, -0.0889623157}, {0.5994432884, -0.0927030479}, {0.8091783775, -0.0941639610}};
inline constexpr Complex overtone[] = {
    {0.3467109969, -0.2739148753}, {0.5826438030, -0.2812981134}, {0.7966315320, -0.2843343494}};

// Kerr's fundamental frequencies of l = 2: the one that turns with the hole, and that of m = 0.
inline constexpr struct KerrModes {
  double spin;
  Complex corotating, axisymmetric;
} kerr[] = {{0.5, {0.464123025976, -0.085638834988}, {0.383318275987, -0.087069051336}},
            {0.7, {0.532600243551, -0.080792873155}, {0.394129289658, -0.084452618815}},
            {0.9, {0.671614272132, -0.064869235876}, {0.412004466299, -0.078482695415}}};

inline std::optional<Complex> known_frequency(int l, int m, double spin) {
  if (spin == 0 && l - 2 < std::ssize(fundamental)) return fundamental[l - 2];
  for (const auto& entry : kerr) {
    if (l != 2 || std::abs(m) == 1 || entry.spin != std::abs(spin)) continue;
    return m == 0 ? entry.axisymmetric : entry.corotating;
  }
  return std::nullopt;
}

// The window of the amplitudes' fits, after the peak of the strain.
inline constexpr double window_start = 25, window_end = 75;
inline constexpr double longest_interval = 0.7;
inline constexpr int tail_degree = 6;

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

// Of the mode of twice the frequency in (4, 2m) over the square of its parent's in (2, m).
inline void summarize_quadratic_mode(const app::ModeSeries& strain, int m, double mass,
                                     app::Summary& summary) {
  const std::vector<double>& times = strain.times;
  const std::vector<Complex>& parent = strain(2, m);
  const auto peak = std::ranges::max_element(parent, {}, [](Complex h) { return std::abs(h); });
  const double origin = times[peak - parent.begin()];
  if (origin + window_end > times.back() || times[1] - times[0] > longest_interval) return;
  const auto fit = [&](int l, int order, std::initializer_list<Complex> frequencies) {
    scriplus::ModeModel model{{}, origin + window_start, origin + window_end, origin, tail_degree};
    for (const Complex omega : frequencies) {
      model.modes.push_back({.frequency = omega / mass, .mirrored = omega.real() != 0});
    }
    return app::fit_model(strain, l, order, model).modes.front();
  };
  const Complex omega = fundamental[0];
  const scriplus::FittedMode linear = fit(2, m, {omega, overtone[0]});
  // The child's own modes, and the parent times its overtone, its mirror and its tail.
  const scriplus::FittedMode quadratic = fit(
      4, 2 * m,
      {2.0 * omega, fundamental[2], overtone[2], omega + overtone[0], omega - conj(omega), omega});
  const Complex ratio = mass * quadratic.amplitude / (linear.amplitude * linear.amplitude);
  const double error = quadratic.amplitude_error / std::abs(quadratic.amplitude) +
                       2 * linear.amplitude_error / std::abs(linear.amplitude);
  if (!(error < 0.2)) return;
  summary.numbers.push_back({"quadratic_ratio", {std::abs(ratio), std::arg(ratio)}});
  summary.text << std::fixed << std::setprecision(5) << "Quadratic mode      " << std::abs(ratio)
               << " at phase " << std::arg(ratio) << std::defaultfloat << std::setprecision(2)
               << " (relative error of the fit " << error << ")\n";
}

// Energy, and with the columns of output.charges also recoil and memory.
inline void summarize_balance(const TimeSeries& series, app::Summary& summary) {
  std::ostream& out = summary.text;
  out << std::setprecision(3) << "Radiated energy     " << last(series, "radiated_energy") << '\n';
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

// The ringing of mode (l, m), and without spin the quadratic mode that it drives.
inline void summarize_ringing(const TimeSeries& series, int l, int m, double spin,
                              app::Summary& summary) {
  std::ostream& out = summary.text;
  const double mass = last(series, "bondi_mass");
  const app::ModeSeries h = series.modes("h");
  const auto fit = app::fit_frequency(h, l, m, summary.estimated_error.value_or(0) * h.peak());
  if (!fit) {
    out << "No frequency is fitted: that needs four periods of ringing well above the error, "
           "sampled at least every M.\n";
    return;
  }
  const auto print = [&](const char* label, Complex omega) {
    out << label << std::fixed << std::setprecision(8) << omega.real() << " - " << -omega.imag()
        << 'i' << std::defaultfloat << std::setprecision(2);
  };
  summary.numbers.push_back({"frequency", {fit->frequency.real(), fit->frequency.imag()}});
  print("Fitted frequency    ", fit->frequency);
  out << " (error of the fit " << fit->error << ")\n";
  print("Times final mass    ", mass * fit->frequency);
  if (const std::optional<Complex> known = known_frequency(l, m, spin)) {
    print("\nKnown frequency     ", *known);
    out << " (difference " << std::abs(mass * fit->frequency - *known) << ')';
  }
  out << '\n';
  if (spin == 0 && l == 2 && h.has(4, 2 * m)) {
    summarize_quadratic_mode(h, m, mass, summary);
  }
}

}  // namespace ringdown
