// Cholesky's factors of a small Hermitian matrix, for the normal equations of a fit.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace scriplus::detail::layer {

template <class T>
class PositiveMatrix {
 public:
  // `entry(i, j)` is asked for j <= i.
  PositiveMatrix(int size, const auto& entry) : lower_(size) {
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j <= i; ++j) {
        const T given = entry(i, j);
        T rest = given;
        for (int k = 0; k < j; ++k) rest -= lower_[i][k] * conjugate(lower_[j][k]);
        if (j == i) {
          const auto part = static_cast<double>(std::real(rest) / std::real(given));
          independence_ = part > 0 ? std::min(independence_, part) : 0;
        }
        lower_[i].push_back(j < i ? rest / std::real(lower_[j][j]) : T(std::sqrt(std::real(rest))));
      }
    }
  }

  // The least part of a diagonal entry that the earlier rows leave. It is 0 if there is no inverse.
  [[nodiscard]] double independence() const { return independence_; }

  [[nodiscard]] std::vector<T> solve(std::vector<T> b) const {
    const int size = static_cast<int>(lower_.size());
    for (int i = 0; i < size; ++i) {
      for (int k = 0; k < i; ++k) b[i] -= lower_[i][k] * b[k];
      b[i] /= std::real(lower_[i][i]);
    }
    for (int i = size - 1; i >= 0; --i) {
      b[i] /= std::real(lower_[i][i]);
      for (int k = 0; k < i; ++k) b[k] -= conjugate(lower_[i][k]) * b[i];
    }
    return b;
  }

 private:
  static T conjugate(const T& x) {
    if constexpr (std::floating_point<T>) {
      return x;
    } else {
      return std::conj(x);
    }
  }

  std::vector<std::vector<T>> lower_;
  double independence_ = 1;
};

}  // namespace scriplus::detail::layer
