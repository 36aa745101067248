// The constraints, solved across shells that have flat space or a hole inside, and Schwarzschild
// outside. docs/centre.md states the method. A prime is R d/dR.
#pragma once

#include "scriplus/systems/einstein/collapse/schwarzschild_sphere.hpp"
#include "scriplus/systems/einstein/collapse/shell_grid.hpp"
#include "scriplus/systems/einstein/initial_data/anderson.hpp"
#include "scriplus/systems/einstein/initial_data/wave_values.hpp"

namespace scriplus::detail::shells {

// Each sphere is measured from the Schwarzschild of the mass within it.
class ShellSlice {
 public:
  using Array = ShellGrid::Array;

  ShellSlice(const einstein::Shells& shells, double hyperboloid, const Sphere<double>& sphere)
      : ShellSlice(shells.scalar, waves_of(shells, hyperboloid), hyperboloid, sphere) {}

  [[nodiscard]] const ShellGrid& grid() const { return grid_; }
  [[nodiscard]] double bondi_mass() const { return hole_mass_ + grid_.total(x_.density, 0, 0); }
  // Within each node.
  [[nodiscard]] Array masses() const {
    Array masses = grid_.integral(x_.density);
    for (double& mass : masses.storage()) mass += hole_mass_;
    return masses;
  }
  // Outside the grid, R^2 times the odd twist of this dipole is constant.
  [[nodiscard]] double outer_twist(int mode) const {
    if (mode >= grid_.dipole_end()) return 0;
    return std::pow(grid_.outer_end(), 2) * grid_.total(x_.p_slope, 1, mode);
  }

  // The metric less that of `masses`, at [point * radii + radius]. It keeps their g_TT and g_TR,
  // so a weak wave stays transverse and traceless.
  [[nodiscard]] std::vector<initial_data::Perturbation<double>> metric() const {
    using Number = initial_data::Perturbed<double>;
    const Fields fields = synthesise();
    const initial_data::GradedScalar<double> all_nu(grid_, fields.nu, grid_.prime(fields.nu));
    std::vector<initial_data::Perturbation<double>> metric;
    for (int point = 0; point < grid_.points(); ++point) {
      for (int i = 0; i < grid_.radii(); ++i) {
        const SchwarzschildSphere& own = fields.spheres[i];
        const auto nu = all_nu(point, i);
        const Number over_N{1, std::expm1(-nu.value)}, F = own.F.value * over_N;
        const Number lapse = sqrt(own.redshift() + F * F);
        const Number F_prime{own.F.prime, own.F_by_mass * mass_prime(i) - own.F.value * nu.prime};
        const auto DF = dyad::vector([&](int a) { return F * Number{0, -nu.D[a]}; });
        metric.push_back(constraints(fields, point, i)
                             .metric({lapse + F, lapse - F, F_prime * over_N, DF}, own.slope));
      }
    }
    return metric;
  }

 private:
  using Residuals = initial_data::Residuals<double>;
  using Scalar = initial_data::GradedScalar<double>;

  static constexpr int most_sweeps = 400;

  // The coefficients of the linear waves.
  struct Linear {
    Array size, shear, b, p, P, gap, nu, X;
  };
  // What the constraints add to them. The slopes are d/dR, and start from zero inside the shells.
  struct Unknowns {
    Array density, mean_nu;        // of the radius alone
    Array b, X, P_slope, p_slope;  // the last has dipoles alone

    std::array<Array*, 6> parts() { return {&density, &mean_nu, &b, &X, &P_slope, &p_slope}; }
  };
  struct Fields {
    std::vector<SchwarzschildSphere> spheres;
    Array nu;  // coefficients
    initial_data::SweptParts<double> swept;
    Scalar P, gap;
  };

  ShellSlice(const einstein::ScalarShell& scalar, const std::vector<TeukolskyWave>& waves,
             double hyperboloid, const Sphere<double>& sphere)
      : hole_mass_(scalar.hole_mass),
        hyperboloid_(hyperboloid),
        grid_(sphere, scalar, waves),
        linear_(sampled(waves)),
        shapes_(grid_, linear_.size, linear_.shear, [&](const Array& f) { return grid_.prime(f); }),
        chi_(sampled(scalar)),
        x_{grid_.profiles(1),          grid_.profiles(1),          grid_.zero_coefficients(1),
           grid_.zero_coefficients(2), grid_.zero_coefficients(1), grid_.zero_coefficients(2)},
        centring_(2 * (grid_.dipole_end() - 1)) {
    solve();
    centre();
  }

