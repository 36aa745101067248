// The keys of the grid and of the time step, and what they stand for.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "scriplus/app/base/world.hpp"
#include "scriplus/app/parameters/demand.hpp"
#include "scriplus/app/parameters/keys.hpp"
#include "scriplus/app/parameters/lists.hpp"
#include "scriplus/grid/grid.hpp"
#include "scriplus/simd/pack.hpp"

namespace scriplus::app {

// The defaults of those keys. The tolerance chooses the points and lmax unless they have one.
struct GridDefaults {
  Default<int> radial = Default<int>(Grid{}.radial).automatic();
  Default<int> lmax = Default<int>(2).automatic();
  Default<bool> axisymmetric = false;
  Default<double> inner_radius = 1;  // 0 for a map that includes the origin
  Default<std::string> interfaces =
      Default<std::string>("").automatic("chosen for accuracy.tolerance; none with grid.radial");
  double tolerance = 1e-6;
  Range inner_radii = at_least(0);
  Range degrees = between(0, 128);
  std::string length_unit{};
  std::optional<Default<double>> tolerance_rule{};  // in place of `tolerance`
};

// The default of data.l, where data.m follows it.
inline Default<int> degree_for_order() {
  return {"2, or |data.m| if that is more", [](const Parameters& p) {
            // data.m has a value at this stage only if the user gave one.
            return p.has("data.m") ? std::max(2, std::abs(p.integer("data.m"))) : 2;
          }};
}

// The default of data.m, which follows it.
inline Default<int> order_for_degree() {
  return {"data.l up to 2, or 0 if axisymmetric", [](const Parameters& p) {
            const bool has_no_m = p.has("grid.axisymmetric") && p.boolean("grid.axisymmetric");
            return has_no_m ? 0 : std::min(2, p.integer("data.l"));
          }};
}

inline void add_tolerance_key(Keys& keys, double tolerance = GridDefaults{}.tolerance,
                              const std::optional<Default<double>>& rule = {}) {
  keys.real({.name = "accuracy.tolerance",
             .fallback = rule ? rule->automatic(rule->description)
                              : Default<double>(tolerance).automatic(exact(tolerance)),
             .range = between(1e-12, 0.1),
             .help =
                 "The error allowed in the signal at scri, over its peak. It chooses what is not "
                 "given of the grid and the steps"});
}

inline void add_symmetry_key(Keys& keys) {
  keys.text(
      {.name = "grid.symmetry",
       .fallback = "automatic",
       .choices = {"automatic", "none"},
       .help = "Whether to save the work that symmetries of the data and the equations allow"});
}
inline Symmetries symmetry_from(const Parameters& parameters) {
  return parameters.text("grid.symmetry") == "none" ? Symmetries::none : Symmetries::automatic;
}

// With those two.
inline void add_grid_keys(Keys& keys, const GridDefaults& defaults) {
  add_tolerance_key(keys, defaults.tolerance, defaults.tolerance_rule);
  keys.integer({.name = "grid.radial",
                .fallback = defaults.radial,
                .range = between(4, scriplus::detail::max_radial_points),
                .help = "Radial points in all"});
  keys.integer({.name = "grid.lmax",
                .fallback = defaults.lmax,
                .range = defaults.degrees,
                .help = "Highest l"});
  keys.boolean(
      {.name = "grid.axisymmetric", .fallback = defaults.axisymmetric, .help = "Keep m = 0 alone"});
  add_symmetry_key(keys);
  keys.real({.name = "grid.inner_radius",
             .fallback = defaults.inner_radius,
             .range = defaults.inner_radii,
             .unit = defaults.length_unit,
             .help = "Where the grid ends inside"});
  keys.integer(
      {.name = "grid.subdomains",
       .fallback = Default<int>(1).automatic("chosen for accuracy.tolerance; 1 with grid.radial"),
       .range = between(1, 1000),
       .help = "Radial subdomains, of equal length; they share a given grid.radial equally"});
  keys.text({.name = "grid.interfaces",
             .fallback = defaults.interfaces,
             .unit = defaults.length_unit,
             .help = "Radii at which subdomains meet, as 10,100"});
  keys.text({.name = "grid.subdomain_lmax",
             .fallback = "",
             .help = "Highest l of each subdomain from the inside outwards, as 16,10; the highest "
                     "of them must be grid.lmax"});
  keys.text({.name = "grid.scheme",
             .fallback = "gauss",
             .choices = {"gauss", "lobatto", "finite_difference"},
             .help = "The radial scheme; the last two have a point on scri"});
  keys.integer({.name = "grid.order",
                .fallback = 6,
                .range = between(2, 6),
                .help = "Order of finite differences: 2, 4 or 6"});
  keys.real({.name = "grid.dissipation",
             .fallback = Grid{}.dissipation,
             .range = between(0, 10),
             .help = "Strength of the dissipation of finite differences"});
  keys.real({.name = "grid.damping",
             .fallback = 1,
             .range = between(0, 100),
             .unit = defaults.length_unit.empty() ? "" : "1/" + defaults.length_unit,
             .help = "Rate at which the reduction constraints are damped"});
  keys.real({.name = "time.courant",
             .fallback = Default<double>(1).automatic("the step is chosen for accuracy.tolerance"),
             .range = between(0.001, 1),
             .help = "A fixed time step, over the one that suits the grid"});
  keys.text({.name = "time.integrator",
             .fallback = "automatic",
             .choices = {"automatic", "runge_kutta", "exponential", "implicit"},
             .help = "The exponential method suits an excised hole, and the implicit one fine "
                     "grids on flat space"});
}

namespace detail {

inline std::vector<int> subdomain_lmax(const Parameters& parameters, std::size_t subdomains) {
  const std::string key = "grid.subdomain_lmax";
  std::vector<int> degrees;
  for (const std::string& item : items(parameters, key)) {
    const int lmax = degrees.emplace_back(number_in<int>(item).value_or(0));
    if (lmax >= 2 && lmax <= 128) continue;
    throw std::invalid_argument(key + " cannot hold " + quote(item) +
                                ". Give integers from 2 to 128, as 16,10.");
  }
  if (degrees.empty()) return degrees;
  if (degrees.size() != subdomains) {
    throw std::invalid_argument(key + " has " + std::to_string(degrees.size()) +
                                " entries, but grid.subdomains or grid.interfaces make " +
                                std::to_string(subdomains) + ". Give one for each subdomain.");
  }
  const int highest = std::ranges::max(degrees);
  if (parameters.is_automatic("grid.lmax") || parameters.integer("grid.lmax") != highest) {
    throw std::invalid_argument(key +
                                " needs the highest of its entries as grid.lmax. Give grid.lmax=" +
                                std::to_string(highest) + '.');
  }
  return degrees;
}

}  // namespace detail

inline Grid grid_from(const Parameters& parameters) {
  const std::string scheme = parameters.text("grid.scheme");
  const int radial = parameters.integer("grid.radial"),
            subdomains = parameters.integer("grid.subdomains");
  if (!parameters.is_automatic("grid.radial") && radial < 2 * subdomains) {
    throw std::invalid_argument(
        "grid.radial must give each of grid.subdomains at least 2 points. Raise the first, or "
        "lower the second.");
  }
  const std::vector<double> interfaces = radii(parameters, "grid.interfaces");
  if (!interfaces.empty() && subdomains != 1) {
    throw std::invalid_argument("give grid.subdomains or grid.interfaces, and not both.");
  }
  if (parameters.integer("grid.order") % 2 != 0 && scheme == "finite_difference") {
    throw std::invalid_argument("grid.order must be 2, 4 or 6.");
  }
  return {.radial = parameters.is_automatic("grid.radial") ? Grid{}.radial : radial,
          .lmax = parameters.integer("grid.lmax"),
          .axisymmetric = parameters.boolean("grid.axisymmetric"),
          .inner_radius = parameters.real("grid.inner_radius"),
          .scheme = scheme == "gauss"     ? Scheme::gauss
                    : scheme == "lobatto" ? Scheme::lobatto
                                          : Scheme::finite_difference,
          .subdomains = subdomains,
          .interfaces = interfaces,
          .order = parameters.integer("grid.order"),
          .dissipation = parameters.real("grid.dissipation"),
          .subdomain_lmax = detail::subdomain_lmax(parameters, interfaces.size() + subdomains)};
}

// With the tolerance and what it must keep, the step, the threads and the damping. A program adds
// its system's own parameters.
inline Settings settings_from(const Parameters& parameters) {
  const std::string integrator = parameters.text("time.integrator");
  return {.parameters = {{"damping", parameters.real("grid.damping")}},
          .courant = parameters.real("time.courant"),
          .threads = parameters.integer("run.threads"),
          .integrator = integrator == "automatic"     ? Integrator::automatic
                        : integrator == "exponential" ? Integrator::exponential
                        : integrator == "implicit"    ? Integrator::implicit
                                                      : Integrator::runge_kutta,
          .ranks = detail::world.ranks,
          .tolerance = parameters.real("accuracy.tolerance"),
          .keep = {.radial = !parameters.is_automatic("grid.radial"),
                   .subdomains = parameters.given("grid.subdomains") ||
                                 !parameters.text("grid.interfaces").empty(),
                   .lmax = !parameters.is_automatic("grid.lmax"),
                   .inner_radius = parameters.given("grid.inner_radius"),
                   // With finite differences, any stable step is more accurate than the grid.
                   .time_step = parameters.given("time.courant") ||
                                parameters.text("grid.scheme") == "finite_difference"},
          .symmetry = symmetry_from(parameters),
          .decompose = true};
}

// The points of the sphere, times the radii.
inline double grid_points(const Parameters& parameters) {
  const Grid grid = grid_from(parameters);
  const int rings = 3 * grid.lmax / 2 + 1, longitudes = grid.axisymmetric ? 1 : 3 * grid.lmax + 1;
  return 1.0 * rings * longitudes * grid.radial;
}

// Of an evolution of so many real fields on this grid. Its timing probe has `probe_lmax` at most.
inline Demand grid_demand(const Parameters& parameters, int fields, int probe_lmax) {
  constexpr double planes_per_field = 5, program = 3e7, copies_of_state = 13;
  const Grid grid = grid_from(parameters);
  const double modes = std::pow(grid.lmax + 1, grid.axisymmetric ? 1 : 2);
  const double padding = 1.0 * scriplus::detail::padded<double>(grid.radial) / grid.radial;
  Demand demand{.state = planes_per_field * fields * modes * grid.radial};
  // The companion that estimates the error has fewer radii, and two more degrees.
  demand.state *=
      1 + 0.86 * std::pow((grid.lmax + 3.0) / (grid.lmax + 1), grid.axisymmetric ? 1 : 2);
  // Ranks divide the copies. The first of them holds a whole one while it writes a checkpoint.
  const int ranks = detail::world.ranks.size;
  demand.memory = program + (copies_of_state * padding / ranks + (ranks > 1 ? 1 : 0)) *
                                sizeof(double) * demand.state;
  if (parameters.is_automatic("grid.radial") || parameters.is_automatic("grid.lmax") ||
      !parameters.given("time.courant")) {
    demand.caveat =
        "The grid or the step follows the solution, so these hold for its start alone.\n";
  }
  // The transforms' share of a step grows with lmax.
  demand.work = grid_points(parameters) * padding * (1 + grid.lmax / 16.0);

  // Finite differences have a step in proportion to their spacing, and may have very many points.
  constexpr int most_differences = 256;
  if (grid.scheme == Scheme::finite_difference && grid.subdomains == 1 &&
      grid.radial > most_differences) {
    demand.timing_probe.push_back("grid.radial=" + std::to_string(most_differences));
    demand.step_ratio = 1.0 * most_differences / grid.radial;
  }
  if (grid.axisymmetric || parameters.is_automatic("grid.lmax") || grid.lmax <= probe_lmax)
    return demand;
  // The step depends on l and not on m.
  demand.step_probe = demand.timing_probe;
  demand.step_probe.emplace_back("grid.axisymmetric=true");
  if (parameters.has("data.m")) demand.step_probe.emplace_back("data.m=0");
  demand.timing_probe.push_back("grid.lmax=" + std::to_string(probe_lmax));
  if (!grid.subdomain_lmax.empty()) demand.timing_probe.emplace_back("grid.subdomain_lmax=\"\"");
  return demand;
}

}  // namespace scriplus::app
