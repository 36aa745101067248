// The option --orders: the same run at six amplitudes, and its parts of each order in the
// amplitude.
#pragma once

#include "scriplus/algebra/low_orders.hpp"
#include "scriplus/app/run/orders_report.hpp"
#include "scriplus/app/run/pilot.hpp"
#include "scriplus/app/run/study.hpp"

namespace scriplus::app::detail {

// Of the given amplitude. The five that lie evenly about zero fix the orders up to the fourth, and
// tell the even ones from the odd ones exactly. The other shows what is left.
inline std::vector<double> amplitude_factors() { return {1, -1, 0.5, -0.5, 0.75, 0}; }

inline constexpr const char* pilot_folder = "pilot";
inline std::string folder_of_factor(double factor) { return "times_" + exact(factor); }

inline Study::Contents orders_contents() {
  FileRecord files{{std::string(pilot_folder) + '/', false}};
  for (const char* name : {orders_name, orders_hdf5_name, summary_name, report_name}) {
    files[name] = false;
  }
  for (const double factor : amplitude_factors()) files[folder_of_factor(factor) + '/'] = false;
  return {files, folder_of_factor(1)};
}

// No default follows the amplitude. Throws std::invalid_argument if a key cannot take its value.
inline Parameters scaled(const Program& program, const Keys& keys, Parameters p, double factor) {
  const AmplitudeKey& amplitude = program.amplitude;
  std::map<std::string, std::string> changes;
  if (amplitude.scaled) changes = amplitude.scaled(p, factor);
  changes[amplitude.name] = exact(factor * p.real(amplitude.name) + 0.0);  // never -0
  for (const auto& [key, text] : changes) {
    try {
      const Value value = given_values(keys.declared(), {key + '=' + text}, "").at(key);
      if (value != find(p, key).value) fix(p, key, to_toml(value));
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument("--orders needs data that are " + exact(factor) +
                                  " times as strong, but " + error.what());
    }
  }
  return p;
}

// Throws std::invalid_argument unless the program can make the runs.
inline void require_amplitudes(const Program& program, const Keys& keys, const Parameters& p) {
  const std::string& name = program.amplitude.name;
  if (name.empty()) {
    throw std::invalid_argument(
        "--orders varies the amplitude of the data, and this program does not say which key that "
        "is. Name it in the member amplitude of the Solver or the Program.");
  }
  if (!(std::abs(p.real(name)) >= 1e-100)) {
    throw std::invalid_argument("--orders scales " + name +
                                ", which is 0 or next to it. Give the largest amplitude to run.");
  }
  for (const double factor : amplitude_factors()) scaled(program, keys, p, factor);
}

// `runs` are those of amplitude_factors.
inline SeriesByOrder split_runs(const std::vector<Finding>& runs) {
  const TimeSeries& first = runs.front().series;
  SeriesByOrder result;
  for (const Finding& run : runs) {
    if (run.series.observables() != first.observables() || run.series.times() != first.times()) {
      throw std::runtime_error(
          "the runs of --orders have different columns. Observe the same things at any amplitude, "
          "or give output.lmax");
    }
    result.estimated_error = std::max(result.estimated_error, run.estimated_error.value_or(0));
  }
  const std::vector<double> factors = amplitude_factors();
  std::array<std::vector<std::vector<double>>, 4> parts, errors;
  parts.fill(first.rows()), errors.fill(first.rows());
  std::vector<double> values(runs.size());
  for (std::size_t row = 0; row < first.rows().size(); ++row) {
    for (std::size_t column = 1; column < first.columns().size(); ++column) {
      for (std::size_t j = 0; j < runs.size(); ++j) values[j] = runs[j].series.rows()[row][column];
      const auto [part, error] = scriplus::detail::low_orders(factors, values);
      for (int k = 0; k < 4; ++k) {
        parts[k][row][column] = part[k], errors[k][row][column] = error[k];
      }
    }
  }
  for (int k = 0; k < 4; ++k) {
    result.parts[k] = result.errors[k] = TimeSeries(first.observables());
    result.parts[k].assign(std::move(parts[k])), result.errors[k].assign(std::move(errors[k]));
  }
  return result;
}

// Leaves nothing of the grid and the steps to depend on the amplitude. Then their errors are a
// power series in it too, and those of one order do not pass into another.
inline Finding choose_one_grid(Study& study, Parameters& p) {
  const Program& program = study.command.program;
  const std::string earlier = study.file(folder_of_factor(1) + '/' + parameters_name);
  if (p.boolean("checkpoint.resume") && is_present(earlier)) {
    const Parameters then = parse(study.keys, {earlier}, program.about.name);
    for (const std::string key : adapted_keys) {
      if (is_open(p, key) && !then.is_automatic(key)) fix(p, key, to_toml(find(then, key).value));
    }
    return {};
  }
  if (leaves_grid_open(p)) {
    const Finding pilot = study.run(
        {.folder = pilot_folder,
         .heading =
             "The pilot, which chooses the grid. Six runs follow on its finest grid and steps.",
         .parameters = p,
         .is_quiet = true,
         .factory =
             [&](const Parameters& own) {
               return std::make_unique<Pilot>(program.simulation(own));
             },
         .visit =
             [&](const Job& run) {
               p = dynamic_cast<const Pilot&>(run.simulation()).frozen(p, program.simulation);
             }});
    if (!pilot.is_complete()) return pilot;
  }
  if (is_open(p, "grid.inner_radius"))
    fix(p, "grid.inner_radius", to_toml(p.real("grid.inner_radius")));
  return {};
}

// Makes the runs in turn, and writes the tables. The series that it gives has the parts alone.
inline Finding split_into_orders(Study& study, Parameters p) {
  const Program& program = study.command.program;
  const bool awaits_pilot = study.is_checking && leaves_grid_open(p);
  if (Finding pilot = choose_one_grid(study, p); !pilot.is_complete()) return pilot;
  if (awaits_pilot && leaves_grid_open(p)) return {};

  std::vector<Finding> runs;
  for (const double factor : amplitude_factors()) {
    const Parameters own = scaled(program, study.keys, p, factor);
    const std::string& name = program.amplitude.name;
    runs.push_back(study.run({.folder = folder_of_factor(factor),
                              .heading = "With " + name + " = " + rounded(own.real(name), 10),
                              .parameters = own,
                              .is_quiet = true}));
    if (!runs.back().is_complete()) return runs.back();
  }
  if (study.is_checking) return {};

  const SeriesByOrder orders = split_runs(runs);
  Summary summary;
  for (const Finding& run : runs) {
    if (run.estimated_error) summary.estimated_error = orders.estimated_error;
    for (const std::string& warning : run.warnings) {
      if (std::ranges::count(summary.warnings, warning) == 0) summary.warnings.push_back(warning);
    }
  }
  return {report_orders(orders, summary, study.command, p, study.path()),
          side_by_side(orders, false)};
}

}  // namespace scriplus::app::detail
