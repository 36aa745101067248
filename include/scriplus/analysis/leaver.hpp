// Leaver's continued fraction for Teukolsky's radial equation with M = 1, and its roots.
//
// The solution that enters the horizon is a prefactor times the sum of a_n z^n, where
// z = (r - r+) / (r - r-) and alpha_n a_(n+1) + beta_n a_n + gamma_n a_(n-1) = 0. It is outgoing at
// infinity, and so a quasinormal mode, if a_n is the minimal solution of this recurrence.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "scriplus/analysis/spheroidal.hpp"

namespace scriplus::detail {

class LeaverFraction {
 public:
  using Real = SpheroidalBranch::Real;
  using Complex = SpheroidalBranch::Complex;

  LeaverFraction(int spin_weight, int m, Real a, Complex omega, Complex separation) {
    const Real s = spin_weight, b = std::sqrt((1 - a) * (1 + a)), one = 1, two = 2;
    const Complex i(0, 1);
    // The exponents at the outer and the inner horizon, and the parameters of the confluent Heun
    // equation that is left once they are taken out.
    const Complex outer = -s - i * (two * (1 + b) * omega - m * a) / (2 * b);
    const Complex inner = -i * (two * (1 - b) * omega - m * a) / (2 * b);
    const Complex p = i * b * omega, alpha = 1 + 2 * s + outer + inner - two * i * omega;
    const Complex gamma = 1 + s + two * inner, delta = 1 + s + two * outer;
    const Complex mean = (gamma + delta) / two;
    const Complex sigma = separation + (a * a - 8) * omega * omega +
                          p * (two * alpha + gamma - delta) + (1 + s - mean) * (s + mean);
    alpha_ = {one, delta + one, delta};
    beta_ = {-two, 4.0L * p - two * alpha + gamma - delta, alpha * (4.0L * p - delta) - sigma};
    gamma_ = {one, two * alpha - gamma - one, (alpha - one) * (alpha - gamma)};
  }

  // The k-th inversion, which is the recurrence at n = k divided by a_k. All have the same roots.
  Complex operator()(int k, int depth) const {
    Complex below, above = tail(depth);
    for (int n = 0; n < k; ++n) below = from_below(n, below);
    for (int n = depth; n > k; --n) above = from_above(n, above);
    return residual(k, below, above);
  }

  // Near a root, the inversion that is smallest has its poles furthest away.
  int best_inversion(int depth) const {
    std::vector<Complex> above(depth + 1, tail(depth));
    for (int n = depth; n > 0; --n) above[n - 1] = from_above(n, above[n]);
    std::pair best{std::numeric_limits<Real>::infinity(), 0};
    Complex below;
    for (int k = 0; k < depth / 2; below = from_below(k++, below)) {
      best = std::min(best, {std::norm(residual(k, below, above[k])), k});
    }
    return best.second;
  }

  // The a_n of the minimal solution, from a_0 = 1 until they are negligible.
  std::vector<Complex> series() const {
    for (int depth = 256;; depth *= 2) {
      std::vector<Complex> a(depth + 1, tail(depth));  // First the ratios a_(n+1) / a_n
      for (int n = depth; n > 0; --n) a[n - 1] = from_above(n, a[n]);
      Complex term = 1;
      for (Complex& entry : a) term *= std::exchange(entry, term);
      if (std::abs(term) < 1e-28L || depth >= 1 << 17) return a;
    }
  }

 private:
  using Quadratic = std::array<Complex, 3>;  // The coefficients of n^2, n and 1

  static Complex at(const Quadratic& q, Real n) { return (q[0].real() * n + q[1]) * n + q[2]; }
  static Complex over(Complex x, Complex y) { return x * std::conj(y) / std::norm(y); }

  // a_n / a_(n+1) from a_(n-1) / a_n, and a_n / a_(n-1) from a_(n+1) / a_n.
  Complex from_below(int n, Complex ratio) const {
    return -over(at(alpha_, n), at(beta_, n) + at(gamma_, n) * ratio);
  }
  Complex from_above(int n, Complex ratio) const {
    return -over(at(gamma_, n), at(beta_, n) + at(alpha_, n) * ratio);
  }
  Complex residual(int n, Complex below, Complex above) const {
    return at(alpha_, n) * above + at(beta_, n) + at(gamma_, n) * below;
  }

