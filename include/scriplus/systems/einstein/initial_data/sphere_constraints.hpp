// The Hamiltonian and momentum constraints at one point of a slice whose spheres have Kerr's own
// metric, and the time derivative of the metric there. docs/initial-data.md states the equations.
#pragma once

#include "scriplus/systems/einstein/initial_data/kerr_spheres.hpp"
#include "scriplus/systems/einstein/initial_data/metric_variables.hpp"

namespace scriplus::detail::initial_data {

// What a wave adds to Kerr. X is trace-free on the unit sphere, and mu and u are spherical.
template <std::floating_point Real>
struct Wave {
  Real mu, u, nu;
  dyad::Vector<Real> Dnu, b, p, p_prime;
  dyad::Matrix<Real> DDnu, Db, Dp, X;
  dyad::Vector<dyad::Matrix<Real>> DX;
};

// Kerr satisfies the constraints, so each residual is a change, and leaves out constant terms.
template <std::floating_point Real>
class SphereConstraints {
  using Number = Perturbed<Real>;
  using Vector = dyad::Vector<Number>;
  using Matrix = dyad::Matrix<Number>;

 public:
  SphereConstraints(const KerrSphere<Real>& kerr, const Wave<Real>& wave, Real omega)
      : kerr_(kerr), wave_(wave), omega_(omega) {
    using namespace dyad;
    const Real w = std::sqrt(1 + 2 * omega);
    shift_ = {0, -wave.mu * omega * w};
    shift_prime_ = {0, omega * ((wave.mu + wave.u * omega) * w + wave.mu * omega / w)};
    N_ = {1, std::expm1(wave.nu)};
    L_ = kerr.L * N_;
    H_ = kerr.H + shift_;
    P_ = kerr.P.value + shift_;
    D_log_L_ = perturbed(kerr.D_log_L, wave.Dnu);
    b_ = perturbed(kerr.b, wave.b), p_ = perturbed(kerr.p, wave.p);
    Db_ = vector([&](int a) { return perturbed(kerr.Db[a], wave.Db[a]); });
    Dp_ = vector([&](int a) { return perturbed(kerr.Dp[a], wave.Dp[a]); });

    const Matrix along_b = lie(b_, Db_, kerr.h, kerr.Dh);
    const Matrix growth =
        matrix([&](int a, int b) { return (kerr.h_prime[a][b] + -along_b[a][b]) / Real(2); });
    expansion_ = 2 + trace(kerr.h_up, growth);
    const Number over_L = Number{1} / L_;
    k_ = without_trace(growth);
    for (Vector& row : k_) row = vector([&](int b) { return row[b] * over_L; });
    X_ = without_trace(vector([&](int a) { return perturbed(kerr.X[a], wave.X[a]); }));

    k_dot_X_ = inner(k_, X_);
    Q_ = divergence(p_, Dp_) + 2 * contract(p_, times(kerr.h_up, D_log_L_));
    const Number P_slope = (kerr.P.prime + shift_prime_ - contract(b_, kerr.P.D)) * over_L;
    kappa_ = P_ / Real(2) + (P_slope + k_dot_X_ - omega * omega * Q_) / H_;
  }

  // The radial part of the extrinsic curvature, which solves the radial momentum constraint.
  [[nodiscard]] Real kappa() const { return kappa_.change; }

  // The definition of H.
  [[nodiscard]] Real area() const { return (L_ * H_ - expansion_).change; }

  [[nodiscard]] Real hamiltonian() const {
    using namespace dyad;
    const auto& gap = kerr_.gap;
    const Number product = kerr_.product.value + 2 * gap.value * shift_;
    const Number product_slope =
        kerr_.product.prime + 2 * (gap.value * shift_prime_ + gap.prime * shift_) -
        sum([&](int a) { return b_[a] * (kerr_.product.D[a] + 2 * gap.D[a] * shift_); });
    const Number laplacian{0, divergence(wave_.Dnu, wave_.DDnu)};
    const auto square = [&](const Vector& v) { return contract(v, times(kerr_.h_up, v)); };
    const Number ratio = P_ / H_;
    return (Real(1.5) * product + (product_slope - 2 * product) / expansion_ -
            2 * (laplacian + square(D_log_L_) + square(p_) + ratio * Q_) -
            (inner(k_, k_) + inner(X_, X_) - 2 * ratio * k_dot_X_) / (omega_ * omega_))
        .change;
  }

