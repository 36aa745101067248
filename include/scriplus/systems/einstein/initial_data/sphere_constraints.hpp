// The Hamiltonian and momentum constraints at one point of a slice, and the time derivative of the
// metric there. docs/initial-data.md states the equations.
#pragma once

#include "scriplus/systems/einstein/initial_data/kerr_spheres.hpp"
#include "scriplus/systems/einstein/initial_data/metric_variables.hpp"

namespace scriplus::detail::initial_data {

// What a wave adds to Kerr. X is trace-free on the unit sphere, and mu and u are spherical.
template <std::floating_point Real>
struct Wave {
  Real mu, u, nu, bending;
  dyad::Vector<Real> Dnu, b, p, p_prime;
  dyad::Matrix<Real> DDnu, Db, Dp, X, h, h_prime;
  dyad::Vector<dyad::Matrix<Real>> DX, Dh;
  typename KerrSphere<Real>::Scalar P, gap;  // without what the mass adds to P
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
    h_ = perturbed(kerr.h, wave.h), Dh_ = perturbed(kerr.Dh, wave.Dh);
    h_up_ = inverse(h_), christoffel_ = christoffel(h_up_, Dh_);
    N_ = {1, std::expm1(wave.nu)};
    L_ = kerr.L * N_;
    D_log_L_ = perturbed(kerr.D_log_L, wave.Dnu);
    b_ = perturbed(kerr.b, wave.b), Db_ = perturbed(kerr.Db, wave.Db);
    p_ = perturbed(kerr.p, wave.p), Dp_ = perturbed(kerr.Dp, wave.Dp);

    // A change of mass adds the same to P and to H.
    const Real shift_prime = omega * ((wave.mu + wave.u * omega) * w + wave.mu * omega / w);
    P_ = {kerr.P.value, wave.P.value - wave.mu * omega * w};
    P_slope_ = slope(kerr.P, wave.P) + Number{0, shift_prime};
    gap_ = {kerr.gap.value, wave.gap.value};
    H_ = P_ - omega * omega * gap_;

    const Matrix along_b = lie(b_, Db_, h_, Dh_), h_prime = perturbed(kerr.h_prime, wave.h_prime);
    const Matrix growth = matrix([&](int a, int b) { return (h_prime[a][b] - along_b[a][b]) / 2; });
    expansion_ = 2 + trace(h_up_, growth);
    const Number over_L = Number{1} / L_;
    k_ = without_trace(growth);
    for (Vector& row : k_) row = vector([&](int b) { return row[b] * over_L; });
    X_ = without_trace(perturbed(kerr.X, wave.X));

    k_dot_X_ = inner(k_, X_);
    Q_ = divergence(p_, Dp_) + 2 * contract(p_, times(h_up_, D_log_L_));
    kappa_ = P_ / 2 + (P_slope_ * over_L + k_dot_X_ - omega * omega * Q_) / H_;
  }

  // kappa + P / 2, whose gradient completes `momentum`. kappa, the radial part of the extrinsic
  // curvature, solves the radial momentum constraint.
  [[nodiscard]] Real pressure() const { return (kappa_ + P_ / 2).change; }

  // The definition of H.
  [[nodiscard]] Real area() const { return (L_ * H_ - expansion_).change; }

  [[nodiscard]] Real hamiltonian() const {
    using namespace dyad;
    const Number G = gap_ * (P_ + H_), gap_slope = slope(kerr_.gap, wave_.gap);
    const Number G_slope = 2 * (H_ * gap_slope + gap_ * (P_slope_ + omega_ * omega_ * gap_));
    const Number laplacian = divergence(D_log_L_, perturbed(kerr_.DD_log_L, wave_.DDnu));
    const auto square = [&](const Vector& v) { return contract(v, times(h_up_, v)); };
    const Number ratio = P_ / H_;
    return (curvature() + Real(1.5) * G + (G_slope - 2 * G) / expansion_ -
            2 * (laplacian + square(D_log_L_) + square(p_) + ratio * Q_) -
            (inner(k_, k_) + inner(X_, X_) - 2 * ratio * k_dot_X_) / (omega_ * omega_))
        .change;
  }