  // The minimal solution's a_(n+1) / a_n as Nollert's series, the sum of u_k x^k with x^2 = 1 / n.
  // With v for the series at n - 1, the order k + 1 of alpha u v + beta v + gamma = 0 gives u_k.
  Complex tail(int n) const {
    constexpr int terms = 10;
    std::array<Complex, terms + 2> u{}, v{};
    const auto append = [&](int k, Complex value) {
      u[k] = value;
      for (int j = k; j < terms + 2; j += 2) {  // x^k becomes x^k (1 - x^2)^(-k/2)
        v[j] += value;
        value *= static_cast<Real>(j) / (j - k + 2);
      }
    };
    append(0, 1);
    append(1, -std::sqrt(-alpha_[1] - beta_[1] - gamma_[1]));
    for (int k = 2; k <= terms; ++k) {
      Complex rest;
      for (int power = 0, order = k + 1; power < 3 && order >= 0; ++power, order -= 2) {
        Complex product;
        for (int j = 0; j <= order; ++j) product += u[j] * v[order - j];
        rest += alpha_[power] * product + beta_[power] * v[order];
        if (order == 0) rest += gamma_[power];
      }
      append(k, -over(rest, 2.0L * u[1]));
    }
    const Real x = 1 / std::sqrt(static_cast<Real>(n));
    Complex sum;
    for (int k = terms; k >= 0; --k) sum = sum * x + u[k];
    return sum;
  }

  Quadratic alpha_, beta_, gamma_;
};

// A quasinormal mode at one spin, with what it takes to find the mode again nearby.
struct LeaverRoot {
  using Real = LeaverFraction::Real;
  using Complex = LeaverFraction::Complex;
  static constexpr int deepest = 1 << 18;

  int s, m;
  SpheroidalBranch angular;
  Real a = 0;
  Complex omega = 0;
  int inversion = 0, depth = 64;
  // f'' / 2 f' of the fraction f, which is 1 / (omega - omega') if another root omega' is near.
  Complex crowding = 0;

  // Modes of s and -s have the same frequencies. The fraction is taken for the negative one.
  LeaverFraction fraction(Complex shift = 0) const {
    const Complex separation = angular.separation() + angular.slope() * a * shift;
    return {-std::abs(s), m, a, omega + shift, separation + Real(s + std::abs(s))};
  }

  // A step for differences. Modes that turn against a fast hole lose many digits to rounding.
  Real difference() const {
    return 1e-3L /
           std::max({1 / std::sqrt(1 - a * a), std::abs(crowding) / 10, 0.01L / omega.real()});
  }

  // Halley's correction to omega. It is exact for one root beside one pole.
  Complex correction() {
    const Real h = difference();
    const Complex f = fraction()(inversion, depth);
    const Complex right = fraction(h)(inversion, depth), left = fraction(-h)(inversion, depth);
    const Complex slope = (right - left) / (2 * h);
    crowding = (right - 2.0L * f + left) / (2 * h * h * slope);
    return -f / (slope - f * crowding);
  }

  // Iterates from the present omega until a correction is below the tolerance.
  bool converge(Real tolerance) {
    for (int iteration = 0; iteration < 12 && omega.real() > 0; ++iteration) {
      auto moved = angular.moved_to(a * omega, tolerance * 1e-3L);
      if (!moved) return false;
      angular = *std::move(moved);
      const Complex step = correction();
      omega += step;
      if (std::abs(step) < tolerance) return omega.real() > 0;
    }
    return false;
  }

  // Chooses the inversion, and a depth beyond which the root moves by less than the tolerance.
  bool tune(Real tolerance) {
    for (; depth <= deepest; depth *= 2) {
      inversion = fraction(difference()).best_inversion(depth);
      const Complex f = fraction()(inversion, depth);
      const Complex slope = (fraction(difference())(inversion, depth) - f) / difference();
      if (std::abs(fraction()(inversion, 2 * depth) - f) < tolerance * std::abs(slope)) return true;
    }
    return false;
  }
};

}  // namespace scriplus::detail
