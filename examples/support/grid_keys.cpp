#include "support/grid_keys.hpp"

#include <cmath>

#include "scriplus/simd/pack.hpp"
#include "support/ranks.hpp"

namespace support {

void add_grid_keys(Keys& keys, const GridDefaults& defaults) {
  keys.integer({.name = "grid.radial",
                .fallback = defaults.radial,
                .range = between(4, scriplus::detail::max_radial_points),
                .help = "Radial points in all"});
  keys.integer({.name = "grid.lmax",
                .fallback = defaults.lmax,
                .range = defaults.degrees,
                .help = "Highest l"});
  keys.boolean({.name = "grid.axisymmetric", .fallback = false, .help = "Keep m = 0 alone"});
  keys.real({.name = "grid.inner_radius",
             .fallback = defaults.inner_radius,
             .range = defaults.inner_radii,
             .unit = defaults.length_unit,
             .help = "Where the grid ends inside"});
  keys.integer({.name = "grid.subdomains",
                .fallback = 1,
                .range = between(1, 1000),
                .help = "Radial subdomains, which share the points equally"});
  keys.text({.name = "grid.scheme",
             .fallback = "gauss",
             .choices = {"gauss", "lobatto", "finite_difference"},
             .help = "The radial scheme; the last two have a point on scri"});
  keys.integer({.name = "grid.order",
                .fallback = 6,
                .range = between(2, 6),
                .help = "Order of finite differences: 2, 4 or 6"});
  keys.real({.name = "grid.dissipation",
             .fallback = scriplus::Grid{}.dissipation,
             .range = between(0, 10),
             .help = "Strength of the dissipation of finite differences"});
  keys.real({.name = "grid.damping",
             .fallback = 1,
             .range = between(0, 100),
             .unit = defaults.length_unit.empty() ? "" : "1/" + defaults.length_unit,
             .help = "Rate at which the reduction constraints are damped"});
  keys.real({.name = "time.courant",
             .fallback = defaults.courant,
             .range = between(0.001, 1),
             .help = "The time step over the one that the library chooses"});
  keys.text({.name = "time.integrator",
             .fallback = "automatic",
             .choices = {"automatic", "runge_kutta", "exponential"},
             .help = "The exponential method takes longer steps around an excised hole"});
}

scriplus::Grid grid_from(const Parameters& parameters) {
  using scriplus::Scheme;
  const std::string scheme = parameters.text("grid.scheme");
  return {.radial = parameters.integer("grid.radial"),
          .lmax = parameters.integer("grid.lmax"),
          .axisymmetric = parameters.boolean("grid.axisymmetric"),
          .inner_radius = parameters.real("grid.inner_radius"),
          .scheme = scheme == "gauss"     ? Scheme::gauss
                    : scheme == "lobatto" ? Scheme::lobatto
                                          : Scheme::finite_difference,
          .subdomains = parameters.integer("grid.subdomains"),
          .order = parameters.integer("grid.order"),
          .dissipation = parameters.real("grid.dissipation")};
}

scriplus::Settings settings_from(const Parameters& parameters) {
  using scriplus::Integrator;
  const std::string integrator = parameters.text("time.integrator");
  return {.parameters = {{"damping", parameters.real("grid.damping")}},
          .courant = parameters.real("time.courant"),
          .threads = parameters.integer("run.threads"),
          .integrator = integrator == "automatic"     ? Integrator::automatic
                        : integrator == "exponential" ? Integrator::exponential
                                                      : Integrator::runge_kutta,
          .ranks = world()};
}

double grid_points(const Parameters& parameters) {
  const scriplus::Grid grid = grid_from(parameters);
  const int rings = 3 * grid.lmax / 2 + 1, longitudes = grid.axisymmetric ? 1 : 3 * grid.lmax + 1;
  return 1.0 * rings * longitudes * grid.radial;
}

Demand grid_demand(const Parameters& parameters, int fields, int probe_lmax) {
  constexpr double planes_per_field = 5, program = 3e7, copies_of_state = 9;
  const scriplus::Grid grid = grid_from(parameters);
  const double modes = std::pow(grid.lmax + 1, grid.axisymmetric ? 1 : 2);
  const double padding = 1.0 * scriplus::detail::padded<double>(grid.radial) / grid.radial;
  Demand demand{.state = planes_per_field * fields * modes * grid.radial};
  demand.memory = program + copies_of_state * sizeof(double) * demand.state * padding;
  // The transforms' share of a step grows with lmax.
  demand.work = grid_points(parameters) * padding * (1 + grid.lmax / 16.0);

  // Finite differences have a step in proportion to their spacing, and may have very many points.
  constexpr int most_differences = 256;
  if (grid.scheme == scriplus::Scheme::finite_difference && grid.subdomains == 1 &&
      grid.radial > most_differences) {
    demand.timing_probe.push_back("grid.radial=" + std::to_string(most_differences));
    demand.step_ratio = 1.0 * most_differences / grid.radial;
  }
  if (grid.axisymmetric || grid.lmax <= probe_lmax) return demand;
  // The step depends on l and not on m.
  demand.step_probe = demand.timing_probe;
  demand.step_probe.insert(demand.step_probe.end(), {"grid.axisymmetric=true", "data.m=0"});
  demand.timing_probe.push_back("grid.lmax=" + std::to_string(probe_lmax));
  return demand;
}

}  // namespace support
