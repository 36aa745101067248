#include "ringdown/summary.hpp"

#include <algorithm>
#include <iomanip>
#include <optional>
#include <ostream>

#include "support/ringdown_fit.hpp"
#include "support/strain_modes.hpp"

namespace ringdown {
namespace {

using support::TimeSeries;
using Complex = std::complex<double>;
using Series = std::vector<Complex>;

// Schwarzschild's frequencies, M omega, from l = 2 on: the fundamental, and the first overtone.
constexpr Complex fundamental[] = {
    {0.3736716844, -0.0889623157}, {0.5994432884, -0.0927030479}, {0.8091783775, -0.0941639610}};
constexpr Complex overtone[] = {
    {0.3467109969, -0.2739148753}, {0.5826438030, -0.2812981134}, {0.7966315320, -0.2843343494}};

// Kerr's fundamental frequencies of l = 2: the one that turns with the hole, and that of m = 0.
constexpr struct {
  double spin;
  Complex corotating, axisymmetric;
} kerr[] = {{0.5, {0.464123025976, -0.085638834988}, {0.383318275987, -0.087069051336}},
            {0.7, {0.532600243551, -0.080792873155}, {0.394129289658, -0.084452618815}},
            {0.9, {0.671614272132, -0.064869235876}, {0.412004466299, -0.078482695415}}};

std::optional<Complex> known_frequency(int l, int m, double spin) {
  if (spin == 0 && l - 2 < std::ssize(fundamental)) return fundamental[l - 2];
  for (const auto& entry : kerr) {
    if (l != 2 || std::abs(m) == 1 || entry.spin != std::abs(spin)) continue;
    return m == 0 ? entry.axisymmetric : entry.corotating;
  }
  return std::nullopt;
}

// The window of the amplitudes' fits, after the peak of the strain.
constexpr double window_start = 25, window_end = 75;
constexpr double longest_interval = 0.7;
constexpr int tail_degree = 6;

double last(const TimeSeries& series, const std::string& name) {
  return series.column(name).back();
}

void summarize_vector(const TimeSeries& series, const char* label, const std::string& name,
                      std::ostream& out) {
  out << label;
  double imbalance = 0;
  for (const char* axis : {"_x", "_y", "_z"}) {
    const std::vector<double> charge = series.column(name + axis);
    out << charge.back() << ' ';
    imbalance = std::hypot(
        imbalance, charge.back() + last(series, "radiated_" + name + axis) - charge.front());
  }
  out << "(balance error " << imbalance << ")\n";
}

// Of the mode of twice the frequency in (4, 2m) over the square of its parent's in (2, m).
void summarize_quadratic_mode(const std::vector<double>& times, const Series& parent,
                              const Series& child, double mass, support::Summary& summary) {
  const auto peak = std::ranges::max_element(parent, {}, [](Complex h) { return std::abs(h); });
  const double origin = times[peak - parent.begin()];
  if (origin + window_end > times.back() || times[1] - times[0] > longest_interval) return;
  const auto fit = [&](const Series& h, std::initializer_list<Complex> frequencies) {
    scriplus::ModeModel model{{}, origin + window_start, origin + window_end, origin, tail_degree};
    for (const Complex omega : frequencies) {
      model.modes.push_back({.frequency = omega / mass, .mirrored = omega.real() != 0});
    }
    return support::fit_modes(times, h, model).modes.front();
  };
  const Complex omega = fundamental[0];
  const scriplus::FittedMode linear = fit(parent, {omega, overtone[0]});
  // The child's own modes, and the parent times its overtone, its mirror and its tail.
  const scriplus::FittedMode quadratic = fit(
      child,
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

}  // namespace

void summarize_balance(const TimeSeries& series, support::Summary& summary) {
  std::ostream& out = summary.text;
  out << std::setprecision(3) << "Radiated energy     " << last(series, "radiated_energy") << '\n';
  summary.add_balance("Mass balance error", series.column("bondi_mass"),
                      series.column("radiated_energy"));
  if (!series.has("momentum_z")) return;
  summarize_vector(series, "Momentum            ", "momentum", out);
  summarize_vector(series, "Angular momentum    ", "angular_momentum", out);
  out << std::setprecision(6) << "Final h_20          " << last(series, "h_2_0_re")
      << " (memory from the flux " << last(series, "memory_2_0_re") << ")\n";
}

void summarize_horizon(const TimeSeries& series, std::ostream& out) {
  if (!series.has("horizon_area")) return;
  if (last(series, "horizon_area") == 0) {
    out << "No apparent horizon was found on the grid; choose a smaller grid.inner_radius.\n";
    return;
  }
  out << std::setprecision(10) << "Horizon mass        " << last(series, "horizon_mass")
      << " (Bondi mass " << last(series, "bondi_mass") << ")\n"
      << "Horizon spin        " << last(series, "horizon_spin") << '\n';
}

void summarize_ringing(const TimeSeries& series, int l, int m, double spin,
                       support::Summary& summary) {
  std::ostream& out = summary.text;
  const double mass = last(series, "bondi_mass");
  const std::vector<double> times = series.column("t");
  const support::StrainModes h = support::strain_modes(series);
  const auto fit = support::fit_ringdown(times, h.at({l, m}),
                                         summary.estimated_error.value_or(0) * support::peak(h));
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
  if (spin == 0 && l == 2 && h.contains({4, 2 * m})) {
    summarize_quadratic_mode(times, h.at({2, m}), h.at({4, 2 * m}), mass, summary);
  }
}

}  // namespace ringdown
