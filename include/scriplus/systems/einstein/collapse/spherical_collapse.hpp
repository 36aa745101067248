// A spherical shell of scalar field that disperses, or falls into a black hole, or makes one.
#pragma once

#include "scriplus/systems/einstein/collapse/engine.hpp"
#include "scriplus/systems/einstein/collapse/spherical_data.hpp"

namespace scriplus::einstein {

class SphericalCollapse
    : public detail::shells::CollapseEngine<BasicEvolution<>, spherical::compactness> {
 public:
  // `equations` is spherical::system, compiled or interpreted.
  SphericalCollapse(Compiled<double> equations, const ScalarShell& shell,
                    const CollapseSettings& settings = {},
                    std::function<void(const std::string&)> on_warning = {})
      : CollapseEngine(equations, settings, std::move(on_warning)) {
    const ShellData data(shell);
    plan_ = detail::shells::Plan::of(shell.hole_mass, data.bondi_mass(), shell.radius, shell.width);
    plan_.watch_scalar(shell.amplitude);
    start();
    set(data);
  }

  double bondi_mass() { return mean(run_->at_radius(Rc * spherical::compactness / 2, HUGE_VAL)); }
  [[nodiscard]] double radiated_energy() const { return run_->radiated(chi); }

  // Half the areal radius of the outermost marginally trapped sphere, or 0 if there is none. Throws
  // EvolutionError rather than report one on a slice that violates the constraints.
  double horizon_mass() {
    const int i = trapped_node();
    if (i == 0) return 0;
    const std::vector<double> expansion = least(psi(Rc));
    const Collocation<double> grid = run_->collocation();
    const auto at = [&](double x, const std::vector<double>& row) {
      const std::vector<double> weights = grid.radial().interpolation(x);
      return std::inner_product(weights.begin(), weights.end(), row.begin(), 0.0);
    };
    double outer = run_->x(i - 1), inner = run_->x(i);
    for (int k = 0; k < 50; ++k) {
      const double middle = (outer + inner) / 2;
      (at(middle, expansion) < 0 ? inner : outer) = middle;
    }
    return (1 + at(inner, least(rho))) * radius(inner) / 2;
  }

  void restore(double t, const std::vector<double>& saved) {
    if (!saved.empty() && saved[0] == mark) return CollapseEngine::restore(t, saved);
    restore_version_1(t, saved);
  }

 private:
  // Eight numbers, the edges of the subdomains in x, and the engine's state. That ends with the
  // energy that each field has radiated on the present grid, and as many numbers for the inflow.
  void restore_version_1(double t, const std::vector<double>& saved) {
    constexpr int header = 8, radiated_before = 3, curvature = 4, edge_count = 7;
    const int fields = equations_.system->detail.fields.size();
    if (saved.size() < header || !(saved[edge_count] >= 2) ||
        !(saved[edge_count] + header + 2 * fields < static_cast<double>(saved.size()))) {
      throw std::invalid_argument("the saved state is not that of a spherical collapse");
    }
    const auto edges = saved.begin() + header, end = edges + static_cast<int>(saved[edge_count]);
    std::vector<double> state(end, saved.end());
    state.end()[-fields - 1] += saved[radiated_before];
    state.insert(state.end(), saved.begin(), saved.begin() + radiated_before);  // the pace
    Grid stored = grid(radius(end[-1]), static_cast<int>(end - edges) - 1);
    for (auto x = edges + 1; x + 1 < end; ++x) stored.interfaces.push_back(radius(*x));
    progress_ = {.peak_curvature = saved[curvature], .released_gauge = true};
    start();
    run_->move_to(stored);
    run_->restore(t, state);
    if (stored.inner_radius > 0) excise(stored.inner_radius);
  }
};

}  // namespace scriplus::einstein
