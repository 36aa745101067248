// A shell of scalar field in spherical symmetry falls on a black hole, or on a regular centre,
// where it disperses or makes one. The field is read off at null infinity.
#include <iomanip>
#include <ostream>

#include "collapse/report.hpp"
#include "collapse/threshold.hpp"
#include "scriplus/app.hpp"

namespace {

using namespace scriplus::app;
using collapse::SphericalCollapse;

collapse::ScalarShell shell(const Parameters& p) {
  if (p.real("data.radius") < (2 * p.real("data.mass") + 4 * p.real("data.width")) * (1 - 1e-12)) {
    throw std::invalid_argument(
        "the shell reaches the horizon or the centre. Choose data.radius at least 4 widths beyond "
        "2 data.mass, or a smaller data.width.");
  }
  if (p.real("data.radius") > 100 * p.real("data.width")) {
    throw std::invalid_argument(
        "the shell is too thin. Choose a data.width of at least a hundredth of data.radius.");
  }
  return {.hole_mass = p.real("data.mass"),
          .amplitude = p.real("data.amplitude"),
          .radius = p.real("data.radius"),
          .width = p.real("data.width")};
}

collapse::CollapseSettings for_tolerance(const Parameters& p) {
  return collapse::CollapseSettings::for_accuracy(p.real("accuracy.tolerance"));
}

int points_per_subdomain(const Parameters& p) {
  if (!p.given("grid.radial")) return for_tolerance(p).points;
  const int subdomains = p.integer("grid.subdomains");
  return (p.integer("grid.radial") + subdomains - 1) / subdomains;
}

collapse::CollapseSettings settings(const Parameters& p) {
  const int points = points_per_subdomain(p);
  if (points < 6 || points > 64) {
    throw std::invalid_argument(
        "grid.radial must give each of grid.subdomains 6 to 64 points. Change either, or leave one "
        "out.");
  }
  return {.subdomains = p.integer("grid.subdomains"),
          .points = points,
          .tolerance = p.real("grid.tolerance"),
          .finest = p.real("grid.finest"),
          .p = p.real("gauge.p"),
          .damping = p.real("grid.damping"),
          .courant = p.real("time.courant"),
          .lapse_damping = p.real("gauge.lapse_damping"),
          .accuracy = p.real("accuracy.tolerance")};
}

class Collapse : public Evolving<SphericalCollapse> {
 public:
  explicit Collapse(const Parameters& p)
      : Evolving(collapse::equations(), shell(p), settings(p)),
        axis_(collapse::radial_axis(run.parameters().at("width"),
                                    run.has_centre() ? 0 : run.evolution().inner_radius())) {}

  void observe(Observations& row) override {
    row.add("scalar", run.scalar());
    row.add("bondi_mass", run.bondi_mass());
    row.add("radiated_energy", run.radiated_energy());
    row.add("horizon_mass", run.horizon_mass());
    row.add("compactness", run.compactness());
    row.add("peak_curvature", run.peak_curvature());
    row.add("gauge_constraint", run.gauge_constraint());
    row.add("radial_points", run.evolution().radii());
  }

  std::vector<double> profile() override {
    const auto values = run.evolution().evaluate(scriplus::R * scriplus::einstein::chi);
    return axis_.sample(run.evolution(), std::span(values.data(), values.size()));
  }
  Figures figures(const TimeSeries& series) const override {
    return collapse::figures(series, axis_);
  }

  void summarize(const TimeSeries& series, Summary& summary) const override {
    std::ostream& out = summary.text;
    const std::vector<double> mass = series.numbers("bondi_mass");
    const double radiated = series.numbers("radiated_energy").back();
    const double horizon = series.numbers("horizon_mass").back();
    out << std::setprecision(9) << "Initial Bondi mass  " << mass.front() << '\n'
        << "Final Bondi mass    " << mass.back() << '\n';
    if (horizon > 0) {
      out << "Horizon mass        " << horizon << '\n';
    } else {
      out << "There is no horizon.\n";
    }
    out << "Radiated energy     " << radiated << '\n';
    summary.add_balance("Mass balance error", mass, series.numbers("radiated_energy"));
  }

