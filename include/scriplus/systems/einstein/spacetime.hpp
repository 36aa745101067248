// A run of Einstein's equations, with or without a hole, and what is seen of it at scri.
#pragma once

#include <numbers>

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/equations.hpp"
#include "scriplus/systems/einstein/scri/bondi.hpp"
#include "scriplus/systems/einstein/scri/matter_flux.hpp"
#include "scriplus/systems/einstein/scri/weyl.hpp"

namespace scriplus::einstein {

template <std::floating_point Real = double>
class Spacetime : public BasicEvolution<Real> {
 public:
  // `equations` is a system made by einstein::equations. The fields start at zero.
  Spacetime(Compiled<Real> equations, const Grid& grid, const Settings& settings = {})
      : BasicEvolution<Real>(equations, grid, with_signal(equations, settings)),
        has_matter_(detail::has_matter(equations.system->detail)) {
    this->observe([done = false](BasicEvolution<Real>& run) mutable {
      if (!std::exchange(done, true) && run.time() < 1) warn_of_constraints(run);
    });
  }

  // The modes of r (h+ - i hx) / M on the usual harmonics of spin weight -2.
  [[nodiscard]] Multipoles<Real> strain() const {
    return Multipoles<Real>::of(Bondi::conjugate(this->at_scri(J)));
  }
  // The time derivative of the strain.
  Multipoles<Real> news() { return Multipoles<Real>::of(Bondi::conjugate(this->rate_at_scri(J))); }
  // R Psi4 at scri as minus the rate of the news, for a third of the cost of the curvature.
  Multipoles<Real> psi4_from_news() {
    const Modes<Real> change = Bondi::conjugate(this->rate_at_scri(J, 2));
    return Multipoles<Real>::of(Bondi::sum(-1, change, 0, change));
  }
  // R^(5 - k) Psi_k, for k from 0 to 4, on the sphere of this R.
  Multipoles<Real> weyl(int k, double radius = HUGE_VAL) {
    return Multipoles<Real>::of(rescaled_weyl(k, radius, true));
  }

  // From Psi1 and Psi2. The energy is `bondi_mass` again, by a less accurate route.
  Charges<Real> charges() {
    return Bondi(this->collocation())
        .charges(Bondi::conjugate(this->at_scri(J)), Bondi::conjugate(this->rate_at_scri(J)),
                 rescaled_weyl(1, HUGE_VAL, false), rescaled_weyl(2, HUGE_VAL, false));
  }
  // The rate at which they leave now, in waves and in matter. See also radiation.hpp.
  Flux<Real> flux() {
    Flux<Real> total =
        Bondi(this->collocation())
            .flux(Bondi::conjugate(this->at_scri(J)), Bondi::conjugate(this->rate_at_scri(J)));
    if (has_matter_) Bondi::add(1, detail::flux_of_matter(*this), total);
    return total;
  }
  [[nodiscard]] bool has_matter() const { return has_matter_; }

  // Time, angles and tetrad are Bondi's while R C+, R C+_A and R rho vanish at scri. This is the
  // largest of their root mean squares there.
  [[nodiscard]] Real frame_error() const {
    return std::sqrt(detail::largest_or_nan({this->at_scri(C_plus).squared_norm(),
                                             this->at_scri(C_plus_A).squared_norm(),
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

  // In gravitational waves alone.
  [[nodiscard]] Real radiated_energy() const {
    return this->radiated(J) / (16 * std::numbers::pi_v<Real>);
  }

  // The largest of R^2 Z(psi), R^2 Z(psib) and R Z(D_A) on the grid.
  Real gauge_constraint() {
    const auto along_light = term([](Scope& scope) {
      return Complex{(R * R * Z_psi).write(scope).re, (R * R * Z_psib).write(scope).re};
    });
    return detail::largest_or_nan({this->largest(along_light), this->largest(R * Z_A)});
  }

 private:
  using Bondi = detail::Bondi<Real>;

  // The rate of Z_a holds the Hamiltonian and momentum constraints, so it is compared with the
  // accelerations of the metric. Data that violate them converge too, but to no solution.
  [[gnu::cold]] static void warn_of_constraints(BasicEvolution<Real>& run) {
    const auto largest = [&run](int order, const auto&... parts) {
      return std::max({run.largest(R * parts, order)...});
    };
    const Real violation = largest(1, Z_psi, Z_psib);
    const Real terms = largest(2, C_plus, C_minus, E, rho, C_plus_A, C_minus_A, J);
    if (violation <= terms / 20 || violation < std::sqrt(std::numeric_limits<Real>::epsilon()))
      return;
    run.warn("constraints",
             detail::sentence("the data violate Einstein's constraints: R Z_a changes at the rate ",
                              violation, ", beside accelerations of the metric of ", terms,
                              ", so the results depend on the gauge; solve the constraints for "
                              "them, or refine the grid"));
  }

  // The signal is the strain, and any matter.
  static Settings with_signal(Compiled<Real> equations, Settings settings) {
    if (!settings.signal.empty()) return settings;
    constexpr std::array gauge{C_plus.name, C_minus.name,  E.name,        rho.name,
                               F1.name,     C_plus_A.name, C_minus_A.name};
    for (const detail::FieldEntry& field : equations.system->detail.fields) {
      if (std::ranges::count(gauge, field.name.view()) == 0) {
        settings.signal.emplace_back(field.name.view());
      }
    }
    return settings;
  }

  // The curvature is traced once for each graph. The charges need it with the matter left in.
  Modes<Real> rescaled_weyl(int k, double radius, bool without_matter) {
    const auto of_spin = [&]<int spin>() {
      const auto traced = [&](Scope& scope) {
        Complex result =
            scope.remembered("Weyl", [&] { return detail::sphere_curvatures(scope); })[k];
        if (without_matter) result = result - detail::matter_in_curvatures(scope)[k];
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

  bool has_matter_;
};

}  // namespace scriplus::einstein