  // The angular momentum constraint, but for its term -grad (kappa + P / 2).
  [[nodiscard]] dyad::Vector<Real> momentum() const {
    using namespace dyad;
    const Matrix X = perturbed(kerr_.X, wave_.X);  // with its trace
    const auto DX = vector([&](int c) {
      return matrix([&](int a, int b) {
        return Number{kerr_.DX[c][a][b], wave_.DX[c][a][b]} - sum([&](int d) {
                 return christoffel_[d][c][a] * X[d][b] + christoffel_[d][c][b] * X[a][d];
               });
      });
    });
    const Vector p_prime = perturbed(kerr_.p_prime, wave_.p_prime);
    const Vector acceleration = times(h_up_, D_log_L_);
    return vector([&](int a) {
      const Number div_X =
          sum([&](int b, int c) { return h_up_[b][c] * (DX[b][c][a] - DX[a][b][c] / 2); });
      const Number lie_p = sum([&](int c) { return b_[c] * Dp_[c][a] + p_[c] * Db_[a][c]; });
      return (div_X + (p_prime[a] - lie_p) / L_ + H_ * p_[a] + contract(X_[a], acceleration) +
              (P_ / 2 - kappa_) * D_log_L_[a])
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
    const Vector twist = times(h_up_, vector([&](int a) { return change(p_[a]); }));
    const Vector drag = times(h_up_, times(k.h, k.drag));
    const auto b = vector([&](int a) {
      const Number lie_b = sum([&](int c) { return k.c[c] * Db_[c][a] - k.Dc[c][a] * b_[c]; });
      return Evolving{b_[a], change(omega_ * lie_b - drag[a] * N_ * N_ +
                                    2 * k.alpha * omega_ * omega_ * N_ * L_ * twist[a])};
    });
    // alpha P + f H, which vanishes on Kerr.
    const Number swelling = (k.alpha + f) * change(P_) - f * omega_ * omega_ * change(gap_);
    const Matrix along_c = lie(k.c, k.Dc, h_, Dh_);
    const auto h = matrix([&](int a, int c) {
      const Number normal = 2 * (k.alpha * X_[a][c] + f * k_[a][c]) + swelling * h_[a][c];
      return Evolving{h_[a][c], change(N_ * normal + omega_ * along_c[a][c])};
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
  // Of a tensor of any rank.
  template <class T>
  static auto perturbed(const T& base, const T& change) {
    if constexpr (std::floating_point<T>) {
      return Number{base, change};
    } else {
      return dyad::vector([&](int a) { return perturbed(base[a], change[a]); });
    }
  }

  // L times the derivative along the normal of the sphere.
  using Scalar = typename KerrSphere<Real>::Scalar;
  [[nodiscard]] Number slope(const Scalar& base, const Scalar& change) const {
    return Number{base.prime, change.prime} - dyad::contract(b_, perturbed(base.D, change.D));
  }

  // These four use the spheres' own metric.
  [[nodiscard]] Number curvature() const {
    const auto& C = christoffel_;
    const Number quadratic = dyad::sum([&](int a, int b) {
      return h_[a][b] * (C[a][0][1] * C[b][0][1] - C[a][0][0] * C[b][1][1]);
    });
    return (Number{kerr_.bending, wave_.bending} + 2 * quadratic) / dyad::determinant(h_);
  }
  [[nodiscard]] Matrix without_trace(const Matrix& t) const {
    const Number half = dyad::trace(h_up_, t) / 2;
    return dyad::matrix([&](int a, int b) { return t[a][b] - half * h_[a][b]; });
  }
  [[nodiscard]] Number inner(const Matrix& s, const Matrix& t) const {
    return dyad::sum([&](int a, int b) {
      return dyad::contract(h_up_[a], s[b]) * dyad::contract(h_up_[b], t[a]);
    });
  }
  [[nodiscard]] Number divergence(const Vector& v, const Matrix& Dv) const {
    return dyad::trace(h_up_, Dv) -
           dyad::sum([&](int c) { return dyad::trace(h_up_, christoffel_[c]) * v[c]; });
  }

  const KerrSphere<Real>& kerr_;
  Wave<Real> wave_;
  Real omega_;
  Number N_, L_, H_, P_, P_slope_, gap_, expansion_, Q_, k_dot_X_, kappa_;
  Vector D_log_L_, b_, p_;
  Matrix h_, h_up_, Db_, Dp_, k_, X_;
  dyad::Vector<Matrix> Dh_, christoffel_;
};

}  // namespace scriplus::detail::initial_data
