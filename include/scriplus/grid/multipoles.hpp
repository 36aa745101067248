// A field on a sphere, on the complex spin-weighted harmonics that waveform catalogues use.
// It is public as app::Multipoles and einstein::Multipoles.
#pragma once

#include <numbers>

#include "scriplus/grid/modes.hpp"

namespace scriplus::detail {

// The field is the sum of (*this)(l, m) sY_lm, where sY_lm has the Condon-Shortley phase and
// Newman and Penrose's signs: -2Y_22 = sqrt(5 / 64 pi) (1 + cos theta)^2 exp(2 i phi).
template <std::floating_point Real>
class Multipoles : public Modes<Real> {
 public:
  Multipoles(int spin, int lmax) : Modes<Real>(spin, lmax) {}

  // The same field as one that is given on the library's own harmonics.
  static Multipoles of(const Modes<Real>& field) {
    Multipoles result(field.spin(), field.lmax());
    for (int l = 0; l <= field.lmax(); ++l) {
      result(l, 0) = result.sign() * field(l, 0);
      for (int m = 1; m <= l; ++m) {
        const Real scale = result.sign() / std::numbers::sqrt2_v<Real>;
        result(l, m) = scale * (field(l, m) - i * field(l, -m));
        result(l, -m) = (m % 2 == 0 ? scale : -scale) * (field(l, m) + i * field(l, -m));
      }
    }
    return result;
  }

  // The inverse of `of`.
  [[nodiscard]] Modes<Real> on_real_harmonics() const {
    Modes<Real> result(this->spin(), this->lmax());
    for (int l = 0; l <= this->lmax(); ++l) {
      result(l, 0) = sign() * (*this)(l, 0);
      for (int m = 1; m <= l; ++m) {
        const Real scale = sign() / std::numbers::sqrt2_v<Real>;
        const std::complex<Real> mirror = m % 2 == 0 ? (*this)(l, -m) : -(*this)(l, -m);
        result(l, m) = scale * ((*this)(l, m) + mirror);
        result(l, -m) = scale * i * ((*this)(l, m) - mirror);
      }
    }
    return result;
  }

  // The same field with another lmax: cut off, or filled up with zeros.
  [[nodiscard]] Multipoles up_to(int lmax) const {
    Multipoles result(this->spin(), lmax);
    static_cast<Modes<Real>&>(result) = Modes<Real>::up_to(lmax);
    return result;
  }

  [[nodiscard]] std::complex<Real> value(Real theta, Real phi) const {
    return on_real_harmonics().value(theta, phi);
  }

 private:
  static constexpr std::complex<Real> i{0, 1};

  // Newman and Penrose's eth is minus ours.
  [[nodiscard]] Real sign() const { return this->spin() > 0 && this->spin() % 2 == 1 ? -1 : 1; }
};

}  // namespace scriplus::detail
