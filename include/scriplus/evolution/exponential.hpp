// Krogstad's exponential form of the Runge-Kutta method, for the variables Q alone. Their outgoing
// transport and their terms in p / x are what is stiff. Wherever that linear part L is left out,
// the method is the classical one, so this class only overwrites the planes of Q in each stage.
#pragma once

#include "scriplus/evolution/right_hand_side.hpp"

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

template <std::floating_point Real>
class Exponential {
 public:
  static constexpr int most_radii = 256;  // its matrices are dense

  // L is measured on the right-hand side itself, about the background. Any L gives a method of
  // fourth order; the nearer it is to the truth, the longer the stable step. The arrays are
  // scratch.
  Exponential(Domain<Real>& domain, RightHandSide<Real>& rhs, Planes<Real>& probe,
              Planes<Real>& at_rest, Planes<Real>& response)
      : size_(domain.radial.size()), stride_(domain.radial.stride()), phi_(size_) {
    const Real small = std::sqrt(std::numeric_limits<Real>::epsilon());
    std::ranges::fill(probe.storage(), 0);
    rhs(0, probe, at_rest);
    for (const Variable& variable : domain.layout().variables) {
      const Shape& Q = variable.shape;
      if (variable.role != Role::Q || Q.spin > domain.sphere.lmax()) continue;
      const int mode = domain.sphere.index(Q.spin, 0);
      const int rows = Q.planes * domain.sphere.modes();
      const Matrix zero(size_, stride_);
      const AlignedVector<Real> planes(rows * stride_);
      Block& block =
          blocks_.emplace_back(Block{&probe(Q.first, 0, 0) - probe.data(), rows, zero, zero, zero,
                                     zero, zero, zero, zero, planes, planes, planes, planes});
      for (int j = 0; j < size_; ++j) {
        probe(Q.first, mode, j) = small;
        rhs(0, probe, response);
        probe(Q.first, mode, j) = 0;
        for (int i = 0; i < size_; ++i) {
          block.L(j, i) = (response(Q.first, mode, i) - at_rest(Q.first, mode, i)) / small;
        }
      }
    }
  }

  // Leaves what the method treats explicitly.
  void subtract_linear_part(const Planes<Real>& state, Planes<Real>& rate) const {
    for (const Block& b : blocks_)
      b.L.accumulate(-1, state.data() + b.offset, rate.data() + b.offset, b.rows);
  }

  // The matrices belong to the step rounded to ten bits, with L scaled to match. So steps that
  // differ by round-off share them, and the result does not depend on which came first.
  void prepare(Real dt) {
    const int exponent = std::ilogb(dt) - 10;
    const Real h = std::ldexp(std::round(std::ldexp(dt, -exponent)), exponent);
    if (std::exchange(h_, h) == h) return;
    for (Block& b : blocks_) {
      phi_.of(h / 2, b.L);
      b.half_1.template assign<Real>(0, {{0.5, &phi_[1]}});
      b.half_2.template assign<Real>(0, {{1, &phi_[2]}});
      phi_.double_argument();
      b.whole_1.template assign<Real>(0, {{1, &phi_[1]}});
      b.whole_2.template assign<Real>(0, {{2, &phi_[2]}});
      b.middle.template assign<Real>(0, {{2, &phi_[2]}, {-4, &phi_[3]}});
      b.last.template assign<Real>(0, {{-1, &phi_[2]}, {4, &phi_[3]}});
    }
  }

  // From the rate of stage s, Q of the next stage, or at last of the new state.
  void finish_stage(int s, Real dt, const Planes<Real>& state, const Planes<Real>& rate,
                    Planes<Real>& out, Team team) {
    for (Block& b : blocks_) {
      const auto begin = team.begin(b.rows) * stride_;
      const auto rows = static_cast<int>(team.end(b.rows) - team.begin(b.rows));
      const int count = rows * stride_;
      const Real* y = state.data() + b.offset + begin;
      const Real* F = rate.data() + b.offset + begin;
      Real *first = b.first_rate.data() + begin, *change = b.change.data() + begin,
           *defect = b.defect.data() + begin, *sum = b.sum.data() + begin;
      if (s == 0) {
        std::copy_n(F, count, first);
        std::fill_n(change, count, 0);
        b.half_1.accumulate(dt, first, change, rows);
      } else {
        // How far the rate has moved, beyond what L accounts for.
        for (int k = 0; k < count; ++k) defect[k] = F[k] - first[k];
        b.L.accumulate(-h_ / dt, change, defect, rows);
      }
      if (s == 1) {
        b.half_2.accumulate(dt, defect, change, rows);
        std::copy_n(defect, count, sum);
      } else if (s == 2) {
        std::fill_n(change, count, 0);
        b.whole_1.accumulate(dt, first, change, rows);
        for (int k = 0; k < count; ++k) sum[k] += defect[k];
        b.whole_2.accumulate(dt, defect, change, rows);
      } else if (s == 3) {
        std::fill_n(change, count, 0);
        b.whole_1.accumulate(dt, first, change, rows);
        b.middle.accumulate(dt, sum, change, rows);
        b.last.accumulate(dt, defect, change, rows);
      }
      Real* to = out.data() + b.offset + begin;
      for (int k = 0; k < count; ++k) to[k] = y[k] + change[k];
    }
  }

 private:
  using Matrix = RowMatrix<Real>;
  struct Block {
    std::ptrdiff_t offset;
    int rows;
    Matrix L, half_1, half_2, whole_1, whole_2, middle, last;
    AlignedVector<Real> first_rate, change, defect, sum;
  };

  int size_, stride_;
  PhiFunctions<Real> phi_;
  std::vector<Block> blocks_;
  Real h_ = 0;
};

}  // namespace scriplus::detail
