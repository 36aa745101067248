// The Hamiltonian and momentum constraints on a slice made of round spheres, and their solution.
// docs/initial-data.md states the equations. A covector is v1 + i v2, a trace-free tensor is
// T11 + i T12, and a prime is -Omega d/dOmega.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <limits>
#include <numbers>
#include <stdexcept>
#include <utility>
#include <vector>

#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/metric_variables.hpp"

namespace scriplus::detail::initial_data {

[[noreturn]] inline void refuse_strong_wave() {
  throw std::invalid_argument(
      "the constraints have no solution that the iteration can reach; lower the amplitude");
}

template <std::floating_point Real>
class RoundSlice {
  using Array = typename Collocation<Real>::Array;
  using Complex = std::complex<Real>;

 public:
  static constexpr int max_sweeps = 300;

  // Solves for the given coefficients of the twist, which have l >= 2. The grid must outlive this.
  // Its nodes should be Gauss-Legendre: with alpha > 0 the integrals from scri extrapolate, which
  // costs digits and can stall the iteration.
  RoundSlice(const Collocation<Real>& grid, Array twist)
      : grid_(grid),
        integration_(integration_matrix()),
        dipole_response_(dipole_response()),
        free_twist_(std::move(twist)),
        free_twist_slope_(grid.radial_derivative(free_twist_)),
        nu_(grid.zero_coefficients(1)),
        b_(grid.zero_coefficients(2)),
        X_(b_),
        u_(radial_profiles(1, 1)),
        v_(radial_profiles(2, grid.sphere().mmax() == 0 ? 2 : 4)) {
    solve();
  }

  [[nodiscard]] int sweeps() const { return sweeps_; }
  [[nodiscard]] Real residual() const { return residual_; }

  // The Hawking mass at scri less that of the innermost sphere.
  [[nodiscard]] Real wave_mass() const {
    Real mass = 0;
    for (int i = 0; i < grid_.radii(); ++i) mass -= grid_.radial().weight(i) * u_(0, 0, i);
    return mass;
  }

  // The metric and its time derivative at [point * target.size() + radius], on any radial grid
  // within this one. The rates of the lapse and the shift are arbitrary so far.
  [[nodiscard]] std::vector<Perturbation<Real>> metric(const Radial<Real>& target) const {
    const Fields fields = synthesise();
    const Array nu_slope = grid_.values(0, grid_.radial_derivative(nu_));
    std::vector<std::vector<Real>> weights(target.size());
    for (int j = 0; j < target.size(); ++j)
      weights[j] = grid_.radial().interpolation(target.node(j));

    std::vector<Perturbation<Real>> metric(weights.size() * grid_.points());
    for (int point = 0; point < grid_.points(); ++point) {
      for (int i = 0; i < grid_.radii(); ++i) {
        const Perturbation<Real> here =
            metric_at(Geometry(fields, point, i, omega(i)), -omega(i) * nu_slope(0, point, i));
        for (int j = 0; j < target.size(); ++j) {
          Perturbation<Real>& sum = metric[point * target.size() + j];
          for (int a = 0; a < 4; ++a) {
            for (int b = a; b < 4; ++b) sum[a][b] = sum[a][b] + weights[j][i] * here[a][b];
          }
        }
      }
    }
    return metric;
  }

 private:
  // The unknowns and their derivatives on the grid; mu and u depend on the radius alone.
  struct Fields {
    Array mu, u, nu, eth_nu, b, eth_b, ethbar_b, p, eth_p, ethbar_p, p_prime, X;
  };

