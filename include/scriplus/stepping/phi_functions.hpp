// The functions of a matrix that exponential integrators need.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "scriplus/grid/arrays.hpp"
#include "scriplus/spectral/banded.hpp"

namespace scriplus::detail {

// phi_k(Z) = sum over n of Z^n / (n + k)!, for k = 0 ... 3, by scaling and doubling.
template <std::floating_point Real>
class PhiFunctions {
 public:
  using Weights = std::array<double, 3>;  // of phi_1, phi_2 and phi_3

  explicit PhiFunctions(int size)
      : size_(size), phi_(4, RowMatrix<Real>(size)), work_(phi_), factor_(size) {}

  void of(Real h, const RowMatrix<Real>& L) {
    Real norm = 0;
    for (int j = 0; j < size_; ++j) {
      Real sum = 0;
      for (int i = 0; i < size_; ++i) sum += std::abs(h * L(j, i));
      norm = std::max(norm, sum);
    }
    const int doublings = std::max(0, std::ilogb(norm + Real(1e-9)) + 2);
    const Real scale = std::ldexp(h, -doublings);
    factor_.assign(L);
    // phi_k = 1 / k! + Z phi_(k+1), down from a k whose term is below round-off.
    constexpr int highest = 18;
    for (int k = highest; k >= 0; --k) {
      const auto constant = static_cast<Real>(1 / std::tgamma(k + 1.0L));
      write({}, work_[0]);
      for (int j = 0; j < size_; ++j) work_[0](j, j) = constant;
      if (k < highest) {
        factor_.accumulate(&phi_[std::min(k + 1, 3)](0, 0), &work_[0](0, 0), size_, scale);
      }
      std::swap(phi_[std::min(k, 3)], work_[0]);
    }
    for (int k = 0; k < doublings; ++k) double_argument();
  }

  void double_argument() {
    constexpr Weights doubled[] = {{}, {0.5, 0, 0}, {0.25, 0.25, 0}, {0.0625, 0.125, 0.125}};
    factor_.assign(phi_[0], negligible * negligible);
    for (int k = 0; k < 4; ++k) {
      write(doubled[k], work_[k]);
      factor_.accumulate(&phi_[k](0, 0), &work_[k](0, 0), size_, Real(1) / Real(1 << k));
    }
    std::swap(phi_, work_);
  }

  // A sum of the functions.
  void write(const Weights& weights, RowMatrix<Real>& sum) const {
    std::fill_n(&sum(0, 0), entries(), 0);
    add(weights, sum);
  }
  // The same, added to `sum`. Light crosses few subdomains in a step, so the band is narrow.
  void store(const Weights& weights, RowMatrix<Real>& sum, BandedMatrix<Real>& band) const {
    add(weights, sum);
    band.assign(sum, negligible);
  }

 private:
  static constexpr Real negligible = std::numeric_limits<Real>::epsilon() / 8;

  [[nodiscard]] std::ptrdiff_t entries() const {
    return std::ptrdiff_t{size_} * padded<Real>(size_);
  }
  void add(const Weights& weights, RowMatrix<Real>& sum) const {
    for (int k = 0; k < 3; ++k) {
      if (weights[k] == 0) continue;
      add_scaled(&sum(0, 0), static_cast<Real>(weights[k]), &phi_[k + 1](0, 0), &sum(0, 0),
                 entries());
    }
  }

  int size_;
  std::vector<RowMatrix<Real>> phi_, work_;
  BandedMatrix<Real> factor_;
};

}  // namespace scriplus::detail
