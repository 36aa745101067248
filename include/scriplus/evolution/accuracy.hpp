// What a tolerance means for a run: which fields make the signal, how large that is, and how large
// an error on the grid may therefore be.
#pragma once

#include "scriplus/evolution/archive.hpp"
#include "scriplus/grid/norms.hpp"
#include "scriplus/stepping/time_step.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Accuracy {
 public:
  std::vector<int> signal;
  bool mixes_harmonics = false;  // whether the equations of the signal do

  [[gnu::cold]] Accuracy(Model& model, const Settings& settings, const Mesh& mesh)
      : model_(model),
        tolerance_(static_cast<Real>(settings.tolerance)),
        crossing_(static_cast<Real>(crossing_time(model, mesh))),
        background_(model.dynamic() ? 1 : 0) {
    for (const std::string& name : settings.signal) signal.push_back(model.find(name));
    for (int f = 0; settings.signal.empty() && f < model.fields(); ++f) signal.push_back(f);
    for (const std::string& name : settings.also_resolve) others_.push_back(model.find(name));
    std::vector<int> acting = signal;
    for (std::size_t k = 0; k < acting.size(); ++k) {
      const Model::Inputs inputs = model.inputs(acting[k]);
      mixes_harmonics |= inputs.angle || !inputs.linear;
      for (int f = 0; f < model.fields(); ++f) {
        if (inputs.fields[f] && std::ranges::count(acting, f) == 0) acting.push_back(f);
      }
    }
    for (const int f : signal) signal_.add(model, f, 1, moment());
    for (const int f : acting) acting_.add(model, f, 1, moment());
  }

  void archive(Archive<Real>& archive) { archive(scale_, present_, expected_, peak_, lost_); }

  // The time in which light crosses the grid, and that over which a rate counts as a change.
  [[nodiscard]] Real crossing() const { return crossing_; }
  [[nodiscard]] Real moment() const { return crossing_ / 2; }

  // After each step.
  void watch_scri(const Domain<Real>& domain, const Planes<Real>& state) {
    Real power = 0;
    for (const int f : signal) {
      power += domain.power_at_scri(state, model_.layout().shape(f, Role::U));
    }
    peak_ = std::max(peak_, std::sqrt(power));
  }
  // The peak at scri is yet to come when the grid must be chosen, so the wave on the grid stands in
  // for it. A signal that starts from zero goes by the fields that drive it.
  void watch_grid(const Domain<Real>& domain, const Planes<Real>& state) {
    present_ = std::max(signal_.size(domain, state), acting_.size(domain, state) / 100);
    scale_ = std::max(scale_, present_);
  }
  // Once a part of the grid that is set by hand has cost this error, the rest need not be far
  // better.
  void accept_error(Real error) { lost_ = error; }
  // Of a wave that has yet to enter.
  void expect(int f, Real size) {
    if (std::ranges::count(signal, f) != 0) expected_ = std::max(expected_, size);
  }
  // Of what a source is about to add to the state. Returns whether that is much more than before.
  bool expect(const Domain<Real>& domain, const Planes<Real>& change) {
    const Real size = std::max(signal_.size(domain, change), acting_.size(domain, change) / 100);
    const bool is_news = size / gets_out > 2 * expected_peak();
    expected_ = std::max(expected_, size / gets_out);
    return is_news;
  }
  // Before the first step, new data replace the old.
  void forget() { scale_ = present_ = peak_ = lost_ = 0; }

  // The fields to resolve. One that does not act on the signal counts as no larger than that.
  [[nodiscard]] Norms<Real> norms(const Domain<Real>& domain, const Planes<Real>& state) const {
    Norms<Real> all = acting_;
    for (const int f : others_) {
      Norms<Real> own;
      own.add(model_, f, 1, moment());
      const Real size = own.size(domain, state);
      all.add(model_, f, size > scale() ? scale() / size : 1, moment());
    }
    return all;
  }

  // The bounds on a radial tail, on the harmonics left out, and on the error of a step. An error in
  // time is damped on its way out as the wave is, so it goes by the wave on the grid. The factors
  // come from the cases in docs/accuracy.md.
  [[nodiscard]] Bound<Real> radial_bound() const {
    return {bound(expected_peak() * Real(0.3)), noise()};
  }
  [[nodiscard]] Bound<Real> angular_bound() const { return {bound(expected_peak()), noise()}; }
  [[nodiscard]] Real step_bound(Real dt) const { return bound(scale() * dt / crossing_); }

  // An error at scri, over the peak there.
  [[nodiscard]] Real relative(Real error) const {
    if (scale() <= round_off()) return 0;
    return std::min(error / std::max(peak_, scale() / gets_out), Real(1e9));
  }
  [[nodiscard]] Real scale() const { return std::max({scale_, expected_, peak_}); }
  // The part of the wave that is still on the grid, or to come.
  [[nodiscard]] Real left() const {
    return scale() == 0 ? 1 : std::max(present_, expected_) / scale();
  }

 private:
  // Of a wave next to a hole, as little as one part in so many gets out. Until the signal has
  // arrived, that part takes the place of its peak.
  static constexpr Real gets_out = 30;

  [[nodiscard]] Real expected_peak() const {
    return std::max({peak_, expected_, scale_ / gets_out});
  }
  [[nodiscard]] Real round_off() const {
    return 200 * std::numeric_limits<Real>::epsilon() * std::max(background_, scale());
  }
  [[nodiscard]] Real noise() const { return 2000 * round_off(); }
  // It follows a decaying wave down by a factor of ten, so that the ringing keeps digits of its
  // own.
  [[nodiscard]] Real bound(Real size) const {
    if (scale() == 0) return std::numeric_limits<Real>::max();
    const Real tolerance = std::max(tolerance_, std::min(lost_ / expected_peak() / 30, Real(1e-3)));
    return std::max(tolerance * size * std::clamp(10 * left(), Real(0.1), Real(1)), round_off());
  }

  Model& model_;
  Real tolerance_, crossing_;
  Real background_;  // the size of the metric, if the fields are added to it
  std::vector<int> others_;
  Norms<Real> signal_, acting_;
  Real scale_ = 0, present_ = 0, expected_ = 0, peak_ = 0, lost_ = 0;
};

}  // namespace scriplus::detail
