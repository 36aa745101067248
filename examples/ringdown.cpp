// A black hole, struck by a gravitational wave, rings down. The waveform is read off at null
// infinity.
#include <optional>

#include "ringdown/gauges.hpp"
#include "ringdown/keys.hpp"
#include "ringdown/summary.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"
#include "scriplus/systems/einstein/horizon.hpp"
#include "scriplus/systems/einstein/radiation.hpp"
#include "support/describe_flags.hpp"
#include "support/example.hpp"
#include "support/strain_file.hpp"
#include "support/text.hpp"

namespace {

using namespace support;
namespace einstein = scriplus::einstein;

scriplus::Compiled<double> equations(const Parameters& p) {
  const bool paper = p.text("gauge.kind") == "paper";
  if (p.real("data.spin") == 0) return paper ? ringdown::paper_gauge() : ringdown::settling_gauge();
  if (paper) {
    throw std::invalid_argument(
        "the paper's gauge is for data.spin = 0 alone; use gauge.kind=settling");
  }
  return ringdown::kerr_gauge();
}

// A row of the time series, with the names of its columns.
struct Row {
  std::vector<std::string> names;
  std::vector<double> values;

  void add(std::string name, double value) {
    names.push_back(std::move(name));
    values.push_back(value);
  }
  void add(const std::string& name, const std::array<double, 3>& vector) {
    for (int axis = 0; axis < 3; ++axis) add(name + '_' + "xyz"[axis], vector[axis]);
  }
  void add(const std::string& name, const einstein::Multipoles<double>& field, bool every_m) {
    for (int l = std::abs(field.spin()); l <= field.lmax(); ++l) {
      for (int m = every_m ? -l : 0; m <= (every_m ? l : 0); ++m) {
        const std::string mode = name + '_' + std::to_string(l) + '_' + std::to_string(m);
        add(mode + "_re", field(l, m).real());
        add(mode + "_im", field(l, m).imag());
      }
    }
  }
};

// Without l = 0 and 1, which hold the mass and the spin.
double wave_norm(const einstein::Multipoles<double>& field) {
  double sum = 0;
  for (int l = 2; l <= field.lmax(); ++l) {
    for (int m = -l; m <= l; ++m) sum += std::norm(field(l, m));
  }
  return std::sqrt(sum);
}

class Ringdown : public Simulation {
 public:
  explicit Ringdown(const Parameters& p)
      : p_(p),
        weyl_radii_(ringdown::radii(p, "output.weyl_radii")),
        hole_(equations(p), ringdown::grid(p), ringdown::pulses(p), ringdown::settings(p)) {
    if (p.boolean("output.charges")) radiation_.emplace(hole_);
    columns_ = observe().names;
  }

  // While the burst passes, the mass at scri has an error of second order in the step.
  void advance_to(double time) override {
    const double burst = p_.real("time.burst");
    for (const auto& [until, shortening] : {std::pair{burst / 2, 8}, {burst, 3}}) {
      const double start = hole_.time(), end = std::min(time, until);
      const double steps = std::ceil((end - start) / hole_.time_step() * shortening);
      for (long long k = 1; static_cast<double>(k) < steps; ++k) {
        step_to(start + (end - start) * (static_cast<double>(k) / steps));
      }
      if (end > start) step_to(end);
    }
    if (time > hole_.time()) step_to(time);
  }

  std::vector<std::string> columns() const override { return columns_; }
  std::vector<double> row() override { return observe().values; }

  std::vector<double> save() const override {
    std::vector<double> data = hole_.save();
    if (radiation_) std::ranges::copy(radiation_->save(), std::back_inserter(data));
    return data;
  }
  void restore(double time, const std::vector<double>& data) override {
    const auto integrals = radiation_ ? std::ssize(radiation_->save()) : 0;
    const auto split = data.end() - std::min(integrals, std::ssize(data));
    hole_.restore(time, {data.begin(), split});
    if (radiation_) radiation_->restore({split, data.end()});
  }

  std::vector<OutputFile> files() const override {
    return {{strain_file_name, [](const std::string& path, const TimeSeries& series) {
               write_strain_file(path, series.column("t"), strain_modes(series));
             }}};
  }

  void summarize(const TimeSeries& series, std::ostream& out) const override {
    ringdown::summarize_balance(series, out);
    ringdown::summarize_horizon(series, out);
    ringdown::summarize_ringing(series, p_.integer("data.l"), p_.integer("data.m"),
                                p_.real("data.spin"), out);
  }

 private:
  void step_to(double time) { radiation_ ? radiation_->advance_to(time) : hole_.advance_to(time); }

  Row observe() {
    Row row;
    row.add("bondi_mass", hole_.bondi_mass());
    row.add("radiated_energy", hole_.radiated_energy());
    row.add("gauge_constraint", hole_.gauge_constraint());
    row.add("reduction_constraint", hole_.reduction_constraint());
    row.add("h", hole_.strain(), true);
    row.add("frame_error", hole_.frame_error());
    if (p_.boolean("output.horizon")) add_horizon(row);

    const bool every_m = !p_.boolean("grid.axisymmetric");
    if (radiation_) {
      const einstein::Charges<double> charges = hole_.charges();
      row.add("momentum", charges.momentum);
      row.add("radiated_momentum", radiation_->total().momentum);
      row.add("angular_momentum", charges.angular_momentum);
      row.add("radiated_angular_momentum", radiation_->total().angular_momentum);
      row.add("memory", radiation_->total().memory, every_m);
    }
    if (p_.boolean("output.weyl")) {
      row.add("news", hole_.news(), every_m);
      for (int k = 0; k <= 4; ++k) row.add("psi" + std::to_string(k), hole_.weyl(k), every_m);
    }
    for (const double R : weyl_radii_) {
      for (int k = 0; k <= 4; ++k) {
        row.add("psi" + std::to_string(k) + "_R" + detail::exact(R), wave_norm(hole_.weyl(k, R)));
      }
    }
    return row;
  }

  void add_horizon(Row& row) {
    std::optional<einstein::Horizon<>> horizon;
    try {
      horizon = einstein::apparent_horizon(hole_);
    } catch (const einstein::NoHorizon&) {
      horizon.reset();  // the columns hold zeros
    }
    row.add("horizon_area", horizon ? horizon->area : 0);
    row.add("horizon_mass", horizon ? horizon->mass() : 0);
    row.add("horizon_spin", horizon ? horizon->spin() : 0);
    row.add("horizon_angular_momentum",
            horizon ? horizon->angular_momentum : std::array<double, 3>{});
  }

  Parameters p_;
  std::vector<double> weyl_radii_;
  einstein::BlackHole<> hole_;
  std::optional<einstein::Radiation<>> radiation_;
  std::vector<std::string> columns_;
};

}  // namespace

int main(int argc, char** argv) {
  const Example example{{.name = "ringdown",
                         .purpose = "A perturbed black hole, with the full Einstein equations",
                         .time_unit = "M",
                         .end = 150,
                         .output_every = 0.5},
                        ringdown::keys(),
                        describe_flags([](const Parameters& p) {
                          return Described{.system = equations(p).system,
                                           .parameters = ringdown::settings(p).parameters,
                                           .inner_radius = p.real("grid.inner_radius")};
                        })};
  return example.run(argc, argv, [](const Parameters& p) { return std::make_unique<Ringdown>(p); });
}
