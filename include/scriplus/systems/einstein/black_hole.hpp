// A black hole of Bondi mass 1 with gravitational waves on it, and what is seen of it at scri.
#pragma once

#include <numbers>

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/equations.hpp"
#include "scriplus/systems/einstein/initial_data/constraint_solver.hpp"
#include "scriplus/systems/einstein/kerr_gauge.hpp"
#include "scriplus/systems/einstein/scri/bondi.hpp"
#include "scriplus/systems/einstein/scri/weyl.hpp"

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
    const double spin = background_spin(equations, settings);
    if (pulses.empty()) return;
    require_standard_slices(equations);
    SolvedData<Real> data(this->collocation(), pulses, spin);
    this->set_modes(data.values(), data.rates());
    data.impose_gauge(frame_components_of_Z(), this->evaluate(g_tt));
    this->set_modes(data.values(), data.rates());
  }

  // The modes of r (h+ - i hx) / M on the usual harmonics of spin weight -2.
  [[nodiscard]] Multipoles<Real> strain() const {
    return Multipoles<Real>::of(Bondi::conjugate(this->at_scri(J)));
  }
  // The time derivative of the strain.
  Multipoles<Real> news() { return Multipoles<Real>::of(Bondi::conjugate(this->rate_at_scri(J))); }
  // R^(5 - k) Psi_k, for k from 0 to 4, on the sphere of this R, which must be free of matter.
  Multipoles<Real> weyl(int k, double radius = HUGE_VAL) {
    return Multipoles<Real>::of(rescaled_weyl(k, radius));
  }

  // From Psi1 and Psi2. The energy is `bondi_mass` again, by a less accurate route.
  Charges<Real> charges() {
    return Bondi(this->collocation())
        .charges(Bondi::conjugate(this->at_scri(J)), Bondi::conjugate(this->rate_at_scri(J)),
                 rescaled_weyl(1, HUGE_VAL), rescaled_weyl(2, HUGE_VAL));
  }
  // The rate at which they leave now. See also radiation.hpp.
  Flux<Real> flux() {
    return Bondi(this->collocation())
        .flux(Bondi::conjugate(this->at_scri(J)), Bondi::conjugate(this->rate_at_scri(J)));
  }

  // Time, angles and tetrad are Bondi's while R C+, R C+_A and R rho vanish at scri. This is the
  // largest of their root mean squares there.
  [[nodiscard]] Real frame_error() const {
    return std::sqrt(
        std::max({this->at_scri(C_plus).squared_norm(), this->at_scri(C_plus_A).squared_norm(),
                  this->at_scri(rho).squared_norm()}) /
        (4 * std::numbers::pi_v<Real>));
  }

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
  using Bondi = detail::Bondi<Real>;

  static constexpr auto g_tt = term([](Scope& scope) {
    const Frame& frame = scope.frame();
    Four<Expr> dt;
    for (int I = 0; I < 4; ++I) dt[I] = frame.T[I] - (1 + 4 * M / scope.radius()) * frame.R[I];
    return frame.dot(dt, dt);
  });

  // Zero unless the gauge is KerrGauge.
  static double background_spin(Compiled<Real> equations, const Settings& settings) {
    const int index = detail::find_name(equations.system->detail.parameters, kerr_spin.name());
    if (index < 0) return 0;
    const double spin = detail::parameter_values(*equations.system, settings.parameters)[index];
    detail::require_supported_spin(spin);
    return spin;
  }

  // Zero data on the incoming fields would violate the constraints.
  static Grid excised(Grid grid) {
    grid.inner = InnerBoundary::excision;
    return grid;
  }

  // The curvature is traced once, into the graph that this run owns.
  Modes<Real> rescaled_weyl(int k, double radius) {
    const auto of_spin = [&]<int spin>() {
      const auto traced = [&](Scope& scope) {
        if (!weyl_) weyl_ = weyl_scalars(scope, Matter::none);
        Complex result = (*weyl_)[k];
        for (int power = k; power < 5; ++power) result = scope.radius() * result;
        return result;
      };
      return this->at_radius(term<spin>(traced), radius);
    };
    if (k == 0) return of_spin.template operator()<2>();
    if (k == 1) return of_spin.template operator()<1>();
    if (k == 2) return of_spin.template operator()<0>();
    if (k == 3) return of_spin.template operator()<-1>();
    if (k == 4) return of_spin.template operator()<-2>();
    throw std::invalid_argument(detail::sentence("there is no Psi", k, "; choose from 0 to 4"));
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

  std::optional<std::array<Complex, 5>> weyl_;
};

}  // namespace scriplus::einstein
