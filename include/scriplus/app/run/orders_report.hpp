// The tables, the closing lines and the page of --orders.
#pragma once

#include <iomanip>

#include "scriplus/app/io/series_file.hpp"
#include "scriplus/app/report/plots.hpp"
#include "scriplus/app/run/completion.hpp"

namespace scriplus::app::detail {

inline constexpr const char* orders_name = "orders.csv";
inline constexpr const char* orders_hdf5_name = "orders.h5";
inline constexpr int orders_format = 1;
inline constexpr std::array order_names{"constant", "linear", "quadratic", "cubic"};

// What the grid may add to any part of this observation. The runs share their grid, so its errors
// are a power series too, and the estimate of their sum stands for each term.
inline double grid_error(const SeriesByOrder& orders, const Observable& observable) {
  const std::size_t end = observable.first + observable.columns().size();
  double peak = 0;
  for (std::size_t row = 0; row < orders.parts[0].rows().size(); ++row) {
    double squared = 0;
    for (std::size_t column = observable.first; column < end; ++column) {
      double value = 0;
      for (const TimeSeries& part : orders.parts) value += part.rows()[row][column];
      squared += value * value;
    }
    peak = std::max(peak, squared);
  }
  return orders.estimated_error * std::sqrt(peak);
}

// Each observation NAME becomes NAME_constant, NAME_linear and so on, each with its NAME_..._error.
inline TimeSeries side_by_side(const SeriesByOrder& orders, bool with_errors) {
  std::vector<Observable> observables;
  std::vector<std::vector<double>> rows;
  for (const double t : orders.parts[0].times()) rows.push_back({t});
  const auto append = [&](Observable own, const TimeSeries& from, const std::string& ending,
                          double added) {
    const std::size_t first = std::exchange(own.first, rows[0].size());
    const std::size_t end = first + own.columns().size();
    own.name += '_' + ending;
    observables.push_back(own);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      for (std::size_t k = first; k < end; ++k) rows[row].push_back(from.rows()[row][k] + added);
    }
  };
  for (const Observable& observable : orders.parts[0].observables()) {
    const double of_grid = grid_error(orders, observable);
    for (int k = 0; k < 4; ++k) {
      const std::string order = order_names[k];
      append(observable, orders.parts[k], order, 0);
      if (with_errors) append(observable, orders.errors[k], order + "_error", of_grid);
    }
  }
  TimeSeries table(observables);
  table.assign(std::move(rows));
  return table;
}

// The version is a column, which every reader of CSV takes.
inline std::string orders_csv(const TimeSeries& table) {
  std::string text = join(table.columns(), ",") + ",format_version\n";
  for (std::vector<double> row : table.rows()) row.push_back(orders_format), text += csv_row(row);
  return text;
}

// One mode of the waveform, or one other observation, as the moduli of its parts and their errors.
struct OrdersOfOne {
  std::string label, key;
  std::array<std::vector<double>, 4> parts{}, errors{};
  double of_grid = 0;

  OrdersOfOne(const SeriesByOrder& orders, std::string label, std::string key, std::size_t first,
              std::size_t count, double of_grid)
      : label(std::move(label)), key(std::move(key)), of_grid(of_grid) {
    const auto moduli = [&](const TimeSeries& series) {
      std::vector<double> result;
      for (const std::vector<double>& row : series.rows()) {
        double& modulus = result.emplace_back();
        for (std::size_t k = first; k < first + count; ++k) modulus = std::hypot(modulus, row[k]);
      }
      return result;
    };
    for (int k = 0; k < 4; ++k)
      parts[k] = moduli(orders.parts[k]), errors[k] = moduli(orders.errors[k]);
  }

  [[nodiscard]] double peak(int order) const { return std::ranges::max(parts[order]); }
  [[nodiscard]] double error(int order) const { return std::ranges::max(errors[order]); }
};

// The modes of the first field on a sphere, or if there is none, all observations. A mode of m < 0
// is left out if it only mirrors that of -m.
inline std::vector<OrdersOfOne> waveform_by_order(const SeriesByOrder& orders) {
  const std::vector<Observable>& all = orders.parts[0].observables();
  std::vector<OrdersOfOne> result;
  const auto field = std::ranges::find(all, Observable::Type::modes, &Observable::type);
  if (field == all.end()) {
    for (const Observable& each : all) {
      result.emplace_back(orders, each.name, each.name, each.first, each.columns().size(),
                          grid_error(orders, each));
    }
    return result;
  }
  const double of_grid = grid_error(orders, *field);
  const std::vector<Harmonic> harmonics = field->harmonics();
  const auto of_mode = [&](Harmonic mode) {
    return OrdersOfOne(
        orders, label({field->name}, mode),
        field->name + '_' + std::to_string(mode.first) + '_' + std::to_string(mode.second),
        field->first + 2 * (std::ranges::find(harmonics, mode) - harmonics.begin()), 2, of_grid);
  };
  for (const auto& [l, m] : harmonics) {
    OrdersOfOne own = of_mode({l, m});
    const OrdersOfOne mirror = of_mode({l, -m});
    const auto is_louder = [&](int k) {
      return own.peak(k) > 1.001 * mirror.peak(k) + own.error(k);
    };
    if (m >= 0 || is_louder(1) || is_louder(2) || is_louder(3)) result.push_back(std::move(own));
  }
  return result;
}

