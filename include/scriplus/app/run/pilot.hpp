// Error control gives each run a grid of its own. Runs that must share one take it from a pilot: a
// run under error control, which notes the most that it has needed.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "scriplus/app/parameters/lists.hpp"
#include "scriplus/app/parameters/parse.hpp"
#include "scriplus/app/run/simulation.hpp"

namespace scriplus::app::detail {

// Those that error control would choose, or whose first guess depends on the data.
inline constexpr std::array adapted_keys{"grid.radial", "grid.lmax", "grid.inner_radius",
                                         "grid.interfaces", "time.courant"};

inline bool is_open(const Parameters& p, const std::string& key) {
  return p.has(key) && p.is_automatic(key);
}

inline bool leaves_grid_open(const Parameters& p) {
  return is_open(p, "grid.radial") || is_open(p, "grid.lmax") || is_open(p, "time.courant");
}

class Pilot : public Simulation {
 public:
  explicit Pilot(std::unique_ptr<Simulation> own) : own_(std::move(own)) { note(); }

  void advance_to(double time) override {
    own_->advance_to(time);
    note();
    shortest_step_ = std::min(shortest_step_, own_->time_step());
  }
  [[nodiscard]] double time_step() const override { return own_->time_step(); }
  void observe(Observations& row) override { own_->observe(row); }
  [[nodiscard]] std::optional<int> observed_lmax() const override { return own_->observed_lmax(); }
  Volume volume() override { return own_->volume(); }
  [[nodiscard]] std::optional<double> estimated_error() const override {
    return own_->estimated_error();
  }
  [[nodiscard]] std::vector<std::string> warnings() const override { return own_->warnings(); }

  // The notes follow the state, and the number of interfaces comes last.
  [[nodiscard]] std::vector<double> save() const override {
    std::vector<double> data = own_->save();
    const Grid most = most_.value_or(Grid{});
    data.insert(data.end(), most.interfaces.begin(), most.interfaces.end());
    data.insert(data.end(), {shortest_step_, 1.0 * most.radial, 1.0 * most.lmax,
                             static_cast<double>(most.interfaces.size())});
    return data;
  }
  void restore(double time, const std::vector<double>& data) override {
    constexpr std::ptrdiff_t notes = 4;
    if (std::ssize(data) < notes ||
        !(data.back() >= 0 && data.back() <= 1.0 * std::ssize(data) - notes)) {
      throw std::invalid_argument("the checkpoint is not that of a pilot. Start a new run.");
    }
    const auto last = data.end() - notes, first = last - static_cast<std::ptrdiff_t>(data.back());
    own_->restore(time, {data.begin(), first});
    shortest_step_ = last[0];
    if (!most_) return;
    most_->radial = static_cast<int>(last[1]), most_->lmax = static_cast<int>(last[2]);
    most_->interfaces.assign(first, last);
  }

  // Gives the keys that were left open such values that the grid and the step stay as they are, and
  // are about as fine as the pilot's have ever been.
  [[nodiscard]] Parameters frozen(Parameters p, const SimulationFactory& factory) const {
    if (!most_) return p;
    const auto freeze = [&p](const std::string& key, const Value& value) {
      if (is_open(p, key)) fix(p, key, to_toml(value));
    };
    const bool is_divided = p.has("grid.interfaces") &&
                            (p.given("grid.subdomains") || !p.text("grid.interfaces").empty());
    if (is_open(p, "grid.radial") && !is_divided) {
      std::vector<std::string> radii;
      for (const double R : most_->interfaces)
        radii.push_back(exact(*number_in<double>(rounded(R, 3))));
      freeze("grid.interfaces", join(radii, ","));
    }
    freeze("grid.radial", most_->radial);
    freeze("grid.lmax", most_->lmax);
    if (!is_open(p, "time.courant")) return p;
    freeze("time.courant", 1.0);
    const double courant = std::clamp(shortest_step_ / factory(p)->time_step(), 1e-3, 1.0);
    fix(p, "time.courant", to_toml(*number_in<double>(rounded(courant, 2))));
    return p;
  }

 private:
  void note() {
    const std::optional<Grid> now = own_->adapted_grid();
    if (!now) return;
    const int lmax = std::max(now->lmax, most_ ? most_->lmax : 0);
    if (!most_ || now->radial > most_->radial) most_ = now;
    most_->lmax = lmax;
  }

  std::unique_ptr<Simulation> own_;
  std::optional<Grid> most_;
  double shortest_step_ = std::numeric_limits<double>::max();
};

}  // namespace scriplus::app::detail
