// All the harmonics of a sphere, in any direction.
#pragma once

#include <complex>
#include <numbers>

#include "scriplus/systems/einstein/metric/formula.hpp"

namespace scriplus::detail::metric {

// The polar factors are trigonometric polynomials, so a table of equal steps in theta holds them
// exactly.
template <std::floating_point Real>
class HarmonicTable {
 public:
  HarmonicTable(const Sphere<Real>& sphere, int highest_spin)
      : mmax_(sphere.mmax()),
        angles_(2 * sphere.lmax() + 1),
        spins_(highest_spin + 1),
        stride_(padded<Real>(2 * spins_ * sphere.modes())),
        table_(static_cast<std::size_t>(angles_) * stride_) {
    for (int mode = 0; mode < sphere.modes(); ++mode) orders_.push_back(sphere.order(mode));
    for (int j = 0; j < angles_; ++j) {
      for (int spin = 0; spin < spins_; ++spin) {
        Real* row = &table_[j * stride_ + 2 * spin * sphere.modes()];
        for (int m = 0; m <= mmax_; ++m) {
          const auto factors = polar_factors(spin, sphere.lmax(), m, theta(j));
          for (int l = m; l <= sphere.lmax(); ++l) {
            for (const int mode : {sphere.index(l, m), sphere.index(l, -m)}) {
              row[2 * mode] = static_cast<Real>(factors[l].w);
              row[2 * mode + 1] = static_cast<Real>(factors[l].x);
            }
          }
        }
      }
    }
  }

  // The real and the imaginary part of Z^spin are at 2 (spin * modes + mode), and after that.
  std::vector<Real> operator()(const Direction& direction) const {
    std::vector<Real> Z(stride_);
    for (int j = 0; j < angles_; ++j) {
      const auto half = static_cast<Real>((direction.theta - theta(j)) / 2);
      const auto n = static_cast<Real>(angles_);
      const Real weight = half == 0 ? 1 : std::sin(n * half) / (n * std::sin(half));
      add_scaled(Z.data(), weight, &table_[j * stride_], Z.data(), stride_);
    }
    std::vector<std::complex<Real>> turns(mmax_ + 1);
    for (int m = 0; m <= mmax_; ++m)
      turns[m] = std::polar(Real(1), static_cast<Real>(m * direction.phi));
    Real* z = Z.data();
    for (int spin = 0; spin < spins_; ++spin) {
      for (const int m : orders_) {
        const std::complex<Real>& turn = turns[std::abs(m)];
        *z++ *= m >= 0 ? turn.real() : turn.imag();
        *z++ *= m >= 0 ? turn.imag() : -turn.real();
      }
    }
    return Z;
  }

 private:
  [[nodiscard]] Number theta(int j) const { return 2 * std::numbers::pi_v<Number> * j / angles_; }

  int mmax_, angles_, spins_, stride_;
  std::vector<Real> table_;
  std::vector<int> orders_;
};

}  // namespace scriplus::detail::metric
