// The Hamiltonian and momentum constraints at one point of a slice, and the time derivative of the
// metric there. docs/initial-data.md states the equations.
#pragma once

#include <bit>
#include <numbers>

#include "scriplus/systems/einstein/initial_data/kerr_spheres.hpp"
#include "scriplus/systems/einstein/initial_data/metric_variables.hpp"

namespace scriplus::detail::initial_data {

// What a wave adds to Kerr. X is trace-free on the unit sphere.
template <Numbers Real>
struct Wave {
  Real nu, bending;
  dyad::Vector<Real> Dnu, b, p, p_prime;
  dyad::Matrix<Real> DDnu, Db, Dp, X, h, h_prime;
  dyad::Vector<dyad::Matrix<Real>> DX, Dh;
  typename KerrSphere<Real>::Scalar P, gap;
};

// The constraints leave the time vector free. Kerr's own is alpha n + f s + Omega c, where n is
// normal to the slice, and s to the spheres within it. A wave adds to c. It multiplies alpha + f by
// N, and adds `drift`. It multiplies alpha - f by N too, or divides it, which makes a boost, or
// keeps it.
template <Numbers Real>
struct TimeVector {
  bool is_boosted;
  Real nu_prime;
  typename KerrSphere<Real>::Scalar drift;
  dyad::Vector<Real> c, c_prime;
  dyad::Matrix<Real> Dc;
  bool keeps_ingoing = false;

  // The factor of alpha - f, and the power of N that it is.
  [[nodiscard]] Moving<Perturbed<Real>> factor(const Moving<Perturbed<Real>>& N) const {
    const Moving<Perturbed<Real>> one{{1}};
    return keeps_ingoing ? one : is_boosted ? one / N : N;
  }
  [[nodiscard]] Real power() const { return keeps_ingoing ? 0 : is_boosted ? -1 : 1; }
};

// Any other time vector, by alpha + f and alpha - f, and the derivatives of f.
template <Numbers Real>
struct RadialMotion {
  Perturbed<Real> out, in, F_prime;
  dyad::Vector<Perturbed<Real>> DF;
};

// The energy and momentum of matter, as the slice's normal n sees them. The momentum -T(n, .) is
// taken along s and along the two vectors d_A / R.
template <Numbers Real>
struct Densities {
  Real energy = 0, radial = 0;
  dyad::Vector<Real> angular{};
};

// The slice's metric at one point, (spacing dR)^2 + h (R e + b dR)^2, on which matter may depend.
template <std::floating_point Real>
struct SpatialMetric {
  Real spacing;
  dyad::Vector<Real> b;
  dyad::Matrix<Real> h;

  SpatialMetric(const KerrSphere<Real>& kerr, const Wave<Real>& wave, Real omega)
      : spacing(omega * kerr.L * std::exp(wave.nu)),
        b(dyad::vector([&](int a) { return kerr.b[a] + wave.b[a]; })),
        h(dyad::matrix([&](int a, int c) { return kerr.h[a][c] + wave.h[a][c]; })) {}

  // Those of a scalar field, from n(chi), and its derivatives along the slice's d_R and d_A / R.
  [[nodiscard]] Densities<Real> of_scalar(Real Pi, Real d_R, const dyad::Vector<Real>& D) const {
    const Real outwards = along_s(d_R, D);
    const Real sideways = dyad::contract(D, dyad::times(dyad::inverse(h), D));
    return {
        (Pi * Pi + outwards * outwards + sideways) / 2, -Pi * outwards, {-Pi * D[0], -Pi * D[1]}};
  }
  [[nodiscard]] Real along_s(Real d_R, const dyad::Vector<Real>& D) const {
    return (d_R - dyad::contract(b, D)) / spacing;
  }
};

// The structure of packs whose lane k is the structure of numbers at(k).
template <class Packed, std::floating_point Real>
Packed packed(const std::invocable<int> auto& at) {
  constexpr std::size_t count = sizeof(Packed) / sizeof(Pack<Real>);
  std::array<Real, count * lanes<Real>> all;
  for (int lane = 0; lane < lanes<Real>; ++lane) {
    const auto numbers = std::bit_cast<std::array<Real, count>>(at(lane));
    for (std::size_t k = 0; k < count; ++k) all[k * lanes<Real> + lane] = numbers[k];
  }
  return std::bit_cast<Packed>(all);
}

// Kerr satisfies the constraints, so each residual is a change, and leaves out constant terms.
template <Numbers Real>
class SphereConstraints {
  using Number = Perturbed<Real>;
  using Scalar = typename KerrSphere<Real>::Scalar;
  using Vector = dyad::Vector<Number>;
  using Matrix = dyad::Matrix<Number>;

