// A shell of scalar field or of gravitational waves falls on a black hole, or on a regular centre,
// where it disperses or makes one. The fields are read off at null infinity.
#include <ostream>

#include "collapse/keys.hpp"
#include "collapse/radiated.hpp"
#include "collapse/report.hpp"
#include "collapse/summary.hpp"
#include "collapse/threshold.hpp"
#include "collapse/units.hpp"
#include "ringdown/mode_on_nodes.hpp"
#include "scriplus/app.hpp"
#include "scriplus/systems/einstein/collapse/collapse.hpp"
#include "scriplus/systems/einstein/scri/waveform_files.hpp"

namespace {

using namespace scriplus::app;
using collapse::is_spherical, collapse::settings, collapse::shells;
namespace einstein = scriplus::einstein;

// What runs with and without spherical symmetry share.
template <class Run>
class Falling : public Evolving<Run> {
 public:
  Falling(scriplus::Compiled<double> equations, const auto& data, const Parameters& p)
      : Evolving<Run>(equations, data, settings(p)),
        axis_(collapse::radial_axis(run.parameters().at("width"),
                                    run.has_centre() ? 0 : run.evolution().inner_radius())),
        system_(equations.system) {}

  Described described() {
    return {.system = system_,
            .parameters = run.parameters(),
            .inner_radius = run.evolution().inner_radius()};
  }

 protected:
  using Evolving<Run>::run;

  void add_numbers(Observations& row, double horizon_mass) {
    row.add("scalar", run.scalar());
    row.add("bondi_mass", run.bondi_mass());
    row.add("radiated_energy", run.radiated_energy());
    row.add("horizon_mass", horizon_mass);
    row.add("compactness", run.compactness());
    row.add("peak_curvature", run.peak_curvature());
    row.add("gauge_constraint", run.gauge_constraint());
    row.add("radial_points", run.evolution().radii());
  }

  RadialAxis axis_;

 private:
  const scriplus::System* system_;
};

class Spherical : public Falling<einstein::SphericalCollapse> {
 public:
  explicit Spherical(const Parameters& p) : Falling(collapse::equations(), shells(p).scalar, p) {
    if (p.given("data.deformation") || (p.integer("data.l") == 2 && p.integer("data.m") == 0))
      return;
    run.evolution().warn("round",
                         "data.l and data.m do nothing to a round shell; give a data.deformation "
                         "too, or data.field=gravity");
  }

  void observe(Observations& row) override { add_numbers(row, run.horizon_mass()); }

  std::vector<double> profile() override {
    const auto values = run.evolution().evaluate(scriplus::R * einstein::chi);
    return axis_.sample(run.evolution(), std::span(values.data(), values.size()));
  }
  Figures figures(const TimeSeries& series) const override {
    return collapse::figures(series, axis_);
  }
  void summarize(const TimeSeries& series, Summary& summary) const override {
    collapse::summarize_masses(series, summary);
  }
};

class Shaped : public Falling<einstein::Collapse> {
 public:
  explicit Shaped(const Parameters& p)
      : Falling(collapse::centre_equations(), shells(p), p),
        p_(p),
        radiated_(p.integer("output.lmax")) {}

  void advance_to(double time) override {
    while (run.time() < time) {
      run.step(time);
      radiated_.follow(run.evolution());
    }
  }

  void observe(Observations& row) override {
    einstein::Spacetime<>& spacetime = run.evolution();
    const std::optional<einstein::Horizon<>> horizon = run.horizon();
    if (horizon && horizon->residual > 0.03) {  // the area's error is about its square
      spacetime.warn("horizon shape", "at t = " + rounded(run.time(), 4) +
                                          " the horizon's shape is not resolved, so its mass may "
                                          "be off by 1e-3 then; raise grid.lmax");
    }
    add_numbers(row, horizon ? horizon->mass() : 0);
    row.add("lmax", spacetime.lmax());
    row.add("frame_error", spacetime.frame_error());
    row.add("horizon_area", horizon ? horizon->area : 0);
    row.add("horizon_spin", horizon ? horizon->spin() : 0);
    row.add("horizon_angular_momentum",
            horizon ? horizon->angular_momentum : std::array<double, 3>{});

    row.add("h", spacetime.strain(), Kept{.lmax = row.kept().lmax, .every_m = true});
    if (collapse::has_scalar(p_)) row.add("chi", spacetime.at_scri(einstein::chi));
    const einstein::Flux<double> radiated = radiated_.total(spacetime);
    row.add("memory", radiated.memory);
    if (p_.boolean("output.charges")) {
      const einstein::Charges<double> charges = spacetime.charges();
      row.add("momentum", charges.momentum);
      row.add("radiated_momentum", radiated.momentum);
      row.add("angular_momentum", charges.angular_momentum);
      row.add("radiated_angular_momentum", radiated.angular_momentum);
    }
    if (!p_.boolean("output.weyl")) return row.add("psi4", spacetime.psi4_from_news());
    row.add("news", spacetime.news());
    for (int k = 0; k <= 4; ++k) row.add("psi" + std::to_string(k), spacetime.weyl(k));
  }

