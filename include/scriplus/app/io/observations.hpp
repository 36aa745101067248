// What a run observes at one time. Each thing keeps its type, and has its columns in a row.
#pragma once

#include <algorithm>
#include <array>
#include <complex>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "scriplus/app/base/text.hpp"
#include "scriplus/grid/multipoles.hpp"

namespace scriplus::app {

using scriplus::detail::Multipoles;

// The l and m of a harmonic.
using Harmonic = std::pair<int, int>;

// One thing that is observed, and where its numbers stand in a row.
struct Observable {
  enum class Type { number, complex, vector, modes };

  std::string name;
  Type type = Type::number;
  std::size_t first = 0;
  // Of modes. Without `every_m` there are those of m = 0 alone.
  int spin = 0, lmax = 0;
  bool every_m = true;

  bool operator==(const Observable&) const = default;

  // In the order of their columns, with m varying fastest.
  [[nodiscard]] std::vector<Harmonic> harmonics() const {
    std::vector<Harmonic> result;
    for (int l = std::abs(spin); type == Type::modes && l <= lmax; ++l) {
      for (int m = every_m ? -l : 0; m <= (every_m ? l : 0); ++m) result.emplace_back(l, m);
    }
    return result;
  }

  [[nodiscard]] std::vector<std::string> columns() const {
    if (type == Type::number) return {name};
    if (type == Type::complex) return {name + "_re", name + "_im"};
    if (type == Type::vector) return {name + "_x", name + "_y", name + "_z"};
    std::vector<std::string> result;
    for (const auto& [l, m] : harmonics()) {
      const std::string mode = name + '_' + std::to_string(l) + '_' + std::to_string(m);
      result.insert(result.end(), {mode + "_re", mode + "_im"});
    }
    return result;
  }
};

// Which modes of a field get columns.
struct Kept {
  std::optional<int> lmax{};  // or those that the field has; one that it lacks is zero
  bool every_m = true;        // or m = 0 alone
};

class Observations {
 public:
  explicit Observations(Kept kept = {}) : kept_(kept) {}

  void add(std::string name, double value) {
    begin({.name = std::move(name)});
    values_.push_back(value);
  }
  void add(std::string name, std::complex<double> value) {
    begin({.name = std::move(name), .type = Observable::Type::complex});
    values_.insert(values_.end(), {value.real(), value.imag()});
  }
  void add(std::string name, const std::array<double, 3>& vector) {
    begin({.name = std::move(name), .type = Observable::Type::vector});
    values_.insert(values_.end(), vector.begin(), vector.end());
  }
  // A field on a sphere. It is stored on the complex spin-weighted harmonics, however it is given.
  void add(std::string name, const Modes<double>& field, std::optional<Kept> kept = {}) {
    add(std::move(name), Multipoles<double>::of(field), kept);
  }
  void add(std::string name, const Multipoles<double>& field, std::optional<Kept> kept = {}) {
    const auto [lmax, every_m] = kept.value_or(kept_);
    begin({.name = std::move(name),
           .type = Observable::Type::modes,
           .spin = field.spin(),
           .lmax = lmax.value_or(field.lmax()),
           .every_m = every_m});
    for (const auto& [l, m] : observables_.back().harmonics()) {
      const std::complex<double> mode = l <= field.lmax() ? field(l, m) : 0;
      values_.insert(values_.end(), {mode.real(), mode.imag()});
    }
  }

  [[nodiscard]] const Kept& kept() const { return kept_; }
  [[nodiscard]] const std::vector<Observable>& observables() const { return observables_; }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  void begin(Observable observable) {
    observable.first = 1 + values_.size();  // after the time
    observables_.push_back(std::move(observable));
  }

  Kept kept_;
  std::vector<Observable> observables_;
  std::vector<double> values_;
};

namespace detail {

// A name must be plain text in a CSV header, in a spreadsheet, and as a path in HDF5 and XDMF.
inline void check_name(const std::string& name) {
  const auto is_letter = [](unsigned char c) {
    return c >= 128 || c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z');
  };
  const auto is_allowed = [&](char c) {
    return is_letter(c) || std::string_view("0123456789.+-").find(c) != std::string_view::npos;
  };
  if (!name.empty() && is_letter(name[0]) && std::ranges::all_of(name, is_allowed)) return;
  throw std::invalid_argument("an output cannot be called " + quote(name) +
                              ". Begin with a letter, and go on with letters, digits and _ . + -");
}

}  // namespace detail
}  // namespace scriplus::app