  static std::vector<TeukolskyWave> waves_of(const einstein::Shells& shells, double hyperboloid) {
    std::vector<TeukolskyWave> waves;
    for (const einstein::WaveShell& wave : shells.waves) waves.emplace_back(wave, hyperboloid);
    return waves;
  }

  [[nodiscard]] Linear sampled(const std::vector<TeukolskyWave>& waves) const {
    const Array one = grid_.zero_coefficients(1), two = grid_.zero_coefficients(2);
    Linear sum{one, two, two, two, one, one, one, two};
    for (const TeukolskyWave& wave : waves) {
      const int mode = grid_.sphere().index(wave.shell().l, wave.shell().m);
      const int plane = wave.shell().parity == einstein::Parity::even ? 0 : 1;
      for (int i = 0; i < grid_.radii(); ++i) {
        const TeukolskyWave::OnSlice here = wave(grid_.radius(i));
        sum.shear(plane, mode, i) += here.shear, sum.X(plane, mode, i) += here.X;
        sum.b(plane, mode, i) += here.b, sum.p(plane, mode, i) += here.p;
        sum.size(0, mode, i) += here.size, sum.nu(0, mode, i) += here.nu;
        sum.P(0, mode, i) += here.P, sum.gap(0, mode, i) += here.gap;
      }
    }
    return sum;
  }

  [[nodiscard]] Scalar sampled(const einstein::ScalarShell& shell) const {
    Array chi = grid_.zero_coefficients(1);
    for (int i = 0; i < grid_.radii() && shell.amplitude != 0; ++i) {
      const double y = (grid_.radius(i) - shell.radius) / shell.width;
      const double value = shell.amplitude * std::exp(-y * y);
      chi(0, 0, i) = value * std::sqrt(4 * std::numbers::pi);
      if (shell.deformation == 0) continue;
      chi(0, grid_.sphere().index(shell.l, shell.m), i) += shell.deformation * value;
    }
    return {grid_, chi, grid_.prime(chi)};
  }

  [[nodiscard]] double mass_prime(int i) const { return grid_.radius(i) * x_.density(0, 0, i); }
  [[nodiscard]] double lambda(int mode) const {
    return grid_.sphere().degree(mode) * (grid_.sphere().degree(mode) + 1);
  }

  // What nu must be for a harmonic of P above the dipole to fade outwards.
  [[nodiscard]] double fading_nu(const SchwarzschildSphere& own, int mode, int i, double P) const {
    return (grid_.fading(i, lambda(mode)) * own.gap.value * P -
            own.hamiltonian(lambda(mode), P, 0)) /
           own.nu_weight(lambda(mode));
  }

  [[nodiscard]] Fields synthesise() const {
    const Array mass = masses();
    const double total_mass = bondi_mass();
    std::vector<SchwarzschildSphere> spheres;
    for (int i = 0; i < grid_.radii(); ++i) {
      spheres.emplace_back(grid_.radius(i), mass(0, 0, i), total_mass, hyperboloid_);
    }
    const Array P = grid_.integral(x_.P_slope), p = grid_.integral(x_.p_slope);
    Array nu = linear_.nu, X = linear_.X, gap = linear_.gap;
    for (int i = 0; i < grid_.radii(); ++i) {
      const SchwarzschildSphere& own = spheres[i];
      nu(0, 0, i) = x_.mean_nu(0, 0, i);
      for (int mode = 1; mode < grid_.dipole_end(); ++mode) {
        nu(0, mode, i) = centring_[2 * mode - 2] * grid_.bump(i);
        gap(0, mode, i) = centring_[2 * mode - 1] * grid_.bump(i) * own.radius;
      }
      // X shrinks as the slice stretches, as k does, so that the wave stays ingoing.
      const double shrinking = own.radius / std::hypot(1, own.radius / hyperboloid_) / own.L;
      for (int mode = grid_.dipole_end(); mode < grid_.modes(); ++mode) {
        nu(0, mode, i) += fading_nu(own, mode, i, P(0, mode, i));
        for (int k = 0; k < 2; ++k) X(k, mode, i) = shrinking * X(k, mode, i) + x_.X(k, mode, i);
      }
    }
    const auto sum = [](Array f, const Array& g) {
      for (std::size_t k = 0; k < g.size(); ++k) f.data()[k] += g.data()[k];
      return f;
    };
    const auto prime = [&](const Array& linear, const Array& slope) {
      return sum(grid_.prime(linear), grid_.times_radius(slope));
    };
    return {spheres,
            nu,
            {grid_, nu, sum(linear_.b, x_.b), sum(linear_.p, p), prime(linear_.p, x_.p_slope), X},
            {grid_, sum(linear_.P, P), prime(linear_.P, x_.P_slope)},
            {grid_, gap, grid_.prime(gap)}};
  }