  // Those at one point, with the curvatures that follow from them.
  struct Geometry {
    Geometry(const Fields& f, int point, int i, Real at_omega) : omega(at_omega) {
      const auto at = [&](const Array& a) { return Complex(a(0, point, i), a(1, point, i)); };
      mu = f.mu(0, 0, i);
      u = f.u(0, 0, i);
      nu = f.nu(0, point, i);
      grad_nu = at(f.eth_nu);
      b = at(f.b);
      p = at(f.p);
      p_prime = at(f.p_prime);
      X = at(f.X);
      div_b = f.ethbar_b(0, point, i);
      lie_b_p = (std::conj(b) * at(f.eth_p) + b * at(f.ethbar_p) + std::conj(p) * at(f.eth_b) +
                 p * std::conj(at(f.ethbar_b))) /
                Real(2);

      w = std::sqrt(1 + 2 * omega);
      N = std::exp(nu);
      L = 4 * w * N;
      k = -at(f.eth_b) / (2 * L);
      H = 1 / (2 * w) - mu * omega * w;
      P = H - 4 * omega * omega / w;
      Q = f.ethbar_p(0, point, i) + 2 * dot(p, grad_nu);

      const Real P_prime =
          omega * ((P + 2 * mu * omega * w) / (w * w) + 8 * omega / w + (mu + omega * u) * w);
      const Real round = P_prime / (4 * w * H);
      kappa_ripple = round * std::expm1(-nu) + (2 * dot(k, X) - omega * omega * Q) / H;
      kappa = P / 2 + round + kappa_ripple;

      // The same with mu = 0 is Schwarzschild's; the difference is expanded so that nothing
      // cancels.
      const Real static_round = omega * ((1 - 8 * omega * omega) / (4 * w * w * w) + 4 * omega / w);
      const Real mass_term = omega * (mu * omega / w + (mu + omega * u) * w) / (4 * w);
      kappa_excess =
          kappa_ripple - mu * omega * w / 2 + (mass_term + static_round * mu * omega * w) / H;
    }

    Real omega, w, mu, u, nu, N, L, div_b, H, P, Q;
    Real kappa;
    Real kappa_ripple;  // kappa less a spherical part, whose round-off would swamp a weak wave
    Real kappa_excess;  // kappa less Schwarzschild's
    Complex grad_nu, b, p, p_prime, lie_b_p, k, X;
  };

  // As coefficients.
  struct Residuals {
    Array area, hamiltonian, momentum;
  };

  // Of two covectors. The contraction of two trace-free tensors is twice this.
  static Real dot(Complex a, Complex b) { return a.real() * b.real() + a.imag() * b.imag(); }

  [[nodiscard]] Real omega(int i) const { return static_cast<Real>(grid_.radial().node(i)); }

  [[nodiscard]] Array radial_profiles(int planes, int modes) const {
    Array profiles =
        Array::from_shape({static_cast<std::size_t>(planes), static_cast<std::size_t>(modes),
                           static_cast<std::size_t>(grid_.radii())});
    profiles.fill(0);
    return profiles;
  }

  // Row j is the integral from scri of the polynomial that is 1 at node j alone.
  [[nodiscard]] Array integration_matrix() const {
    Array identity = radial_profiles(1, grid_.radii());
    for (int j = 0; j < grid_.radii(); ++j) identity(0, j, j) = 1;
    return grid_.radial_integral(identity);
  }

