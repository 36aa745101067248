// The background from which the constraint solver for shells measures each sphere.
#pragma once

#include "scriplus/algebra/dual.hpp"
#include "scriplus/systems/einstein/initial_data/kerr_spheres.hpp"

namespace scriplus::detail::shells {

// One sphere of Schwarzschild in Kerr-Schild coordinates, on centre::slices, in the notation of
// docs/initial-data.md. A prime is R d/dR at constant mass.
struct SchwarzschildSphere : initial_data::KerrSphere<double> {
  double radius, mass;
  double slope;  // dT/dR
  Scalar F{};
  double P_by_mass, gap_by_mass, F_by_mass;  // derivatives

  SchwarzschildSphere(double radius, double mass, double bondi_mass, double hyperboloid)
      : KerrSphere{}, radius(radius), mass(mass) {
    // A Dual's two derivatives are those along the mass and along R.
    const Dual R(radius, 0, 1), squared_weight = hyperboloid * hyperboloid + R * R;
    const Dual v_R = 1 + R / sqrt(squared_weight) + 4 * bondi_mass * R / squared_weight;
    const Dual f = 1 - 2 * Dual(mass, 1, 0) / R, spacing = sqrt(v_R * (2 - f * v_R));
    const Dual shift = (1 - f * v_R) / spacing;
    const auto take = [&](const Dual& x, Scalar& to) {
      to = {static_cast<double>(x.value), static_cast<double>(radius * x.d_x), {}};
      return static_cast<double>(x.d_t);
    };
    h = h_up = {{{1, 0}, {0, 1}}}, bending = 2;
    slope = static_cast<double>(v_R.value - 1), L = static_cast<double>(radius * spacing.value);
    take(1 / spacing + shift, outgoing), take(1 / spacing - shift, ingoing);
    F_by_mass = take(shift, F);
    P_by_mass = take(-2 * shift / R, P);
    gap_by_mass = take(-2 * R * spacing / v_R, gap);
  }

  // -g_TT.
  [[nodiscard]] double redshift() const { return 1 - 2 * mass / radius; }

  // The constraints, linearised about this sphere, for a harmonic with l (l + 1) = lambda. The
  // change of b has been eliminated. These are the terms in dP and dp that have no prime.
  [[nodiscard]] double hamiltonian(double lambda, double dP, double dp) const {
    return (gap.value + gap.prime - area_weight() * L) * dP + L * P.value * std::sqrt(lambda) * dp;
  }
  [[nodiscard]] double momentum(double lambda, double dP, double dp) const {
    const double pressure =
        dP * (1 - P.prime * L / 4) + std::sqrt(lambda) * dp * L / (2 * radius * radius);
    return 2 / L * dp - std::sqrt(lambda) * pressure;
  }
  // The factors with which the residual of the area, and nu, enter the first of them.
  [[nodiscard]] double area_weight() const { return 2 - 6 * mass / radius; }
  [[nodiscard]] double nu_weight(double lambda) const { return 2 * lambda - 2 * area_weight(); }
};

}  // namespace scriplus::detail::shells
