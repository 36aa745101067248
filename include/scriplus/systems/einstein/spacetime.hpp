// A run of Einstein's equations, with or without a hole, and what is seen of it at scri.
#pragma once

#include <numbers>

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/equations.hpp"
#include "scriplus/systems/einstein/scri/bondi.hpp"
#include "scriplus/systems/einstein/scri/matter_flux.hpp"
#include "scriplus/systems/einstein/scri/weyl.hpp"

namespace scriplus::einstein {

// What shows whether a run is sound. See the members of Spacetime with the same names.
template <std::floating_point Real = double>
struct Vitals {
  Real bondi_mass, gauge_constraint, reduction_constraint;
};

template <std::floating_point Real = double>
class Spacetime : public BasicEvolution<Real> {
 public:
  // `equations` is a system made by einstein::equations. The fields start at zero.
  Spacetime(Compiled<Real> equations, const Grid& grid, const Settings& settings = {})
      : BasicEvolution<Real>(equations, grid, with_signal(equations, settings)),
        has_matter_(detail::has_matter(equations.system->detail)) {
    this->observe([pending = checks_data_](BasicEvolution<Real>& run) {
      if (std::exchange(*pending, false) && run.time() < 1) warn_of_constraints(run);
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

  // Of the sphere of this R.
  Real hawking_mass(double radius) {
    const auto mean = [&](const auto& x) {
      return this->at_radius(x, radius).mode(0, 0) / std::sqrt(4 * std::numbers::pi_v<Real>);
    };
    return std::sqrt(mean(scaled_area)) * mean(mass_aspect) / 2;
  }

  // In gravitational waves alone.
  [[nodiscard]] Real radiated_energy() const {
    return this->radiated(J) / (16 * std::numbers::pi_v<Real>);
  }

  // The largest of R^2 Z(psi), R^2 Z(psib) and R Z(D_A) on the grid.
  Real gauge_constraint() {
    return detail::largest_or_nan({this->largest(Z_along_light), this->largest(Z_across)});
  }

  // The three in one pass, for a fraction of the cost. Where error control chooses lmax, it takes
  // fewer longitudes than the grid has, as the steps do.
  Vitals<Real> vitals() {
    const auto trace = [](detail::Reduction& r) {
      const Complex along = Z_along_light.write(r.scope), across = Z_across.write(r.scope);
      std::vector<Expr> all{scaled_area.write(r.scope).re,
                            mass_aspect.write(r.scope).re,
                            along.re,
                            along.im,
                            across.re,
                            across.im};
      if (!r.system.fault.empty()) throw std::invalid_argument(std::string(r.system.fault.view()));
      for (Expr& x : all) x = r.translate(x);
      for (const Expr& x : detail::reduction_violations(r)) all.push_back(x);
      return all;
    };
    static constexpr detail::Shape scalars[] = {{0, 0, 1}, {0, 1, 1}};
    static const char key = 0;
    detail::Engine<Real>& engine = detail::RunAccess::decomposed(*this);
    engine.require_prescribed();
    detail::Diagnostics<Real>& on_grid = engine.diagnostics();
    const detail::Samples<Real> found = on_grid.sample(trace, &key, scalars);
    const Real size = std::sqrt(on_grid.mean_at_scri(found, 0));
    return {size * on_grid.mean_at_scri(found, 1) / 2, on_grid.largest(found.values, 2, 4),
            on_grid.largest(found.values, 6)};
  }

 protected:
  // Omits the check of the constraints after the first step, for a run that measures them itself.
  void trust_data() { *checks_data_ = false; }

 private:
  using Bondi = detail::Bondi<Real>;

  // The factors of the Hawking mass, rescaled to be smooth at scri.
  static constexpr auto scaled_area = area / (R * R);
  static constexpr auto mass_aspect = R * (1 - area * squared_mean_curvature / 4);
  static constexpr auto Z_along_light = term([](Scope& scope) {
    return Complex{(R * R * Z_psi).write(scope).re, (R * R * Z_psib).write(scope).re};
  });
  static constexpr auto Z_across = R * Z_A;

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
      const auto times_radius = [&](int powers) {
        return term<spin>([=](Scope& scope) {
          Complex result =
              scope.remembered("Weyl", [&] { return detail::sphere_curvatures(scope); })[k];
          if (without_matter) result = result - detail::matter_in_curvatures(scope)[k];
          for (int power = 0; power < powers; ++power) result = scope.radius() * result;
          return result;
        });
      };
      const auto& outermost = detail::RunAccess::decomposed(*this).domain().radial.subdomain(0);
      if (outermost.scheme != Scheme::lobatto) return this->at_radius(times_radius(5 - k), radius);
      return without_node_at_scri(this->coefficients(times_radius(0)), spin, 5 - k, radius);
    };
    if (k == 0) return of_spin.template operator()<2>();
    if (k == 1) return of_spin.template operator()<1>();
    if (k == 2) return of_spin.template operator()<0>();
    if (k == 3) return of_spin.template operator()<-1>();
    if (k == 4) return of_spin.template operator()<-2>();
    throw std::invalid_argument(detail::sentence("there is no Psi", k, "; choose from 0 to 4"));
  }

  // A field times this power of R, on one sphere. Peeling rests on the constraints, so the rescaled
  // curvature has no formula at scri, and is extrapolated there from the other Lobatto nodes.
  Modes<Real> without_node_at_scri(const typename BasicEvolution<Real>::Array& field, int spin,
                                   int power, double radius) {
    detail::Engine<Real>& engine = detail::RunAccess::decomposed(*this);
    const detail::Radial<Real>& radial = engine.domain().radial;
    if (radius < this->inner_radius() * (1 - 1e-12)) {
      throw std::invalid_argument(detail::sentence(
          "R = ", radius, " is off the grid, which ends at ", this->inner_radius()));
    }
    const long double x = engine.model.chart.coordinate(radius);
    detail::Stencil stencil = radial.stencil(x);
    if (stencil.first == 0) {
      std::vector<long double> nodes;
      for (int i = 1; i < stencil.end(); ++i) nodes.push_back(radial.node(i));
      stencil = {1, detail::LagrangeBasis(nodes).values(x)};
    }
    Modes<Real> result(spin, this->lmax());
    for (int i = stencil.first; i < stencil.end(); ++i) {
      const auto weight = static_cast<Real>(stencil.at(i) * std::pow(this->radius(i), power));
      for (int k = 0; k < this->modes(); ++k) {
        const std::complex<Real> value(field(0, k, i), field.shape()[0] > 1 ? field(1, k, i) : 0);
        result(this->degree(k), this->order(k)) += weight * value;
      }
    }
    return result;
  }

  bool has_matter_;
  std::shared_ptr<bool> checks_data_ = std::make_shared<bool>(true);  // the observer has it too
};

}  // namespace scriplus::einstein