  // The inverse of 1 + 16 Omega w^2 int. The matrix is almost triangular, with a diagonal above 1,
  // so Gauss-Jordan elimination needs no pivoting.
  [[nodiscard]] Array dipole_response() const {
    const int n = grid_.radii();
    Array a = radial_profiles(1, n);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j)
        a(0, i, j) = 16 * omega(i) * (1 + 2 * omega(i)) * integration_(0, j, i);
      a(0, i, i) += 1;
    }
    for (int k = 0; k < n; ++k) {
      const Real pivot = std::exchange(a(0, k, k), Real(1));
      for (int j = 0; j < n; ++j) a(0, k, j) /= pivot;
      for (int i = 0; i < n; ++i) {
        if (i == k) continue;
        const Real factor = std::exchange(a(0, i, k), Real(0));
        for (int j = 0; j < n; ++j) a(0, i, j) -= factor * a(0, k, j);
      }
    }
    return a;
  }

  [[nodiscard]] Array integral(const Array& f) const {
    Array result = f;
    result.fill(0);
    const int n = grid_.radii();
    for (std::size_t row = 0; row < f.size(); row += n) {
      for (int j = 0; j < n; ++j) {
        for (int i = 0; i < n; ++i)
          result.data()[row + i] += f.data()[row + j] * integration_(0, j, i);
      }
    }
    return result;
  }

  // The modes with l = 1 are 1 ... dipole_end() - 1.
  [[nodiscard]] int dipole_end() const { return static_cast<int>(v_.shape()[1]); }

  void solve() {
    Real tolerance = 0;
    Real best = std::numeric_limits<Real>::infinity();
    for (;; ++sweeps_) {
      const Residuals r = residuals();
      residual_ = std::max({largest(r.area), largest(r.hamiltonian), largest(r.momentum)});
      if (residual_ > 1000) refuse_strong_wave();
      if (sweeps_ == 0) tolerance = 4096 * std::numeric_limits<Real>::epsilon() * residual_;
      // Within the tolerance, go on for as long as that helps.
      if (residual_ <= tolerance && (residual_ >= best || sweeps_ == max_sweeps)) return;
      if (sweeps_ == max_sweeps) refuse_strong_wave();
      best = std::min(best, residual_);
      correct_mass(r);
      correct_dipoles(r);
      correct_multipoles(r);
    }
  }

  static Real largest(const Array& f) {
    Real size = 0;
    for (const Real value : f.storage()) {
      if (!std::isfinite(value)) refuse_strong_wave();
      size = std::max(size, std::abs(value));
    }
    return size;
  }

  [[nodiscard]] Fields synthesise() const {
    Array p = free_twist_;
    Array p_prime = free_twist_slope_;
    const Array dipoles = integral(v_);
    for (int parity = 0; parity < 2; ++parity) {
      for (int mode = 1; mode < grid_.modes(); ++mode) {
        for (int i = 0; i < grid_.radii(); ++i) {
          const Real x = omega(i);
          if (mode < dipole_end()) {
            p(parity, mode, i) = x * x * dipoles(parity, mode, i);
            p_prime(parity, mode, i) = x * (2 * dipoles(parity, mode, i) + x * v_(parity, mode, i));
          }
          p_prime(parity, mode, i) *= -x;
        }
      }
    }
    return {.mu = integral(u_),
            .u = u_,
            .nu = grid_.values(0, nu_),
            .eth_nu = grid_.values(1, grid_.eth(0, nu_)),
            .b = grid_.values(1, b_),
            .eth_b = grid_.values(2, grid_.eth(1, b_)),
            .ethbar_b = grid_.values(0, grid_.ethbar(1, b_)),
            .p = grid_.values(1, p),
            .eth_p = grid_.values(2, grid_.eth(1, p)),
            .ethbar_p = grid_.values(0, grid_.ethbar(1, p)),
            .p_prime = grid_.values(1, p_prime),
            .X = grid_.values(2, X_)};
  }

  [[nodiscard]] Residuals residuals() const {
    const Fields fields = synthesise();
    Array area = grid_.zero_values(1);
    Array hamiltonian = area;
    Array kappa = area;
    Array momentum = grid_.zero_values(2);
    for (int point = 0; point < grid_.points(); ++point) {
      for (int i = 0; i < grid_.radii(); ++i) {
        const Real x = omega(i);
        const Geometry g(fields, point, i, x);
        area(0, point, i) = 2 * std::expm1(g.nu) - g.L * g.mu * x * g.w + g.div_b;
        hamiltonian(0, point, i) =
            ((4 - 12 * (1 + g.mu) * x) * g.div_b - 8 * x * x * g.u) / (2 - g.div_b) -
            2 * (dot(g.grad_nu, g.grad_nu) + dot(g.p, g.p) + g.P / g.H * g.Q) -
            2 * (dot(g.k, g.k) + dot(g.X, g.X) - 2 * g.P / g.H * dot(g.k, g.X)) / (x * x);
        const Complex flux = (g.p_prime - g.lie_b_p) / g.L + g.H * g.p +
                             g.X * std::conj(g.grad_nu) + (g.P / 2 - g.kappa) * g.grad_nu;
        momentum(0, point, i) = flux.real();
        momentum(1, point, i) = flux.imag();
        kappa(0, point, i) = g.kappa_ripple;
      }
    }

    // The terms -2 Lap nu and div X - grad kappa are diagonal in the harmonics.
    Residuals r{grid_.coefficients(0, area), grid_.coefficients(0, hamiltonian),
                grid_.coefficients(1, momentum)};
    const Array div_X = grid_.ethbar(2, X_);
    const Array grad_kappa = grid_.eth(0, grid_.coefficients(0, kappa));
    for (int mode = 0; mode < grid_.modes(); ++mode) {
      const auto l = static_cast<Real>(grid_.sphere().degree(mode));
      for (int i = 0; i < grid_.radii(); ++i) {
        r.hamiltonian(0, mode, i) += 2 * l * (l + 1) * nu_(0, mode, i);
        r.momentum(0, mode, i) += div_X(0, mode, i) - grad_kappa(0, mode, i);
        r.momentum(1, mode, i) += div_X(1, mode, i);
      }
    }
    return r;
  }

  // The three corrections together invert the constraints, linearised about Schwarzschild.
  void correct_mass(const Residuals& r) {
    const Real y00 = std::numbers::inv_sqrtpi_v<Real> / 2;
    Array du = u_;
    for (int i = 0; i < grid_.radii(); ++i) {
      du(0, 0, i) = y00 * r.hamiltonian(0, 0, i) / (4 * omega(i) * omega(i));
    }
    const Array dmu = integral(du);
    for (int i = 0; i < grid_.radii(); ++i) {
      const Real x = omega(i);
      u_(0, 0, i) += du(0, 0, i);
      nu_(0, 0, i) += 2 * x * (1 + 2 * x) * dmu(0, 0, i) / y00 - r.area(0, 0, i) / 2;
    }
  }

  // An odd dipole needs dv = source, and an even one dv + 16 Omega w^2 int dv = source.
  void correct_dipoles(const Residuals& r) {
    for (int mode = 1; mode < dipole_end(); ++mode) {
      for (int j = 0; j < grid_.radii(); ++j) {
        const Real x = omega(j);
        const Real scale = 4 * std::sqrt(1 + 2 * x) / (x * x * x);
        v_(1, mode, j) += scale * r.momentum(1, mode, j);
        for (int i = 0; i < grid_.radii(); ++i) {
          v_(0, mode, i) += dipole_response_(0, i, j) * scale * r.momentum(0, mode, j);
        }
      }
    }
  }

  void correct_multipoles(const Residuals& r) {
    for (int mode = 1; mode < grid_.modes(); ++mode) {
      const int l = grid_.sphere().degree(mode);
      const auto laplacian = static_cast<Real>(l * (l + 1));
      const auto div_covector = static_cast<Real>(lowering(1, l));
      const auto div_tensor = static_cast<Real>(lowering(2, l));
      for (int i = 0; i < grid_.radii(); ++i) {
        const Real x = omega(i);
        const Real dnu = ((2 - 6 * x) * r.area(0, mode, i) - r.hamiltonian(0, mode, i)) /
                         (2 * laplacian - 4 + 12 * x);
        nu_(0, mode, i) += dnu;
        b_(0, mode, i) -= (r.area(0, mode, i) + 2 * dnu) / div_covector;
        if (l < 2) continue;
        X_(0, mode, i) -= r.momentum(0, mode, i) / div_tensor;
        X_(1, mode, i) -= r.momentum(1, mode, i) / div_tensor;
      }
    }
  }

  static Perturbation<Real> metric_at(const Geometry& g, Real nu_prime) {
    using M = Moving<Real>;
    const Real x = g.omega;

    // d_t is N (alpha n + f s), with n normal to the slice and s to the spheres within it.
    const Real alpha = 1 / (4 * x * g.w);
    const Real f = (8 * x * x - 1) * alpha;
    // Schwarzschild is static, so its alpha kappa cancels the term f' / 4w.
    const Real nu_rate = alpha * (std::expm1(g.nu) * g.kappa + g.kappa_excess) +
                         f * (nu_prime - dot(g.b, g.grad_nu)) / (4 * g.w);
    const Complex b_rate = 2 * g.N * alpha * g.L * x * x * g.p;
    const Complex shear_rate = 2 * g.N * (alpha * g.X + f * g.k);
    const Real area_rate = -2 * g.N * g.mu * x * x;

    const M conformal{std::expm1(2 * g.nu), 2 * g.N * g.N * nu_rate};  // N^2 - 1
    const M b1{g.b.real(), b_rate.real()};
    const M b2{g.b.imag(), b_rate.imag()};
    Perturbation<Real> h;
    h[2][2].rate = area_rate + shear_rate.real();
    h[2][3].rate = shear_rate.imag();
    h[3][3].rate = area_rate - shear_rate.real();
    h[1][2] = b1 + h[2][2] * b1 + h[2][3] * b2;
    h[1][3] = b2 + h[2][3] * b1 + h[3][3] * b2;
    h[0][0] = (2 * x - 1) * conformal;
    h[0][1] = 2 * x * conformal;
    h[1][1] = (1 + 2 * x) * conformal + b1 * h[1][2] + b2 * h[1][3];
    return h;
  }

  const Collocation<Real>& grid_;
  Array integration_, dipole_response_;
  Array free_twist_, free_twist_slope_;
  Array nu_, b_, X_;  // coefficients
  Array u_;           // d(mass)/dOmega
  Array v_;           // d(p / Omega^2)/dOmega, for l = 1
  int sweeps_ = 0;
  Real residual_ = 0;
};

}  // namespace scriplus::detail::initial_data
