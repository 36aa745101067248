// How error control chooses the highest degree of a run's harmonics.
#pragma once

#include "scriplus/evolution/accuracy.hpp"
#include "scriplus/evolution/companion.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Degrees {
 public:
  bool spherical_equations = false;

  // A run never goes below its first lmax.
  Degrees(const Setup<Real>& setup, int first) : setup_(setup), least_(first) {}

  static int most(const Mesh& mesh) { return mesh.axisymmetric ? 64 : 32; }
  // The highest degree of a profile.
  void note_data(int lmax) { of_data_ = std::max(of_data_, lmax); }

  // What is left out must be negligible, in the data and in their change.
  [[nodiscard]] int for_data(Solution<Real>& run, const Accuracy<Real>& accuracy) const {
    const int lmax = run.mesh().lmax;
    if ((lmax == 0 && spherical_equations) || lmax >= most(run.mesh())) return lmax;
    Planes<Real> rate = run.domain.make_state();
    run.rate(run.time, run.state, rate);
    const Norms<Real> watched = accuracy.norms(run.domain, run.state);
    // A wave that is about to leave through scri changes fast, but not for long.
    const Real size = watched.size(run.domain, run.state), pace = watched.size(run.domain, rate);
    const bool is_brief = size > 0 && pace * accuracy.moment() > 64 * size;
    const Real time = is_brief ? size / pace : accuracy.moment();
    const auto beyond = [&](int lowest) {
      return std::max(high_degrees(watched, run, run.state, lowest),
                      time * high_degrees(watched, run, rate, lowest));
    };
    const Real top = beyond(lmax - 1), earlier = beyond(lmax - 3);
    Bound<Real> bound = accuracy.angular_bound();
    // So far out, round-off is magnified too.
    if (is_brief) bound.noise = std::max(bound.noise, Real(1e-6) * size);
    // There the rates' radial error is a floor under every degree, and more of them do not help.
    if (is_spinning_hole(run)) bound.noise = std::max(bound.noise, 30 * bound.aim);
    if (bound.admits(top, earlier)) return lmax;
    // Beyond the products of the data's own harmonics, the spectrum falls steadily.
    if (lmax >= 2 * std::max(least_ - 1, of_data_) && 4 * top * top <= bound.aim * earlier)
      return lmax;
    return lmax + 2 * std::max(1, lmax / 8);
  }

  // From the companion's further degrees. It falls only on a mesh that has settled, and is nothing
  // if the run needs more than it may take. While those degrees can matter neither to the run nor
  // to the estimate, the companion goes without them.
  [[nodiscard]] std::optional<int> adapted(const Solution<Real>& run, Companion<Real>& companion,
                                           const Accuracy<Real>& accuracy,
                                           const Norms<Real>& watched, bool calm,
                                           bool settled) const {
    const int lmax = run.mesh().lmax;
    const Bound<Real> bound = accuracy.angular_bound();
    const auto beyond = [&](int lowest) {
      return high_degrees(watched, *companion.solution, companion.solution->state, lowest);
    };
    const Real top = beyond(lmax - 1), further = beyond(lmax + 1);
    if (!bound.admits(further, top)) {
      return lmax < most(run.mesh()) ? std::optional(lmax + 2) : std::nullopt;
    }
    const bool may_fall = settled && lmax - 2 >= std::max(least_, of_inflow());
    if (may_fall && top < bound.aim / 4) return companion.dropped = {}, lmax - 2;
    const Real room = std::min(bound.aim / 4, companion.difference / 8);
    auto& then = companion.dropped;
    if (then.top == 0 && calm && further < room) then = {top, further};
    if (top > 2 * then.top || then.further * top > 2 * room * then.top) then = {};
    return lmax;
  }

 private:
  // Whether the fields are added to the metric of a hole that is not spherical.
  [[nodiscard]] bool is_spinning_hole(const Solution<Real>& on) const {
    return on.mesh().is_excised() && !spherical_equations && setup_.model.dynamic();
  }

  // Far out they are a part of the signal. Further in they only act on it, and the companion keeps
  // them until they get out. From next to a hole, most of them never do.
  [[nodiscard]] Real high_degrees(const Norms<Real>& watched, const Solution<Real>& on,
                                  const Planes<Real>& array, int lowest) const {
    const auto within = [&](long double part) {
      return watched.size(on.domain, array, std::max(lowest, 0), part * on.mesh().edge());
    };
    // Next to such a hole, each wave takes on the many harmonics of the metric, and sheds them on
    // its way out. To leave them out costs the signal about 1e-5 of their size.
    if (is_spinning_hole(on))
      return std::max({within(0.15L), within(0.5L) / 150, within(1) / 100'000});
    // At an origin a bent metric depends on direction through every harmonic, but the high ones are
    // bound to it.
    if (on.mesh().inner == InnerBoundary::automatic && setup_.model.dynamic()) {
      return std::max({within(0.15L), within(0.5L) / 20, within(0.85L) / 150, within(1) / 10'000});
    }
    return std::max(
        {within(0.15L), within(0.5L) / 20, within(1) / (on.mesh().is_excised() ? 150 : 20)});
  }

  [[nodiscard]] int of_inflow() const {
    int lmax = 0;
    for (const InflowProfile& given : setup_.inflow) lmax = std::max(lmax, given.content);
    return lmax;
  }

  const Setup<Real>& setup_;
  int least_, of_data_ = 0;
};

}  // namespace scriplus::detail
