// Shells of any shape that disperse, or fall into a black hole, or make one.
#pragma once

#include "scriplus/systems/einstein/collapse/engine.hpp"
#include "scriplus/systems/einstein/collapse/solved_shells.hpp"
#include "scriplus/systems/einstein/collapse/spherical_data.hpp"
#include "scriplus/systems/einstein/horizon/horizon.hpp"
#include "scriplus/systems/einstein/spacetime.hpp"

namespace scriplus {
namespace detail::shells {

// Its mean over a sphere is twice the Hawking mass over the areal radius.
inline constexpr auto hawking_compactness = 1 - area * squared_mean_curvature / 4;

}  // namespace detail::shells

namespace einstein {

class Collapse
    : public detail::shells::CollapseEngine<Spacetime<>, detail::shells::hawking_compactness> {
 public:
  // `equations` is centre::with_scalar, compiled or interpreted.
  Collapse(Compiled<double> equations, const Shells& shells, const CollapseSettings& settings = {},
           std::function<void(const std::string&)> on_warning = {})
      : CollapseEngine(equations, settings, std::move(on_warning)) {
    plan_ = first_plan(detail::shells::checked(shells));
    const double accuracy = settings.accuracy > 0 ? settings.accuracy : 1e-6;
    const SolvedShells data(shells, plan_.width(), settings.lmax, accuracy / 10);
    plan_.mass = data.bondi_mass();
    plan_.axisymmetric = settings.axisymmetric && SolvedShells::is_axisymmetric(shells);
    plan_.keeps_lmax = settings.lmax > 0 || settings.accuracy == 0;
    plan_.lmax = plan_.keeps_lmax ? data.lmax() : std::max(SolvedShells::highest_degree(shells), 2);
    start();
    set(data);
  }

  double bondi_mass() { return run_->bondi_mass(); }
  // By the scalar and by gravitational waves.
  [[nodiscard]] double radiated_energy() const {
    return run_->radiated(chi) + run_->radiated_energy();
  }

  // The outermost apparent horizon, if there is one. It warns where the constraints are violated.
  std::optional<Horizon<>> horizon() {
    try {
      const Horizon<> found = apparent_horizon(*run_);
      const double violation = constraint_within(2 * found.largest_radius, found.smallest_radius);
      if (!(violation < trusted_constraint)) {
        run_->warn(
            "horizon",
            detail::sentence(
                "at t = ", time(), " the constraints are violated by ", violation,
                " around the horizon, so it is doubtful then; raise lmax, or lower the tolerance"));
      }
      return found;
    } catch (const NoHorizon&) {
      return {};
    }
  }
  // Or 0 if there is none.
  double horizon_mass() {
    const std::optional<Horizon<>> found = horizon();
    return found ? found->mass() : 0;
  }

 private:
  // The slices must be chosen before the data can be solved on them, so the mass is a guess.
  static detail::shells::Plan first_plan(const Shells& shells) {
    ScalarShell round = shells.scalar;
    const bool has_scalar = round.amplitude != 0 || shells.waves.empty();
    round.deformation = 0;
    double mass = has_scalar ? ShellData(round).bondi_mass() : round.hole_mass;
    double radius = has_scalar ? round.radius : 0, width = round.width, strain = 0;
    for (const WaveShell& wave : shells.waves) {
      if (wave.radius > radius) radius = wave.radius, width = wave.width;
      mass += detail::shells::TeukolskyWave(wave, 1).mass();
      strain = std::max(strain, std::abs(wave.amplitude) * wave.width);
    }
    auto plan =
        detail::shells::Plan::of(round.hole_mass, std::min(mass, radius / 2), radius, width);
    if (has_scalar) plan.watch_scalar(round.amplitude);
    plan.has_waves = strain > 0, plan.settles = true;
    // The driver keeps the noise of every pulse for good, but moves only the coordinates.
    plan.smaller[std::string(F1.name)] = 100;
    plan.signal.emplace_back(J.name);
    if (strain > 0)
      plan.smaller[plan.signal.back()] = std::clamp(20 * strain / plan.width(), 1e-100, 1.0);
    return plan;
  }
};

}  // namespace einstein
}  // namespace scriplus