// Those in which this order is loudest. All but the first must stand out of the higher orders.
inline std::vector<OrdersOfOne> loudest_at(std::vector<OrdersOfOne> all, int order) {
  constexpr std::size_t most = 6;
  std::ranges::sort(all, {}, [&](const auto& one) { return std::pair{-one.peak(order), one.key}; });
  std::vector<OrdersOfOne> result;
  for (const OrdersOfOne& one : all) {
    if (result.size() < most && one.peak(order) > one.error(order) + 1e-9 * all[0].peak(order)) {
      result.push_back(one);
    }
  }
  if (result.empty() && !all.empty()) result.push_back(all[0]);
  return result;
}

inline void summarize_orders(const std::vector<OrdersOfOne>& waveform, const std::string& amplitude,
                             Summary& summary) {
  const auto line = [&](const auto&... cells) -> std::ostream& {
    return ((summary.text << std::left << std::setw(14) << cells), ...);
  };
  summary.text << "The loudest parts, with the errors from higher orders and from the grid\n";
  line("order", "of", "peak", "higher orders") << "grid\n";
  double loudest = 0, worst = 0;
  for (int k = 1; k < 4; ++k) {
    for (const OrdersOfOne& one : loudest_at(waveform, k)) {
      const bool is_resolved = one.peak(k) > 3 * (one.error(k) + one.of_grid);
      line(order_names[k], one.label, rounded(one.peak(k), 6), rounded(one.error(k), 2))
          << rounded(one.of_grid, 2) << (is_resolved ? "\n" : "  not resolved\n");
      summary.numbers.push_back(
          {one.key + '_' + order_names[k], {one.peak(k), one.error(k), one.of_grid}});
    }
    for (const OrdersOfOne& one : waveform) {
      loudest = std::max(loudest, one.peak(k)), worst = std::max(worst, one.error(k));
    }
  }
  if (worst > largest_error * loudest) {
    summary.warnings.push_back("the higher orders leave errors of " + rounded(worst / loudest, 2) +
                               " of the loudest part; lower " + amplitude);
  }
}

inline std::string plots_by_order(const std::vector<OrdersOfOne>& waveform,
                                  const std::vector<double>& times, const TimeAxis& axis) {
  std::string text;
  for (int k = 1; k < 4; ++k) {
    constexpr std::size_t most_curves = 4;
    Plot plot{std::string("The ") + order_names[k] + " part",
              "Its moduli at the given amplitude, and the largest of their errors from higher "
              "orders and round-off. The summary gives the error from the grid.",
              "modulus",
              true,
              {}};
    Curve error{"error", times, std::vector<double>(times.size())};
    for (const OrdersOfOne& one : loudest_at(waveform, k)) {
      if (plot.curves.size() == most_curves) break;
      plot.curves.push_back({one.label, times, one.parts[k]});
      std::ranges::transform(error.values, one.errors[k], error.values.begin(), std::ranges::max);
    }
    plot.curves.push_back(error);
    text += figure(plot, draw(plot, axis));
  }
  return text;
}

// Writes the files into the directory, and prints the closing lines. Returns the exit status.
inline int report_orders(const SeriesByOrder& orders, Summary& summary, const Command& command,
                         const Parameters& p, const std::string& directory) {
  const Program& program = command.program;
  const TimeSeries table = side_by_side(orders, true);
  write_atomically(directory + '/' + orders_name, orders_csv(table));
  write_hdf5(directory + '/' + orders_hdf5_name, table, recorded_parameters(command.name(), p));

  const std::vector<OrdersOfOne> waveform = waveform_by_order(orders);
  summary.add("Amplitude", p.real(program.amplitude.name), program.amplitude.name);
  summarize_orders(waveform, program.amplitude.name, summary);
  if (program.amplitude.summarize) program.amplitude.summarize(orders, summary, p);
  const int status = add_verdict(summary, given_tolerance(p)) ? status::done : status::inaccurate;
  const std::vector<double> times = table.times();
  write_atomically(directory + '/' + summary_name,
                   json(summary, command.name(), status, times.back(), ""));

  const Ending ending{status, "", summary.text.str(), summary.warnings};
  write_atomically(directory + '/' + report_name,
                   page_top(program.about, directory, outcome(times.back(), p, ending), ending) +
                       summary_section(ending) +
                       plots_by_order(waveform, times, time_axis(program.about, times.back())) +
                       parameter_list(p, "Give these and --orders to repeat the study.") +
                       "</html>\n");
  command.console.log << "The orders are in " << quote(directory) << ".\n";
  print_closing_lines(ending, command.console.out);
  return status;
}

}  // namespace scriplus::app::detail
