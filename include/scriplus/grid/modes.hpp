// A field on one sphere, by its harmonics.
#pragma once

#include <complex>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/spectral/harmonics.hpp"

namespace scriplus {

// The field is the sum of (E + i B) times harmonic(spin, l, m).
template <std::floating_point Real>
class Modes {
 public:
  Modes(int spin, int lmax) : spin_(spin), lmax_(lmax), coefficients_(place(lmax, lmax) + 1) {}

  [[nodiscard]] int spin() const { return spin_; }
  [[nodiscard]] int lmax() const { return lmax_; }

  // E + i B.
  std::complex<Real>& operator()(int l, int m) { return coefficients_[checked(l, m)]; }
  std::complex<Real> operator()(int l, int m) const { return coefficients_[checked(l, m)]; }
  // E, which is all there is of a real scalar.
  [[nodiscard]] Real mode(int l, int m) const { return (*this)(l, m).real(); }

  [[nodiscard]] std::complex<Real> value(Real theta, Real phi) const {
    std::complex<Real> sum;
    for (int l = 0; l <= lmax_; ++l) {
      for (int m = -l; m <= l; ++m) sum += (*this)(l, m) * harmonic(spin_, l, m, theta, phi);
    }
    return sum;
  }

  // The same field with another lmax: cut off, or filled up with zeros.
  [[nodiscard]] Modes up_to(int lmax) const {
    Modes result = *this;
    result.lmax_ = lmax, result.coefficients_.resize(place(lmax, lmax) + 1);
    return result;
  }

  // The integral of the squared modulus over the unit sphere.
  [[nodiscard]] Real squared_norm() const {
    Real sum = 0;
    for (const std::complex<Real>& c : coefficients_) sum += std::norm(c);
    return sum;
  }

 private:
  static int place(int l, int m) { return l * (l + 1) + m; }
  [[nodiscard]] int checked(int l, int m) const {
    if (l < 0 || l > lmax_ || m < -l || m > l) {
      throw std::invalid_argument("there is no mode (" + std::to_string(l) + ", " +
                                  std::to_string(m) +
                                  "); choose |m| <= l <= " + std::to_string(lmax_));
    }
    return place(l, m);
  }

  int spin_, lmax_;
  std::vector<std::complex<Real>> coefficients_;
};

}  // namespace scriplus