  [[nodiscard]] initial_data::SphereConstraints<double> constraints(const Fields& fields, int point,
                                                                    int i) const {
    const SchwarzschildSphere& own = fields.spheres[i];
    initial_data::Wave<double> wave{};
    shapes_.fill(wave, point, i), fields.swept.fill(wave, point, i);
    wave.P = fields.P(point, i), wave.gap = fields.gap(point, i);
    wave.P.prime += own.P_by_mass * mass_prime(i),
        wave.gap.prime += own.gap_by_mass * mass_prime(i);

    // The scalar is at rest along the time vector of `metric`.
    const double omega = 1 / own.radius, F = own.F.value * std::exp(-wave.nu);
    const initial_data::SpatialMetric<double> slice(own, wave, omega);
    const auto chi = chi_(point, i);
    const dyad::Vector<double> D{omega * chi.D[0], omega * chi.D[1]};
    const double Pi = -F * slice.along_s(omega * chi.prime, D) / std::sqrt(own.redshift() + F * F);
    return {own, wave, omega, slice.of_scalar(Pi, omega * chi.prime, D)};
  }

  // It inverts the constraints, linearised about the Schwarzschild of each sphere. They are
  // ordinary differential equations for P and p, and the midpoint rule is good enough for a
  // correction.
  void correct(const Residuals& r, const std::vector<SchwarzschildSphere>& spheres) {
    for (int i = 0; i < grid_.radii(); ++i) {
      x_.density(0, 0, i) = -std::numbers::inv_sqrtpi / 8 * r.hamiltonian(0, 0, i);
      x_.mean_nu(0, 0, i) = -r.area(0, 0, i) / 2;
    }
    for (int mode = 1; mode < grid_.modes(); ++mode) {
      const bool is_dipole = mode < grid_.dipole_end();
      const double l2 = lambda(mode);
      double P = 0;
      std::array<double, 2> p{};
      for (int i = 0; i < grid_.radii(); ++i) {
        const SchwarzschildSphere& own = spheres[i];
        const double half = grid_.radial().weight(i) / own.radius / 2;
        const double area = r.area(0, mode, i), fading = is_dipole ? 0 : grid_.fading(i, l2);
        const double source = own.area_weight() * area - r.hamiltonian(0, mode, i) -
                              (is_dipole ? own.hamiltonian(l2, P, p[0]) : 0);
        const double P_prime = (source / own.gap.value - fading * P) / (1 + fading * half);
        P += half * P_prime;
        const double nu = is_dipole ? 0 : fading_nu(own, mode, i, P);
        x_.b(0, mode, i) = (area + own.L * P + 2 * nu) / std::sqrt(l2);
        const std::array force{
            r.momentum(0, mode, i) + own.momentum(l2, P, p[0]) - std::sqrt(l2) * P_prime / 2,
            r.momentum(1, mode, i) + own.momentum(0, 0, p[1])};
        x_.P_slope(0, mode, i) = P_prime / own.radius, P += half * P_prime;
        for (int k = 0; k < 2; ++k) {
          if (is_dipole) {
            x_.p_slope(k, mode, i) = -own.L * force[k] / own.radius;
            p[k] -= 2 * half * own.L * force[k];
          } else {
            x_.X(k, mode, i) = force[k] / std::sqrt(l2 - 2);
          }
        }
      }
    }
  }

  // A strong shell can make the corrections overshoot, so that only a part of them may be taken.
  void solve() {
    const Unknowns start = x_;
    for (const int parts : {1, 4}) {
      if (iterate(parts)) return;
      x_ = start;
    }
    throw Unsolvable(
        "the constraints have no solution that the iteration can reach; lower the amplitude or "
        "the deformation, or raise the radius");
  }

