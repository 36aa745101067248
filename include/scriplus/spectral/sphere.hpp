// The grid on the sphere, and its factorised transform: coefficients <-> waves <-> points.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/simd/pack.hpp"
#include "scriplus/spectral/fourier.hpp"
#include "scriplus/spectral/harmonics.hpp"
#include "scriplus/spectral/legendre.hpp"
#include "scriplus/spectral/polynomials.hpp"

namespace scriplus::detail {

// Gauss-Legendre rings, from north to south, times uniform longitudes. There are enough of both to
// project a product of two fields exactly. A field is sum (E + i B) Z^s_lm = f1 + i f2.
// The transforms allocate nothing and may run in several threads. Input and output must not
// overlap.
template <std::floating_point Real>
class Sphere {
 public:
  using V = Pack<Real>;

  Sphere(int lmax, bool axisymmetric)
      : lmax_(checked(lmax)),
        mmax_(axisymmetric ? 0 : lmax),
        rule_(gauss_jacobi(rings())),
        theta_(colatitudes(rule_)),
        legendre_(lmax_, mmax_, theta_, rule_.weights),
        fourier_(mmax_, longitudes()) {}

  [[nodiscard]] int lmax() const { return lmax_; }
  [[nodiscard]] int mmax() const { return mmax_; }
  [[nodiscard]] int modes() const { return index(lmax_, mmax_) + 1; }
  [[nodiscard]] int rings() const { return 3 * lmax_ / 2 + 1; }
  [[nodiscard]] int longitudes() const { return 3 * mmax_ + 1; }
  [[nodiscard]] int points() const { return rings() * longitudes(); }
  [[nodiscard]] int waves() const { return 2 * mmax_ + 1; }

  // Modes ascend in l, and in m within each l. The mode must be one of this sphere's.
  [[nodiscard]] int index(int l, int m) const { return legendre_.index(l, m); }
  [[nodiscard]] int degree(int mode) const {
    return mmax_ == 0 ? mode : static_cast<int>(std::sqrt(mode + 0.5));
  }
  [[nodiscard]] int order(int mode) const { return mode - index(degree(mode), 0); }

  [[nodiscard]] Real theta(int ring) const { return static_cast<Real>(theta_[ring]); }
  [[nodiscard]] Real phi(int j) const { return static_cast<Real>(j * spacing()); }
  // Of one point of the ring.
  [[nodiscard]] Real weight(int ring) const {
    return static_cast<Real>(rule_.weights[ring] * spacing());
  }

  // Ring r gets f1's Fourier coefficients at waves[r * ring_stride + k], and f2's right after them.
  // A real scalar has B == nullptr and no f2. Coefficients with l < |spin| are not read.
  void to_waves(int spin, const V* E, const V* B, V* waves, std::ptrdiff_t ring_stride) const {
    check_spin(spin, B);
    if (B == nullptr) {
      legendre_.template to_waves<false>(spin, E, B, waves, ring_stride);
    } else {
      legendre_.template to_waves<true>(spin, E, B, waves, ring_stride);
    }
  }

  // The projection that inverts to_waves. Coefficients with l < |spin| become zero.
  void from_waves(int spin, const V* waves, std::ptrdiff_t ring_stride, V* E, V* B) const {
    check_spin(spin, B);
    if (B == nullptr) {
      legendre_.template from_waves<false>(spin, waves, ring_stride, E, B);
    } else {
      legendre_.template from_waves<true>(spin, waves, ring_stride, E, B);
    }
  }

  // On one ring, from waves[plane * waves() + k] to points[j * planes + plane], and back.
  void to_points(const V* waves, int planes, V* points) const {
    fourier_.to_points(waves, planes, points);
  }
  void from_points(const V* points, int planes, V* waves) const {
    fourier_.from_points(points, planes, waves);
  }

 private:
  static int checked(int lmax) {
    if (lmax < 0 || lmax > max_degree) {
      throw std::invalid_argument("lmax is " + std::to_string(lmax) + "; choose it from 0 to " +
                                  std::to_string(max_degree));
    }
    return lmax;
  }

  static void check_spin(int spin, const V* B) {
    if (spin < -max_spin || spin > max_spin) {
      throw std::invalid_argument("the sphere transforms only spin weights from -4 to 4");
    }
    if (spin != 0 && B == nullptr) {
      throw std::invalid_argument("a field with spin is complex; pass both of its planes");
    }
  }

  static std::vector<long double> colatitudes(const Quadrature& rule) {
    std::vector<long double> theta = rule.nodes;
    for (long double& angle : theta) angle = std::acos(-angle);
    return theta;
  }

  [[nodiscard]] long double spacing() const {
    return 2 * std::numbers::pi_v<long double> / longitudes();
  }

  int lmax_, mmax_;
  Quadrature rule_;
  std::vector<long double> theta_;
  Legendre<Real> legendre_;
  Fourier<Real> fourier_;
};

}  // namespace scriplus::detail