  // The angular momentum constraint, but for its term -grad kappa.
  [[nodiscard]] dyad::Vector<Real> momentum() const {
    using namespace dyad;
    const auto DX = vector([&](int c) {
      return matrix([&](int a, int b) {
        return wave_.DX[c][a][b] - sum([&](int d) {
                 return kerr_.christoffel[d][c][a] * wave_.X[d][b] +
                        kerr_.christoffel[d][c][b] * wave_.X[a][d];
               });
      });
    });
    const Vector p_prime = perturbed(kerr_.p_prime, wave_.p_prime);
    const Vector acceleration = times(kerr_.h_up, D_log_L_);
    return vector([&](int a) {
      const Real div_X =
          sum([&](int b, int c) { return kerr_.h_up[b][c] * (DX[b][c][a] - DX[a][b][c] / 2); });
      const Number lie_p = sum([&](int c) { return b_[c] * Dp_[c][a] + p_[c] * Db_[a][c]; });
      return div_X + ((p_prime[a] - lie_p) / L_ + H_ * p_[a] + contract(X_[a], acceleration) +
                      (P_ / Real(2) - kappa_) * D_log_L_[a])
                         .change;
    });
  }

  // With d_t = N (alpha n + f s) + Omega c, where n is normal to the slice, and s to the spheres
  // within it.
  [[nodiscard]] Perturbation<Real> metric(Real nu_prime) const {
    using namespace dyad;
    using Evolving = Moving<Number>;
    const KerrSphere<Real>& k = kerr_;
    const Real f = k.f.value;
    const auto change = [](const Number& rate) { return Number{0, rate.change}; };

    const Number drift = sum([&](int a) { return b_[a] * Number{k.f.D[a], f * wave_.Dnu[a]}; });
    const Number nu_rate = omega_ * contract(k.c, D_log_L_) + k.alpha * N_ * kappa_ +
                           (Number{0, f * nu_prime} - drift) / k.L;
    const Evolving N{N_, N_ * change(nu_rate)};
    const Vector twist = times(k.h_up, vector([&](int a) { return change(p_[a]); }));
    const auto b = vector([&](int a) {
      const Number lie_b = sum([&](int c) { return k.c[c] * Db_[c][a] - k.Dc[c][a] * b_[c]; });
      return Evolving{b_[a], change(omega_ * lie_b - k.drag[a] * N_ * N_ +
                                    2 * k.alpha * omega_ * omega_ * N_ * L_ * twist[a])};
    });
    const auto h = matrix([&](int a, int c) {
      return Evolving{{k.h[a][c]},
                      change(N_ * (2 * (k.alpha * X_[a][c] + f * k_[a][c]) +
                                   (k.alpha + f) * k.h[a][c] * shift_))};
    });

    // g = N^2 plane + h (R e + c dt + b dR)^2.
    const auto c = vector([&](int a) { return Evolving{{k.c[a]}}; });
    const dyad::Matrix<Evolving> shift{
        c, vector([&](int a) { return b[a] - standard_slope(omega_) * c[a]; })};
    const auto mixed = vector([&](int i) { return times(h, shift[i]); });
    Perturbation<Real> g;
    for (int i = 0; i < 4; ++i) {
      for (int j = i; j < 4; ++j) {
        const Evolving entry = i >= 2   ? h[i - 2][j - 2]
                               : j >= 2 ? mixed[i][j - 2]
                                        : k.plane[i][j] * N * N + contract(shift[i], mixed[j]);
        g[i][j] = {entry.value.change, entry.rate.change};
      }
    }
    return g;
  }

 private:
  static Vector perturbed(const dyad::Vector<Real>& base, const dyad::Vector<Real>& change) {
    return {{{base[0], change[0]}, {base[1], change[1]}}};
  }

  // These three use the spheres' own metric.
  [[nodiscard]] Matrix without_trace(const Matrix& t) const {
    const Number half = dyad::trace(kerr_.h_up, t) / Real(2);
    return dyad::matrix([&](int a, int b) { return t[a][b] - half * kerr_.h[a][b]; });
  }
  [[nodiscard]] Number inner(const Matrix& s, const Matrix& t) const {
    return dyad::sum([&](int a, int b) {
      return dyad::contract(kerr_.h_up[a], s[b]) * dyad::contract(kerr_.h_up[b], t[a]);
    });
  }
  template <class T>
  [[nodiscard]] T divergence(const dyad::Vector<T>& v, const dyad::Matrix<T>& Dv) const {
    return dyad::trace(kerr_.h_up, Dv) -
           dyad::sum([&](int c) { return dyad::trace(kerr_.h_up, kerr_.christoffel[c]) * v[c]; });
  }

  const KerrSphere<Real>& kerr_;
  Wave<Real> wave_;
  Real omega_;
  Number shift_, shift_prime_;  // what the mass adds to H and to P
  Number N_, L_, H_, P_, expansion_, Q_, k_dot_X_, kappa_;
  Vector D_log_L_, b_, p_;
  Matrix Db_, Dp_, k_, X_;
};

}  // namespace scriplus::detail::initial_data