  bool iterate(int parts) {
    initial_data::Anderson<double> mixing;
    double best = HUGE_VAL;
    for (int sweep = 0, stalled = 0; sweep < most_sweeps && stalled < 40; ++sweep) {
      const Fields fields = synthesise();
      const Residuals r(grid_, [&](int point, int i) { return constraints(fields, point, i); });
      const double residual = r.largest();
      if (residual > 1e4) return false;
      size_ = std::max(size_, std::min(residual, 1.0));
      // Within the tolerance, go on for as long as that helps.
      if (residual <= 1e-11 * size_ && residual >= best / 2) return true;
      stalled = residual < best ? 0 : stalled + 1;
      best = std::min(best, residual);
      const std::vector<double> present = initial_data::take_unknowns(x_.parts());
      correct(r, fields.spheres);
      std::vector<double> correction = initial_data::take_unknowns(x_.parts());
      for (double& value : correction) value /= parts;
      initial_data::put_unknowns(mixing.next(present, std::move(correction)), x_.parts());
    }
    return false;
  }
  [[nodiscard]] double linear_size() const {
    const auto [least, most] = std::ranges::minmax(linear_.X.storage());
    return std::max(-least, most) * grid_.outer_end();
  }

  // The even dipoles that are left outside the shells, as lengths. They are made of the momentum
  // and of the centre of mass.
  [[nodiscard]] std::array<double, 2> drift(int mode) const {
    const double R = grid_.outer_end();
    return {R * R * grid_.total(x_.P_slope, 0, mode), R * grid_.total(x_.p_slope, 0, mode)};
  }

  // Without a centre of symmetry, the spheres outside must be moved until they are at rest about
  // the centre of mass. Newton's method does that for each axis.
  void centre() {
    constexpr int most_steps = 30;
    const double R = grid_.outer_end(), mass = bondi_mass() - hole_mass_;
    const double negligible = 1e-11 * (std::abs(mass) + size_ * R);
    const auto is_centred = [&](int mode) {
      return std::hypot(drift(mode)[0], drift(mode)[1]) <= negligible;
    };
    std::array<dyad::Matrix<double>, 4> inverses{};
    initial_data::Anderson<double> mixing;
    for (int step = 0; step < most_steps; ++step) {
      std::vector<double> correction(centring_.size());
      bool done = true;
      for (int mode = 1; mode < grid_.dipole_end(); ++mode) {
        if (is_centred(mode)) continue;
        done = false;
        const std::array<double, 2> left = drift(mode);
        if (dyad::determinant(inverses[mode]) == 0) inverses[mode] = inverse_response(mode, mass);
        for (int k = 0; k < 2; ++k) {
          correction[2 * (mode - 1) + k] = -dyad::contract(inverses[mode][k], left);
        }
      }
      if (done) return;
      centring_ = mixing.next(centring_, std::move(correction));
      solve();
    }
    throw Unsolvable(
        "the shells cannot be brought to rest about the centre; lower the amplitude or the "
        "deformation, or choose even l");
  }

  [[nodiscard]] dyad::Matrix<double> inverse_response(int mode, double mass) {
    const std::array<double, 2> left = drift(mode);
    const double nudge = std::hypot(left[0], left[1]) / mass / 16;
    const Unknowns before = x_;
    dyad::Matrix<double> response{};
    for (int k = 0; k < 2; ++k) {
      double& constant = centring_[2 * (mode - 1) + k];
      const double old = std::exchange(constant, constant + nudge);
      solve();
      for (int j = 0; j < 2; ++j) response[j][k] = (drift(mode)[j] - left[j]) / nudge;
      constant = old, x_ = before;
    }
    return dyad::inverse(response);
  }

  double hole_mass_, hyperboloid_;
  ShellGrid grid_;
  Linear linear_;
  initial_data::SphereShapes<double> shapes_;
  Scalar chi_;
  Unknowns x_;
  // For each dipole, how far the outer spheres are displaced and tilted against the inner ones.
  std::vector<double> centring_;
  double size_ = linear_size();  // of the terms in the constraints
};

}  // namespace scriplus::detail::shells
