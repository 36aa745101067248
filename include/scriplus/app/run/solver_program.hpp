// The keys of a Solver, and the program that they make of it.
#pragma once

#include "scriplus/app/parameters/parse.hpp"
#include "scriplus/app/parameters/volume_keys.hpp"
#include "scriplus/app/run/solver_simulation.hpp"

namespace scriplus::app::detail {

// Those that a user has named, which follow the ones that every system has.
inline std::vector<Parameter> named_parameters(const System& system) {
  std::vector<Parameter> result;
  const auto& all = system.detail.parameters;
  for (int k = scriplus::detail::inner_weight_parameter + 1; k < all.size(); ++k) {
    result.emplace_back(all[k].name.view(), all[k].value);
  }
  return result;
}

inline GridDefaults grid_defaults(const Solver& solver) {
  GridDefaults defaults = solver.grid;
  if (!solver.suited_grid) return defaults;
  const auto suited = [&]<class T>(T Grid::* member) {
    return Default<T>("suited to the problem", [&solver, member](const Parameters& p) {
      return solver.suited_grid(p).*member;
    });
  };
  const std::string how = "suited to the problem, or chosen for a given accuracy.tolerance";
  defaults.radial = suited(&Grid::radial).automatic(how);
  defaults.lmax = suited(&Grid::lmax).automatic(how);
  defaults.interfaces = Default<std::string>("").automatic(how);
  defaults.axisymmetric = suited(&Grid::axisymmetric);
  defaults.inner_radius = suited(&Grid::inner_radius);
  return defaults;
}

// Takes from it what the keys have left open.
inline void start_from(const Grid& suited, const Parameters& p, Choice& choice) {
  Grid& grid = choice.grid;
  grid.radial = p.integer("grid.radial"), grid.inner = suited.inner;
  if (grid.scheme == suited.scheme) grid.alpha = suited.alpha;
  if (!p.given("grid.subdomains") && !p.given("grid.interfaces")) {
    grid.subdomains = suited.subdomains, grid.interfaces = suited.interfaces;
    std::erase_if(grid.interfaces, [&](double R) { return R <= grid.inner_radius; });
  }
  if (!p.given("accuracy.tolerance"))
    choice.settings.tolerance = 0, choice.settings.estimate_error = true;
}

inline Keys keys_of(const Solver& solver) {
  Keys keys = solver.keys;
  add_grid_keys(keys, grid_defaults(solver));
  keys.integer({.name = "output.lmax",
                .fallback = Default<int>(6).automatic(
                    "grid.lmax if that is fixed, or else 4 more than the data need"),
                .range = between(0, 128),
                .help = "Highest l of the modes in the output; one that the grid lacks is 0"});
  add_volume_keys(keys, solver.about.time_unit);
  const System& system = *solver.equations.choose(parse(keys, {}, "")).system;
  for (const Parameter& parameter : named_parameters(system)) {
    const std::string name(parameter.name());
    if (std::ranges::count(keys.declared(), name, &AnyKey::parameter) != 0) continue;
    keys.real({.name = "parameter." + name,
               .fallback = parameter.value(),
               .help = "The parameter " + name + " of the equations",
               .parameter = name});
  }
  return keys;
}

inline Choice choose(const Solver& solver, const Keys& keys, const Parameters& p) {
  Choice choice{solver.equations.choose(p), grid_from(p), settings_from(p)};
  if (solver.suited_grid) start_from(solver.suited_grid(p), p, choice);
  choice.settings.signal = solver.signal;
  choice.settings.keep.inner_radius = !p.is_automatic("grid.inner_radius");
  const std::vector<Parameter> present = named_parameters(*choice.equations.system);
  for (const AnyKey& key : keys.declared()) {
    if (key.parameter.empty()) continue;
    if (std::ranges::count(present, key.parameter, &Parameter::name) != 0) {
      choice.settings.parameters[key.parameter] =
          holds<int>(key) ? p.integer(key.name) : p.real(key.name);
    } else if (!find(p, key.name).is_default) {
      throw std::invalid_argument(key.name +
                                  " would have no effect, as these equations have no parameter " +
                                  key.parameter + ". Leave it out.");
    }
  }
  solver.configure(choice.grid, choice.settings, p);
  return choice;
}

template <class>
Program program_of(const Solver& solver) {
  if (!solver.observe) throw std::logic_error("the solver observes nothing. Give it .observe");
  const Keys keys = keys_of(solver);
  const auto chosen = [&solver, keys](const Parameters& p) { return choose(solver, keys, p); };
  About about = solver.about;
  if (about.purpose.empty()) about.purpose = "A wave system, evolved to null infinity";
  return {.about = about,
          .keys = keys,
          .simulation =
              [&solver, chosen](const Parameters& p) {
                return std::make_unique<SolverSimulation>(solver, p, chosen(p));
              },
          .described =
              [chosen](const Parameters& p) {
                const Choice choice = chosen(p);
                return Described{choice.equations.system, choice.settings.parameters,
                                 choice.grid.inner_radius};
              },
          .demand =
              [&solver](const Parameters& p) {
                // A user's data may not suit any smaller grid, so --check times the real one.
                const int fields = solver.equations.choose(p).system->detail.owner.size();
                Demand demand = grid_demand(p, fields, p.integer("grid.lmax"));
                const bool follows_grid =
                    p.is_automatic("output.lmax") && has_fixed_lmax(solver, p);
                const int lmax = p.integer(follows_grid ? "grid.lmax" : "output.lmax");
                demand.columns =
                    2 * fields * std::pow(lmax + 1, p.boolean("grid.axisymmetric") ? 1 : 2);
                demand.files = volume_bytes(p, fields);
                return demand;
              },
          .amplitude = solver.amplitude};
}

}  // namespace scriplus::app::detail
