// The observations of a run at all its output times.
#pragma once

#include <map>
#include <set>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/app/io/observations.hpp"

namespace scriplus::app {

// The history of each mode of one field.
struct ModeSeries {
  std::string name;
  int spin = 0;
  std::vector<double> times{};
  std::map<Harmonic, std::vector<std::complex<double>>> modes{};

  [[nodiscard]] bool has(int l, int m) const { return modes.contains({l, m}); }
  [[nodiscard]] const std::vector<std::complex<double>>& operator()(int l, int m) const {
    if (has(l, m)) return modes.at({l, m});
    throw std::invalid_argument(name + " has no mode (" + std::to_string(l) + ", " +
                                std::to_string(m) +
                                ") in the output. Raise output.lmax, or choose another");
  }
  [[nodiscard]] int lmax() const { return modes.empty() ? -1 : modes.rbegin()->first.first; }

  // The largest modulus of one mode, and of any.
  [[nodiscard]] double peak(int l, int m) const {
    double largest = 0;
    for (const std::complex<double> value : (*this)(l, m))
      largest = std::max(largest, std::abs(value));
    return largest;
  }
  [[nodiscard]] double peak() const {
    double largest = 0;
    for (const auto& [mode, values] : modes)
      largest = std::max(largest, peak(mode.first, mode.second));
    return largest;
  }
};

class TimeSeries {
 public:
  TimeSeries() = default;
  // Without rows, for these observables. Throws std::invalid_argument if their names will not do.
  explicit TimeSeries(std::vector<Observable> observables) : observables_(std::move(observables)) {
    std::set<std::string> names{"t"}, headings{"t"};
    const auto claim = [](std::set<std::string>& taken, const std::string& name) {
      if (taken.insert(name).second) return;
      throw std::invalid_argument("two outputs are called " + name + ". Rename one");
    };
    for (const Observable& observable : observables_) {
      detail::check_name(observable.name);
      claim(names, observable.name);
      for (const std::string& column : observable.columns()) {
        claim(headings, column), columns_.push_back(column);
      }
    }
  }

  // Each row must observe the same things in the same order, and only finite numbers.
  void add(double time, const Observations& observations) {
    if (rows_.empty() && observables_.empty()) *this = TimeSeries(observations.observables());
    if (observations.observables() != observables_) {
      throw std::logic_error(
          "what is observed at t = " + exact(time) +
          " differs from the first row. Observe the same things at every time, with a fixed lmax");
    }
    std::vector<double> row;
    row.reserve(columns_.size());
    row.push_back(time);
    row.insert(row.end(), observations.values().begin(), observations.values().end());
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (scriplus::detail::is_finite(row[i])) continue;
      throw std::runtime_error(columns_[i] + " is not finite at t = " + exact(time));
    }
    rows_.push_back(std::move(row));
  }

  [[nodiscard]] bool has(std::string_view name) const {
    return std::ranges::count(observables_, name, &Observable::name) != 0;
  }
  [[nodiscard]] std::vector<double> times() const { return column(0); }

  // Each throws std::logic_error unless something of that name and type was observed.
  [[nodiscard]] std::vector<double> numbers(std::string_view name) const {
    return column(find(name, Observable::Type::number).first);
  }
  [[nodiscard]] std::vector<std::complex<double>> complex_numbers(std::string_view name) const {
    return pairs(find(name, Observable::Type::complex).first);
  }
  [[nodiscard]] std::vector<std::array<double, 3>> vectors(std::string_view name) const {
    const std::size_t k = find(name, Observable::Type::vector).first;
    std::vector<std::array<double, 3>> result;
    for (const std::vector<double>& row : rows_) result.push_back({row[k], row[k + 1], row[k + 2]});
    return result;
  }
  [[nodiscard]] ModeSeries modes(std::string_view name) const {
    const Observable& field = find(name, Observable::Type::modes);
    ModeSeries result{field.name, field.spin, times()};
    for (std::size_t k = field.first; const Harmonic& mode : field.harmonics()) {
      result.modes[mode] = pairs(k), k += 2;
    }
    return result;
  }

  // As timeseries.csv has them. The first column is the time.
  [[nodiscard]] const std::vector<Observable>& observables() const { return observables_; }
  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  [[nodiscard]] const std::vector<std::vector<double>>& rows() const { return rows_; }
  [[nodiscard]] std::vector<double> column(std::size_t k) const {
    std::vector<double> values;
    values.reserve(rows_.size());
    for (const std::vector<double>& row : rows_) values.push_back(row.at(k));
    return values;
  }
  // Replaces the rows, as by those of a checkpoint.
  void assign(std::vector<std::vector<double>> rows) {
    for (const std::vector<double>& row : rows) {
      if (row.size() != columns_.size())
        throw std::invalid_argument("a row does not fit the columns");
    }
    rows_ = std::move(rows);
  }

 private:
  [[nodiscard]] const Observable& find(std::string_view name, Observable::Type type) const {
    constexpr const char* types[] = {"a number", "a complex number", "a vector", "a set of modes"};
    const auto found = std::ranges::find(observables_, name, &Observable::name);
    if (found != observables_.end() && found->type == type) return *found;
    throw std::logic_error(
        "the program asks for " + std::string(name) + " as " + types[static_cast<int>(type)] +
        (found == observables_.end()
             ? std::string(", and has observed nothing of that name")
             : std::string(", and has observed ") + types[static_cast<int>(found->type)]));
  }
  [[nodiscard]] std::vector<std::complex<double>> pairs(std::size_t k) const {
    std::vector<std::complex<double>> values;
    values.reserve(rows_.size());
    for (const std::vector<double>& row : rows_) values.emplace_back(row[k], row[k + 1]);
    return values;
  }

  std::vector<Observable> observables_;
  std::vector<std::string> columns_{"t"};
  std::vector<std::vector<double>> rows_;
};

namespace detail {

inline std::string csv_row(const std::vector<double>& row) {
  std::string line;
  for (const double value : row) line += exact(value) + ',';
  line.back() = '\n';
  return line;
}

}  // namespace detail

// The text of timeseries.csv.
inline std::string csv(const TimeSeries& series) {
  std::string text = detail::join(series.columns(), ",") + '\n';
  for (const std::vector<double>& row : series.rows()) text += detail::csv_row(row);
  return text;
}

}  // namespace scriplus::app
