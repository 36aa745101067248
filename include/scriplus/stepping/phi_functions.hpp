// The functions of a matrix that exponential integrators need.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "scriplus/spectral/banded.hpp"

namespace scriplus::detail {

// phi_k(Z) = sum over n of Z^n / (n + k)!, for k = 0 ... 3, by scaling and doubling.
template <std::floating_point Real>
class PhiFunctions {
 public:
  using Weights = std::array<Real, 4>;

  explicit PhiFunctions(int size)
      : size_(size), phi_(4, RowMatrix<Real>(size)), work_(phi_), factor_(size) {}

  [[gnu::cold]] void of(Real h, const RowMatrix<Real>& L) {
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
      combine(work_[0], {});
      for (int j = 0; j < size_; ++j) work_[0](j, j) = constant;
      if (k < highest) {
        factor_.accumulate(&phi_[std::min(k + 1, 3)](0, 0), &work_[0](0, 0), size_, scale);
      }
      std::swap(phi_[std::min(k, 3)], work_[0]);
    }
    for (int k = 0; k < doublings; ++k) double_argument();
  }

  [[gnu::cold]] void double_argument() {
    constexpr Weights doubled[] = {
        {}, {0, 0.5, 0, 0}, {0, 0.25, 0.25, 0}, {0, 0.0625, 0.125, 0.125}};
    factor_.assign(phi_[0], negligible * negligible);
    for (int k = 0; k < 4; ++k) {
      combine(work_[k], doubled[k]);
      factor_.accumulate(&phi_[k](0, 0), &work_[k](0, 0), size_, Real(1) / Real(1 << k));
    }
    std::swap(phi_, work_);
  }

  // A sum of the functions. Light crosses few subdomains in a step, so its band is narrow.
  void store(const Weights& weights, BandedMatrix<Real>& sum) {
    combine(work_[0], weights);
    sum.assign(work_[0], negligible);
  }

 private:
  static constexpr Real negligible = std::numeric_limits<Real>::epsilon() / 8;

  void combine(RowMatrix<Real>& sum, const Weights& weights) const {
    for (int j = 0; j < size_; ++j) {
      for (int i = 0; i < size_; ++i) {
        sum(j, i) = 0;
        for (int k = 1; k < 4; ++k) sum(j, i) += weights[k] == 0 ? 0 : weights[k] * phi_[k](j, i);
      }
    }
  }

  int size_;
  std::vector<RowMatrix<Real>> phi_, work_;
  BandedMatrix<Real> factor_;
};

}  // namespace scriplus::detail
