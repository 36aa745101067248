// A spherical shell of scalar field, around a black hole or a regular centre, with the constraints
// solved on the hyperboloid.
#pragma once

#include <map>

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/collapse/shells.hpp"
#include "scriplus/systems/einstein/scalar.hpp"

namespace scriplus::einstein {

// With Rc = R, E = 1, C- = -1 and C+ = (R - 2m) / (R + 2m), the constraints come down to
// m' = 2 pi R (R - 2m) chi'^2 for the mass m within R.
class ShellData {
 public:
  explicit ShellData(const ScalarShell& shell)
      : shell_(checked(shell)),
        start_(std::max(2 * shell.hole_mass, shell.radius - reach * shell.width)),
        spacing_((shell.radius + reach * shell.width - start_) / steps),
        masses_{shell.hole_mass} {
    for (int k = 0; k < steps; ++k) masses_.push_back(mass_beyond(k, spacing_));
  }

  [[nodiscard]] double bondi_mass() const { return static_cast<double>(masses_.back()); }

  // Into a new run of any system with these fields, whose slices are spherical.
  void set(BasicEvolution<>& run) const {
    // The fields are deviations from the system's own background, which they still leave bare.
    const auto background = run.evaluate(psi(R));
    const auto background_slope = run.evaluate(d_R(psi(R)));
    std::map<long double, int> nodes;
    for (int i = 0; i < run.radii(); ++i) nodes[run.event(i, 0).x.value] = i;
    const auto node = [&](const Event& e) { return nodes.at(e.x.value); };
    const auto C_plus_of = [&](const Event& e) {
      const Dual m = mass(e.R);
      return (e.R - 2 * m) / (e.R + 2 * m);
    };
    const auto deviation = [&](const Event& e) {
      const int i = node(e);
      return C_plus_of(e) - e.R.composed(background(0, 0, i), background_slope(0, 0, i));
    };
    run.set(C_plus, deviation);
    run.set(chi, [&](const Event& e) { return field(e.R); });

    // Z_a is linear in the rates of C+ and C-, so its present value tells what they must be.
    const auto z = run.evaluate(Z_psi);
    const auto zb = run.evaluate(Z_psib);
    const auto height_slope = [](const Event& e) { return e.T.d_x / e.R.d_x; };
    const auto psi_t = [&](const Event& e) { return 1 - height_slope(e) * C_plus_of(e).value; };
    const auto psib_t = [&](const Event& e) { return 1 + height_slope(e); };
    const auto half_tau = [&](const Event& e) { return (1 + C_plus_of(e).value) / 2; };
    const auto since = [](const Event& e) { return e.t - e.t.value; };
    run.set(C_plus, [&](const Event& e) {
      return deviation(e) - since(e) * half_tau(e) * z(0, 0, node(e)) / psib_t(e);
    });
    run.set(C_minus,
            [&](const Event& e) { return since(e) * half_tau(e) * zb(0, 0, node(e)) / psi_t(e); });
    run.set(E, [&](const Event& e) {
      const long double r = e.R.value;
      const long double m = mass(e.R).value;
      const long double density = 2 * mass_slope(r, 0) / r;  // 4 pi R chi'^2
      const long double along_psi = density * (r - 2 * m) / (r + 2 * m) - z(0, 0, node(e)) / 2;
      const long double along_psib = density + zb(0, 0, node(e)) / 2;
      return since(e) * (along_psi / psi_t(e) - along_psib / psib_t(e));
    });
  }

 private:
  static constexpr int steps = 8000;
  static constexpr double reach = 6;  // in widths; beyond it the density is below round-off

  static const ScalarShell& checked(const ScalarShell& shell) {
    detail::shells::require(shell.deformation == 0,
                            "a deformed shell is not spherical; use Collapse or SolvedShells");
    return detail::shells::checked(shell);
  }

  [[nodiscard]] Dual field(const Dual& r) const {
    const Dual y = (r - shell_.radius) / shell_.width;
    return shell_.amplitude * exp(-y * y);
  }
  [[nodiscard]] long double mass_slope(long double r, long double m) const {
    const long double slope = field(Dual(r, 0, 1)).d_x;
    return 2 * std::numbers::pi_v<long double> * r * (r - 2 * m) * slope * slope;
  }

  // One Runge-Kutta step from entry k of the table.
  [[nodiscard]] long double mass_beyond(int k, long double h) const {
    const long double r = start_ + k * spacing_;
    const long double m = masses_[k];
    const long double k1 = mass_slope(r, m);
    const long double k2 = mass_slope(r + h / 2, m + h / 2 * k1);
    const long double k3 = mass_slope(r + h / 2, m + h / 2 * k2);
    return m + h / 6 * (k1 + 2 * k2 + 2 * k3 + mass_slope(r + h, m + h * k3));
  }

  [[nodiscard]] Dual mass(const Dual& r) const {
    const long double place = (r.value - start_) / spacing_;
    if (place <= 0) return masses_.front();
    if (place >= steps) return masses_.back();
    const auto k = static_cast<int>(place);
    const long double m = mass_beyond(k, (place - k) * spacing_);
    return r.composed(m, mass_slope(r.value, m));
  }

  ScalarShell shell_;
  long double start_, spacing_;
  std::vector<long double> masses_;
};

}  // namespace scriplus::einstein
