// A black hole of Bondi mass 1 with gravitational waves on it, and what is seen of it at scri.
#pragma once

#include <numbers>

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/constraint_solver.hpp"
#include "scriplus/systems/einstein/equations.hpp"

namespace scriplus::einstein {

// Just inside the horizon, where the excision surface is outflow with room to spare.
inline constexpr double excision_radius = 1.8;

template <std::floating_point Real = double>
class BlackHole : public BasicEvolution<Real> {
 public:
  // `equations` is a system made by einstein::equations, such as compile<vacuum<>>().
  BlackHole(Compiled<Real> equations, Grid grid, const std::vector<Pulse>& pulses,
            const Settings& settings = {})
      : BasicEvolution<Real>(equations, excised(std::move(grid)), settings) {
    if (pulses.empty()) return;
    require_standard_slices(equations);
    SolvedData<Real> data(this->collocation(), pulses);
    this->set_modes(data.values(), data.rates());
    data.impose_gauge(frame_components_of_Z(), this->evaluate(g_tt));
    this->set_modes(data.values(), data.rates());
  }

  // The modes of r (h+ - i hx) / M on the usual harmonics of spin weight -2.
  [[nodiscard]] Modes<Real> strain() const { return standard_modes(this->at_scri(J)); }

  // The limit of the Hawking mass.
  Real bondi_mass() { return hawking_mass(HUGE_VAL); }

  // Of the sphere of this R. Both factors are rescaled to be smooth at scri.
  Real hawking_mass(double radius) {
    const auto mean = [&](const auto& x) {
      return this->at_radius(x, radius).mode(0, 0) / std::sqrt(4 * std::numbers::pi_v<Real>);
    };
    return std::sqrt(mean(area / (R * R))) * mean(R * (1 - area * squared_mean_curvature / 4)) / 2;
  }

  [[nodiscard]] Real radiated_energy() const {
    return this->radiated(J) / (16 * std::numbers::pi_v<Real>);
  }

  // The largest of R^2 Z(psi), R^2 Z(psib) and R Z(D_A) on the grid.
  Real gauge_constraint() {
    return std::max(
        {this->largest(R * R * Z_psi), this->largest(R * R * Z_psib), this->largest(R * Z_A)});
  }

 private:
  static constexpr auto g_tt = term([](Scope& scope) {
    const Frame& frame = scope.frame();
    Four<Expr> dt;
    for (int I = 0; I < 4; ++I) dt[I] = frame.T[I] - (1 + 4 * M / scope.radius()) * frame.R[I];
    return frame.dot(dt, dt);
  });

  // Zero data on the incoming fields would violate the constraints.
  static Grid excised(Grid grid) {
    grid.inner = InnerBoundary::excision;
    return grid;
  }

  static Modes<Real> standard_modes(const Modes<Real>& field) {
    Modes<Real> modes(-2, field.lmax());
    for (int l = 2; l <= field.lmax(); ++l) {
      for (int m = -l; m <= l; ++m) {
        modes(l, m) = strain_mode(m, field(l, std::abs(m)), field(l, -std::abs(m)));
      }
    }
    return modes;
  }

  void require_standard_slices(Compiled<Real> equations) const {
    bool standard = !equations.system->detail.areal;
    for (int i = 1; i < this->radii(); ++i) {
      const Event event = this->event(i, 0);
      standard = standard && std::abs(event.x.value * event.R.value - 1) < 1e-12L &&
                 std::abs(event.retarded.value - 4 * M * std::log(event.R.value)) < 1e-12L;
    }
    if (!standard) {
      throw std::invalid_argument(
          "pulses are solved on einstein::slices alone; with another map, "
          "give no pulses and set the fields yourself");
    }
  }

  typename BasicEvolution<Real>::Array frame_components_of_Z() {
    auto z = this->collocation().zero_values(4);
    Real* to = z.data();
    for (const auto& part : {this->evaluate(Z_psi), this->evaluate(Z_psib), this->evaluate(Z_A)}) {
      to = std::copy_n(part.data(), part.size(), to);
    }
    return z;
  }
};

}  // namespace scriplus::einstein