  std::vector<double> save() const override {
    std::vector<double> data = run.save();
    radiated_.append_to(data);
    return data;
  }
  void restore(double time, const std::vector<double>& data) override {
    std::vector<double> rest = data;
    radiated_.take_from(rest);
    run.restore(time, rest);
  }

  // Their readers take the mass to be 1.
  std::vector<OutputFile> files() const override {
    std::vector<OutputFile> files = einstein::waveform_files(p_.boolean("output.weyl"));
    for (OutputFile& file : files) {
      file.write = [write = file.write](const std::string& path, const TimeSeries& series,
                                        const std::string& parameters) {
        write(path, collapse::waveform_in_units_of(collapse::mass_unit(series), series),
              parameters);
      };
    }
    return files;
  }

  std::vector<double> profile() override {
    const collapse::OwnMode own(p_);
    return axis_.sample(run.evolution(),
                        ringdown::mode_on_nodes(run.evolution(), scriplus::R * einstein::J, own.l,
                                                own.m, own.is_real));
  }
  Figures figures(const TimeSeries& series) const override {
    return collapse::figures(series, axis_, collapse::OwnMode(p_));
  }
  void summarize(const TimeSeries& series, Summary& summary) const override {
    collapse::summarize_masses(series, summary);
    collapse::warn_of_missing_horizon(series, !run.has_centre(), summary);
    collapse::summarize_waves(series, summary);
    collapse::summarize_ringing(series, summary);
    if (collapse::has_scalar(p_) || p_.real("data.mass") == 0) return;
    collapse::warn_of_absorption(
        series, std::abs(p_.real("data.amplitude")) * p_.real("data.width"), summary);
  }

 private:
  Parameters p_;
  collapse::Radiated radiated_;
};

std::unique_ptr<Simulation> simulation(const Parameters& p) {
  if (is_spherical(p)) return std::make_unique<Spherical>(p);
  try {
    return std::make_unique<Shaped>(p);
  } catch (const scriplus::detail::shells::Unsolvable& refusal) {
    throw std::invalid_argument(
        refusal.what() +
        std::string(". The keys are data.amplitude, data.deformation and data.radius."));
  }
}

Described described(const Parameters& p) {
  return is_spherical(p) ? Spherical(p).described() : Shaped(p).described();
}

void threshold(const Parameters& p, std::ostream& out) {
  collapse::require(is_spherical(p),
                    "--threshold is for spherical symmetry. Leave out data.field, "
                    "data.deformation and grid.lmax.");
  einstein::CollapseSettings plain = settings(p);
  plain.accuracy = 0;  // the search needs no signal at scri
  collapse::report_threshold(shells(p).scalar, plain, p.real("threshold.precision"), out);
}

Demand demand(const Parameters& p) {
  Demand demand{
      .memory = 6e7,
      .state = 47.0 * p.integer("grid.radial"),
      .columns = 9,
      .caveat = "The grid follows the solution, and a collapse takes several times as long.\n"};
  if (is_spherical(p)) return demand;
  const auto modes = [&](const char* lmax, bool every_m) {
    return std::pow(p.integer(lmax) + 1, every_m ? 2 : 1);
  };
  // Twelve fields of five planes each, and nearly as many for the run that estimates the error.
  const bool every_m = !p.boolean("grid.axisymmetric"), weyl = p.boolean("output.weyl");
  demand.state = 2 * 12 * 5 * modes("grid.lmax", every_m) * p.integer("grid.radial");
  demand.memory += 13 * sizeof(double) * demand.state;
  const double strain = 2 * modes("output.lmax", true);
  demand.columns = 28 + strain + 2 * modes("output.lmax", every_m) * (weyl ? 7 : 3);
  const double rows = p.real("time.end") / p.real("output.every") + 1;
  demand.files = sizeof(double) * rows * strain * (3 * 1.5 + (weyl ? 8 : 0));
  return demand;
}

}  // namespace

int main(int argc, char** argv) {
  using collapse::scaled;
  const Program program{
      .about = {.name = "collapse",
                .purpose =
                    "A shell of scalar field or of gravitational waves, through horizon formation",
                .end = scaled("200 data.mass, or 100 with no hole", 200, 100),
                .output_every = scaled("data.mass / 2, or 0.1 with no hole", 0.5, 0.1)},
      .keys = collapse::keys(),
      .simulation = simulation,
      .described = described,
      .flags = {{"--threshold", "Bisect to the threshold of collapse, and fit its exponent",
                 threshold}},
      .demand = demand};
  return program.run(argc, argv);
}