  using Lane = typename LaneOf<Real>::type;

 public:
  static constexpr int width = std::floating_point<Real> ? 1 : lanes<Lane>;  // in radii

  SphereConstraints(const KerrSphere<Real>& kerr, const Wave<Real>& wave, Real omega,
                    const Densities<Real>& matter = {})
      : kerr_(kerr), wave_(wave), matter_(matter), omega_(omega) {
    using namespace dyad;
    h_ = perturbed(kerr.h, wave.h), Dh_ = perturbed(kerr.Dh, wave.Dh);
    h_up_ = inverse(h_), christoffel_ = christoffel(h_up_, Dh_);
    N_ = {1, exp_less_one(wave.nu)};
    L_ = kerr.L * N_;
    D_log_L_ = perturbed(kerr.D_log_L, wave.Dnu);
    b_ = perturbed(kerr.b, wave.b), Db_ = perturbed(kerr.Db, wave.Db);
    p_ = perturbed(kerr.p, wave.p), Dp_ = perturbed(kerr.Dp, wave.Dp);

    P_ = {kerr.P.value, wave.P.value};
    P_slope_ = slope(kerr.P, wave.P);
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
    kappa_ =
        P_ / 2 + (P_slope_ * over_L + k_dot_X_ - omega * omega * Q_ - source(matter.radial)) / H_;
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
            (inner(k_, k_) + inner(X_, X_) - 2 * ratio * k_dot_X_ +
             2 * (source(matter_.energy) + ratio * source(matter_.radial))) /
                (omega_ * omega_))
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
              (P_ / 2 - kappa_) * D_log_L_[a] + source(matter_.angular[a]) / omega_)
          .change;
    });
  }

  // On a slice with dT = slope dR.
  [[nodiscard]] Perturbation<Real> metric(const TimeVector<Real>& time, Real slope) const {
    const KerrSphere<Real>& k = kerr_;
    const Number factor = time.factor({N_}).value;
    const Number drift{0, time.drift.value};
    const Number out = k.outgoing.value * N_ + drift, in = k.ingoing.value * factor;
    const auto dF = [&](Real of_nu, auto of) {
      const Number swing = out - drift - time.power() * in;
      return (of(k.outgoing) * N_ + Number{0, of(time.drift)} - of(k.ingoing) * factor +
              swing * Number{0, of_nu}) /
             2;
    };
    const Number F_prime = dF(time.nu_prime, [](const Scalar& x) { return x.prime; });
    const Vector DF = dyad::vector(
        [&](int a) { return dF(wave_.Dnu[a], [a](const Scalar& x) { return x.D[a]; }); });
    return metric({out, in, F_prime, DF}, slope, time);
  }

  // The same for any time vector. Of `time`, only c and the rate of the lapse are taken.
  [[nodiscard]] Perturbation<Real> metric(const RadialMotion<Real>& motion, Real slope,
                                          const TimeVector<Real>& time = {}) const {
    using namespace dyad;
    using Evolving = Moving<Number>;
    const KerrSphere<Real>& k = kerr_;
    const auto change = [](const Number& rate) { return Number{0, rate.change}; };

    // The time vector is lapse n + F s + Omega c.
    const Number out = motion.out, in = motion.in, F_prime = motion.F_prime;
    const Number lapse = (out + in) / 2, F = (out - in) / 2;
    const Vector& DF = motion.DF;
    const Vector c = perturbed(k.c, time.c);
    const Matrix Dc = perturbed(k.Dc, time.Dc);

    const Number nu_rate =
        omega_ * contract(c, D_log_L_) + lapse * kappa_ + (F_prime - contract(b_, DF)) / L_;
    const Evolving N{N_, N_ * change(nu_rate)};
    const Vector twist =
        times(h_up_, vector([&](int a) { return 2 * lapse * p_[a] + DF[a] - F * D_log_L_[a]; }));
    const auto b = vector([&](int a) {
      const Number lie_b = sum([&](int d) { return c[d] * Db_[d][a] - Dc[d][a] * b_[d]; });
      const Number drag{0, time.c_prime[a] - time.c[a]};
      return Evolving{b_[a], change(omega_ * (lie_b + drag + omega_ * L_ * twist[a]))};
    });
    const Number swelling = out * P_ - omega_ * omega_ * F * gap_;  // lapse P + F H
    const Matrix along_c = lie(c, Dc, h_, Dh_);
    const auto h = matrix([&](int a, int d) {
      return Evolving{h_[a][d], change(2 * (lapse * X_[a][d] + F * k_[a][d]) + swelling * h_[a][d] +
                                       omega_ * along_c[a][d])};
    });

    // g = -lapse^2 dt^2 + (F dt + Omega L dR)^2 + h (R e + c dt + b dR)^2, but on dT and dR.
    const Evolving ahead{out, k.outgoing.value * N.rate};
    const Evolving behind{in, k.ingoing.value * time.factor(N).rate};
    const Evolving spacing = omega_ * k.L * N;
    const dyad::Vector<Evolving> u{ahead, spacing - slope * ahead},
        v{behind, -spacing - slope * behind};
    const auto plane = [&](int i, int j) { return Real(-0.5) * (u[i] * v[j] + v[i] * u[j]); };
    const dyad::Matrix<Evolving> shift{
        vector([&](int a) { return Evolving{c[a]}; }),
        vector([&](int a) { return b[a] - slope * Evolving{c[a]}; })};
    const auto mixed = vector([&](int i) { return times(h, shift[i]); });
    Perturbation<Real> g;
    for (int i = 0; i < 4; ++i) {
      for (int j = i; j < 4; ++j) {
        const Evolving entry = i >= 2   ? h[i - 2][j - 2]
                               : j >= 2 ? mixed[i][j - 2]
                                        : plane(i, j) + contract(shift[i], mixed[j]);
        g[i][j] = {entry.value.change, entry.rate.change};
      }
    }
    return g;
  }

 private:
  static Number source(Real density) {
    return {0, static_cast<Lane>(8 * std::numbers::pi_v<long double>) * density};
  }
  static Real exp_less_one(Real x) {
    auto each = std::bit_cast<std::array<Lane, width>>(x);
    for (Lane& part : each) part = std::expm1(part);
    return std::bit_cast<Real>(each);
  }

  // Of a tensor of any rank.
  template <class T>
  static auto perturbed(const T& base, const T& change) {
    if constexpr (std::same_as<T, Real>) {
      return Number{base, change};
    } else {
      return dyad::vector([&](int a) { return perturbed(base[a], change[a]); });
    }
  }

  // L times the derivative along the normal of the sphere.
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
  Densities<Real> matter_;
  Real omega_;
  Number N_, L_, H_, P_, P_slope_, gap_, expansion_, Q_, k_dot_X_, kappa_;
  Vector D_log_L_, b_, p_;
  Matrix h_, h_up_, Db_, Dp_, k_, X_;
  dyad::Vector<Matrix> Dh_, christoffel_;
};

}  // namespace scriplus::detail::initial_data
