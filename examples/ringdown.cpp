// A black hole, struck by a gravitational wave, rings down. The waveform is read off at null
// infinity.
#include <iomanip>
#include <ostream>

#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"
#include "support/example.hpp"
#include "support/grid_keys.hpp"
#include "support/ringdown_fit.hpp"
#include "support/strain_file.hpp"

namespace {

using namespace support;
namespace einstein = scriplus::einstein;

// Schwarzschild's fundamental frequencies, M omega, from l = 2 on.
constexpr std::complex<double> known_frequencies[] = {
    {0.3736716844, -0.0889623157}, {0.5994432884, -0.0927030479}, {0.8091783775, -0.0941639610}};

scriplus::Compiled<double> equations(const Parameters& p) {
  return p.text("gauge.kind") == "paper" ? ringdown::paper_gauge() : ringdown::settling_gauge();
}

scriplus::Settings settings(const Parameters& p) {
  scriplus::Settings result = settings_from(p);
  result.parameters["p"] = result.parameters["q"] = p.real("gauge.p");
  return result;
}

einstein::Pulse pulse(const Parameters& p) {
  return {.l = p.integer("data.l"),
          .m = p.integer("data.m"),
          .parity = p.text("data.parity") == "odd" ? einstein::Parity::odd : einstein::Parity::even,
          .amplitude = p.real("data.amplitude")};
}

class Ringdown : public Simulation {
 public:
  explicit Ringdown(const Parameters& p)
      : pulse_(pulse(p)), hole_(equations(p), grid_from(p), {pulse_}, settings(p)) {
    for (int l = 2; l <= hole_.lmax(); ++l) {
      for (int m = -l; m <= l; ++m) modes_.emplace_back(l, m);
    }
  }

  void advance_to(double time) override { hole_.advance_to(time); }

  std::vector<std::string> columns() const override {
    std::vector<std::string> names{"bondi_mass", "radiated_energy", "gauge_constraint",
                                   "reduction_constraint"};
    for (const auto& [l, m] : modes_) {
      const auto [re, im] = strain_columns(l, m);
      names.insert(names.end(), {re, im});
    }
    return names;
  }

  std::vector<double> row() override {
    std::vector values{hole_.bondi_mass(), hole_.radiated_energy(), hole_.gauge_constraint(),
                       hole_.reduction_constraint()};
    const scriplus::Modes<double> h = hole_.strain();
    for (const auto& [l, m] : modes_) values.insert(values.end(), {h(l, m).real(), h(l, m).imag()});
    return values;
  }

  std::vector<double> save() const override { return hole_.save(); }
  void restore(double time, const std::vector<double>& data) override { hole_.restore(time, data); }

  std::vector<OutputFile> files() const override {
    return {{strain_file_name, [](const std::string& path, const TimeSeries& series) {
               write_strain_file(path, series.column("t"), strain_modes(series));
             }}};
  }

  void summarize(const TimeSeries& series, std::ostream& out) const override {
    const double mass = series.column("bondi_mass").back();
    const double radiated = series.column("radiated_energy").back();
    out << std::setprecision(3) << "Radiated energy     " << radiated << '\n'
        << "Mass balance error  " << mass + radiated - series.column("bondi_mass").front() << '\n';
    const auto fit =
        support::fit_ringdown(series.column("t"), strain_modes(series).at({pulse_.l, pulse_.m}));
    if (!fit) {
      out << "No frequency is fitted: that needs four periods of ringing, sampled at least every "
             "M.\n";
      return;
    }
    const auto print = [&](const char* label, std::complex<double> omega) {
      out << label << std::fixed << std::setprecision(8) << omega.real() << " - " << -omega.imag()
          << 'i' << std::defaultfloat << std::setprecision(2);
    };
    print("Fitted frequency    ", fit->frequency);
    out << " (error of the fit " << fit->error << ")\n";
    print("Times final mass    ", mass * fit->frequency);
    if (pulse_.l - 2 < std::ssize(known_frequencies)) {
      print("\nKnown frequency     ", known_frequencies[pulse_.l - 2]);
      out << " (difference " << std::abs(mass * fit->frequency - known_frequencies[pulse_.l - 2])
          << ')';
    }
    out << '\n';
  }

 private:
  einstein::Pulse pulse_;
  einstein::BlackHole<> hole_;
  std::vector<std::pair<int, int>> modes_;
};

Keys keys() {
  Keys keys;
  keys.integer(
      {.name = "data.l", .fallback = 2, .range = between(2, 64), .help = "l of the pulse"});
  keys.integer(
      {.name = "data.m",
       .fallback = {"2, or 0 if axisymmetric",
                    [](const Parameters& p) { return p.boolean("grid.axisymmetric") ? 0 : 2; }},
       .range = between(-64, 64),
       .help = "m of the pulse: cos(m phi), or sin(|m| phi) if negative"});
  keys.text({.name = "data.parity",
             .fallback = "even",
             .choices = {"even", "odd"},
             .help = "Parity of the pulse"});
  keys.real({.name = "data.amplitude",
             .fallback = 0.01,
             .range = between(-2, 2),
             .help = "Strength of the pulse; 0.27 radiates 1% of the mass"});
  keys.text({.name = "gauge.kind",
             .fallback = "settling",
             .choices = {"settling", "paper"},
             .help = "The paper's gauge loses the mass balance after a burst"});
  keys.real({.name = "gauge.p",
             .fallback = 5,
             .range = between(1, 16),
             .help = "The p of the ugly equations"});
  add_grid_keys(
      keys,
      {.radial = 24,
       .lmax = {"2 data.l + 2",
                [](const Parameters& p) { return std::min(2 * p.integer("data.l") + 2, 128); }},
       .inner_radius = einstein::excision_radius,
       .inner_radii = between(1, 100),
       .degrees = between(2, 128)});
  return keys;
}

}  // namespace

int main(int argc, char** argv) {
  const Example example{{.name = "ringdown",
                         .purpose = "A perturbed black hole, with the full Einstein equations",
                         .time_unit = "M",
                         .end = 150,
                         .output_every = 0.5},
                        keys()};
  return example.run(argc, argv, [](const Parameters& p) { return std::make_unique<Ringdown>(p); });
}