 private:
  RadialAxis axis_;
};

// Around a hole, defaults are multiples of its mass.
Default<double> scaled(const std::string& description, double with_hole, double with_centre) {
  return {description, [=](const Parameters& p) {
            return p.real("data.mass") > 0 ? with_hole * p.real("data.mass") : with_centre;
          }};
}

double default_tail(const Parameters& p) {
  if (!p.given("grid.radial")) return for_tolerance(p).tolerance;
  return std::max(std::pow(10, -2 - points_per_subdomain(p) / 4.0), 1e-11);
}

Keys keys() {
  Keys keys;
  keys.real({.name = "data.mass",
             .fallback = 1,
             .range = between(0, 1000),
             .help = "Initial mass of the black hole; 0 gives a regular centre"});
  keys.real({.name = "data.amplitude",
             .fallback = 0.01,
             .range = between(-1, 1),
             .help = "Peak of the field; around a regular centre it collapses above 0.0459"});
  keys.real({.name = "data.width",
             .fallback = scaled("2 data.mass, or 1 with no hole", 2, 1),
             .range = above(0),
             .help = "Width of the Gaussian shell"});
  keys.real({.name = "data.radius",
             .fallback = {"2 data.mass + 5 data.width",
                          [](const Parameters& p) {
                            return 2 * p.real("data.mass") + 5 * p.real("data.width");
                          }},
             .range = above(0),
             .help = "Radius of the shell"});
  keys.real({.name = "gauge.p",
             .fallback = 5,
             .range = between(1, 16),
             .help = "The p of the ugly equations"});
  keys.real({.name = "gauge.lapse_damping",
             .fallback = collapse::CollapseSettings{}.lapse_damping,
             .range = between(0, 100),
             .help = "Keeps the lapse from collapsing near a regular centre"});
  add_tolerance_key(keys);
  keys.integer({.name = "grid.radial",
                .fallback = Default<int>(144).automatic(),
                .range = between(16, 4096),
                .help = "Radial points in all, before any subdomain is split"});
  keys.integer({.name = "grid.subdomains",
                .fallback = {"6, or as many as keep 8 to 32 points of a given grid.radial in each",
                             [](const Parameters& p) {
                               const int radial = p.integer("grid.radial");
                               return std::clamp(6, (radial + 31) / 32, radial / 8);
                             }},
                .range = between(2, SphericalCollapse::most_subdomains),
                .help = "Radial subdomains at first, which share the points equally"});
  keys.real({.name = "grid.tolerance",
             .fallback =
                 Default<double>("", default_tail)
                     .automatic(
                         "chosen for accuracy.tolerance, or for the points of a given grid.radial"),
             .range = between(1e-12, 1),
             .help = "A subdomain with a larger spectral tail is halved"});
  keys.real({.name = "grid.finest",
             .fallback = collapse::CollapseSettings{}.finest,
             .range = between(0.001, 1),
             .help = "A subdomain narrower than this part of its radius is not halved"});
  keys.real({.name = "grid.damping",
             .fallback = 1,
             .range = between(0.1, 100),
             .help = "Rate at which the reduction constraints are damped"});
  keys.real({.name = "time.courant",
             .fallback = 1,
             .range = between(0.001, 1),
             .help = "The time step over the largest stable one"});
  keys.real({.name = "threshold.precision",
             .fallback = 1e-7,
             .range = between(1e-12, 3e-6),
             .help = "Relative width at which --threshold stops bisecting",
             .physical = false});
  return keys;
}

Described described(const Parameters& p) {
  SphericalCollapse run(collapse::equations(), shell(p), settings(p));
  return {.system = collapse::equations().system,
          .parameters = run.parameters(),
          .inner_radius = run.evolution().inner_radius()};
}

void threshold(const Parameters& p, std::ostream& out) {
  collapse::CollapseSettings plain = settings(p);
  plain.accuracy = 0;  // the search needs no signal at scri
  collapse::report_threshold(shell(p), plain, p.real("threshold.precision"), out);
}

Demand demand(const Parameters& p) {
  return {.memory = 6e7,
          .state = 47.0 * p.integer("grid.radial"),
          .columns = 9,
          .caveat = "The grid follows the solution, and a collapse takes several times as long.\n"};
}

}  // namespace

int main(int argc, char** argv) {
  const Program program{
      .about = {.name = "collapse",
                .purpose = "A scalar shell in spherical symmetry, through horizon formation",
                .end = scaled("200 data.mass, or 100 with no hole", 200, 100),
                .output_every = scaled("data.mass / 2, or 0.1 with no hole", 0.5, 0.1)},
      .keys = keys(),
      .simulation = [](const Parameters& p) { return std::make_unique<Collapse>(p); },
      .described = described,
      .flags = {{"--threshold", "Bisect to the threshold of collapse, and fit its exponent",
                 threshold}},
      .demand = demand};
  return program.run(argc, argv);
}
