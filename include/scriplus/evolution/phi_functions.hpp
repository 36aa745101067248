// Dense matrices along the radius, and the functions of them that exponential integrators need.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "scriplus/simd/pack.hpp"

namespace scriplus::detail {

// A dense matrix that acts on radial rows; entry (j, i) takes node j to node i.
template <class T>
class RowMatrix {
 public:
  RowMatrix(int size, int stride) : size_(size), stride_(stride), entries_(size * stride) {}

  T& operator()(int j, int i) { return entries_[j * stride_ + i]; }
  T operator()(int j, int i) const { return entries_[j * stride_ + i]; }

  // This becomes the sum of weight times matrix, plus a multiple of the identity.
  template <class U>
  void assign(long double identity,
              std::initializer_list<std::pair<long double, const RowMatrix<U>*>> sum) {
    for (int j = 0; j < size_; ++j) {
      for (int i = 0; i < size_; ++i) {
        long double entry = i == j ? identity : 0;
        for (const auto& [weight, matrix] : sum) entry += weight * (*matrix)(j, i);
        (*this)(j, i) = static_cast<T>(entry);
      }
    }
  }

  // out += weight * this * in, for `count` rows.
  void accumulate(T weight, const T* in, T* out, int count) const {
    int row = 0;
    for (; row + 8 <= count; row += 8) block<8>(weight, in + row * stride_, out + row * stride_);
    for (; row < count; ++row) block<1>(weight, in + row * stride_, out + row * stride_);
  }
  void multiply(const RowMatrix& other, RowMatrix& product) const {
    std::ranges::fill(product.entries_, 0);
    accumulate(1, other.entries_.data(), product.entries_.data(), size_);
  }

 private:
  template <int rows>
  void block(T weight, const T* in, T* out) const {
    using V = Pack<T>;
    for (int i = 0; i < stride_; i += lanes<T>) {
      V sum[rows];
      for (V& value : sum) value = V(T(0));
      for (int j = 0; j < size_; ++j) {
        const V column = load(&entries_[j * stride_ + i]);
#pragma GCC unroll 8
        for (int k = 0; k < rows; ++k)
          sum[k] = multiply_add(V(in[k * stride_ + j]), column, sum[k]);
      }
      for (int k = 0; k < rows; ++k) {
        T* to = out + k * stride_ + i;
        detail::store(to, multiply_add(V(weight), sum[k], load(to)));
      }
    }
  }

  int size_, stride_;
  AlignedVector<T> entries_;
};

// phi_k(Z) = sum over n of Z^n / (n + k)!, for k = 0 ... 3, by scaling and doubling.
template <std::floating_point T>
class PhiFunctions {
 public:
  explicit PhiFunctions(int size)
      : size_(size), phi_(4, RowMatrix<T>(size, padded<T>(size))), work_(phi_) {}

  const RowMatrix<T>& operator[](int k) const { return phi_[k]; }

  void of(long double h, const RowMatrix<T>& L) {
    long double norm = 0;
    for (int j = 0; j < size_; ++j) {
      long double sum = 0;
      for (int i = 0; i < size_; ++i) sum += std::abs(h * L(j, i));
      norm = std::max(norm, sum);
    }
    const int doublings = std::max(0, std::ilogb(norm + 1e-9L) + 2);
    RowMatrix<T>& Z = work_[0];
    Z.template assign<T>(0, {{std::ldexp(h, -doublings), &L}});
    // phi_k = 1 / k! + Z phi_(k+1), down from a k whose term is below round-off.
    constexpr int highest = 18;
    long double factorial = std::tgamma(highest + 1.0L);
    phi_[3].template assign<T>(1 / factorial, {});
    for (int k = highest - 1; k >= 0; --k) {
      factorial /= k + 1;
      Z.multiply(phi_[std::min(k + 1, 3)], work_[1]);
      phi_[std::min(k, 3)].template assign<T>(1 / factorial, {{1, &work_[1]}});
    }
    for (int k = 0; k < doublings; ++k) double_argument();
  }

  void double_argument() {
    for (int k = 0; k < 4; ++k) phi_[0].multiply(phi_[k], work_[k]);
    phi_[3].template assign<T>(
        0, {{0.125, &work_[3]}, {0.0625, &phi_[1]}, {0.125, &phi_[2]}, {0.125, &phi_[3]}});
    phi_[2].template assign<T>(0, {{0.25, &work_[2]}, {0.25, &phi_[1]}, {0.25, &phi_[2]}});
    phi_[1].template assign<T>(0, {{0.5, &work_[1]}, {0.5, &phi_[1]}});
    std::swap(phi_[0], work_[0]);
  }

 private:
  int size_;
  std::vector<RowMatrix<T>> phi_, work_;
};

}  // namespace scriplus::detail
