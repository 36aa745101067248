// A scalar point charge as a prescribed source of box Phi = -4 pi rho, and the energy that it
// radiates. See docs/sources.md.
#pragma once

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/scalar/geodesic.hpp"

namespace scriplus::scalar {

// The density rho = q delta(R - R_p) delta(Omega - Omega_p) / (R^2 u_T) at each time T, in flat
// space or on a Schwarzschild hole. It is cut off in harmonics and smeared in radius.
template <Worldline Path>
struct PointCharge {
  Path worldline;
  int lmax = 8;
  // Of the Gaussian in log R. Outside the source the field has an error of order width^6. The
  // charge must stay about four widths away from a horizon.
  double width = 0.2;
  double charge = 1;
  double rise = 40;  // the time t in which it is switched on, from t = 0

  void operator()(const Coordinates& sphere, Modes<double>& rho) const {
    const auto R = static_cast<double>(sphere.R.value), t = static_cast<double>(sphere.t.value);
    const Particle at = worldline(static_cast<double>(sphere.T.value));
    if (!detail::is_finite(at.R + width + rise) ||
        !(at.R > 0 && width > 0 && rise >= 0 && lmax >= 0)) {
      throw std::invalid_argument(
          "a point charge needs a positive radius and width, and an lmax and a rise of at least 0");
    }
    const double y2 = std::pow(std::log(R / at.R) / width, 2);
    if (y2 > 50) return;
    // The polynomial makes the moments of orders 1 to 5 vanish.
    const double delta =
        std::exp(-y2) * (15 - 20 * y2 + 4 * y2 * y2) / 8 * std::numbers::inv_sqrtpi / (width * R);
    const double on = rise == 0 ? 1 : std::erfc(4.5 * (1 - 2 * t / rise)) / 2;
    write_delta(rho, std::min(lmax, rho.lmax()), at, on * charge * delta / (R * R * at.u_T));
  }

 private:
  // The coefficients of a delta function on the sphere are the real harmonics at its place. This
  // recurrence gives them all in the time that `harmonic` takes for a few.
  static void write_delta(Modes<double>& rho, int lmax, const Particle& at, double size) {
    const double z = std::cos(at.theta), sine = std::sin(at.theta);
    double diagonal = size * std::numbers::inv_sqrtpi / 2;
    for (int m = 0; m <= lmax; ++m) {
      if (m > 0) diagonal *= -std::sqrt((2 * m + 1) / (m == 1 ? 1.0 : 2.0 * m)) * sine;
      const double even = std::cos(m * at.phi), odd = std::sin(m * at.phi);
      double value = diagonal, before = 0;
      for (int l = m; l <= lmax; ++l) {
        rho(l, -m) = value * odd, rho(l, m) = value * even;
        const double coupling =
            std::sqrt((std::pow(l + 1, 2) - m * m) / (4 * std::pow(l + 1, 2) - 1));
        before = coupling * std::exchange(value, (z * value - before) / coupling);
      }
    }
  }
};
template <class Path, class... Rest>
PointCharge(Path, Rest...) -> PointCharge<Path>;

// Energy per unit time, for the stress tensor (d_a Phi d_b Phi - g_ab (d Phi)^2 / 2) / (4 pi).
struct Flux {
  double scri = 0, horizon = 0;
  // The part of both in the grid's highest degree, which shows what the grid cuts off.
  double highest = 0;

  [[nodiscard]] double total() const { return scri + horizon; }
};

// On the run's present slice, around a Schwarzschild hole of this mass. With 0 there is no hole.
template <std::floating_point Real>
Flux flux(BasicEvolution<Real>& run, AnyField auto field, double mass = 1) {
  Flux result;
  const auto add = [&](double& part, const Modes<Real>& rate, double R) {
    for (int l = 0; l <= rate.lmax(); ++l) {
      for (int m = -l; m <= l; ++m) {
        const double power = R * R * std::norm(rate(l, m)) / (4 * std::numbers::pi);
        part += power, result.highest += l == rate.lmax() ? power : 0;
      }
    }
  };
  add(result.scri, run.rate_at_scri(field), 1);  // which is rescaled already
  if (mass != 0) add(result.horizon, run.at_radius(d_T(field), 2 * mass), 2 * mass);
  return result;
}

// A grid for a charge of the default width on this orbit. The source reaches from half the
// periapsis to twice the apoapsis, and each octave of that gets a subdomain.
inline Grid grid(const Geodesic& orbit) {
  const bool is_circle = orbit.periapsis() == orbit.apoapsis();
  Grid result{.lmax = orbit.periapsis() < 8 * orbit.mass() ? 10 : 8,
              .inner_radius = 1.9 * orbit.mass(),
              .alpha = 0};
  for (double R = orbit.periapsis() / 2; R < 3 * orbit.apoapsis(); R *= 2) {
    if (R > 1.2 * result.inner_radius) result.interfaces.push_back(R);
  }
  result.radial = (is_circle ? 12 : 16) * static_cast<int>(result.interfaces.size() + 1);
  return result;
}

}  // namespace scriplus::scalar
