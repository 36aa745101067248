// (z - L)^-1 for a real matrix L and a complex z.
#pragma once

#include <complex>

#include "scriplus/spectral/banded.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Resolvent {
 public:
  RowMatrix<Real> re, im;

  explicit Resolvent(int size) : re(size), im(size), pivots_(size) {}

  // By Gauss-Jordan elimination in place, with partial pivoting.
  void of(const RowMatrix<Real>& L, std::complex<Real> z) {
    const int n = L.size();
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) set(j, i, (i == j ? z : Real(0)) - L(j, i));
    }
    for (int k = 0; k < n; ++k) {
      int& pivot = pivots_[k] = k;
      for (int j = k + 1; j < n; ++j) {
        if (std::norm(at(j, k)) > std::norm(at(pivot, k))) pivot = j;
      }
      for (int i = 0; i < n; ++i) exchange(k, i, pivot, i);
      const std::complex<Real> inverse = Real(1) / at(k, k);
      set(k, k, 1);
      for (int i = 0; i < n; ++i) set(k, i, inverse * at(k, i));
      // Fields that are coupled one way leave blocks of zeros.
      int from = 0, to = n;
      while (from < k && at(k, from) == Real(0)) ++from;
      while (to > k + 1 && at(k, to - 1) == Real(0)) --to;
      for (int j = 0; j < n; ++j) {
        if (j != k && at(j, k) != Real(0)) eliminate(j, k, from - from % lanes<Real>, to);
      }
    }
    for (int k = n - 1; k >= 0; --k) {
      for (int j = 0; j < n; ++j) exchange(j, k, j, pivots_[k]);
    }
  }

 private:
  [[nodiscard]] std::complex<Real> at(int j, int i) const { return {re(j, i), im(j, i)}; }
  void set(int j, int i, std::complex<Real> z) { re(j, i) = z.real(), im(j, i) = z.imag(); }
  void exchange(int j, int i, int to_j, int to_i) {
    std::swap(re(j, i), re(to_j, to_i)), std::swap(im(j, i), im(to_j, to_i));
  }

  void eliminate(int j, int k, int from, int to) {
    using V = Pack<Real>;
    const std::complex<Real> factor = at(j, k);
    const V a(factor.real()), b(factor.imag());
    const Real *x = &re(k, 0), *y = &im(k, 0);
    Real *to_x = &re(j, 0), *to_y = &im(j, 0);
    for (int i = from; i < to; i += lanes<Real>) {
      const V u = load(x + i), v = load(y + i);
      detail::store(to_x + i, V(load(to_x + i) - a * u + b * v));
      detail::store(to_y + i, V(load(to_y + i) - a * v - b * u));
    }
    set(j, k, -factor * at(k, k));
  }

  std::vector<int> pivots_;
};

}  // namespace scriplus::detail
