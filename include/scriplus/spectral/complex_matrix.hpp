// Complex matrices on padded radial rows: their products and inverses, in place and by packs.
#pragma once

#include <algorithm>
#include <complex>
#include <span>

#include "scriplus/simd/pack.hpp"
#include "scriplus/spectral/blocking.hpp"

namespace scriplus::detail {

// Entry (j, i) takes node j to node i. Each pack of columns is contiguous, so a product streams it.
template <std::floating_point Real>
class ComplexMatrix {
  using V = Pack<Real>;
  static constexpr int width = lanes<Real>;

 public:
  using Number = std::complex<Real>;

  // The columns must fill whole packs.
  ComplexMatrix(int rows, int columns)
      : rows_(rows), packs_(columns / width), entries_(std::size_t{2} * rows * columns) {}

  [[nodiscard]] int rows() const { return rows_; }

  // The real parts of a pack of columns in one row. The imaginary parts follow, then the next row.
  Real* pack(int row, int p) { return entries_.data() + offset(row, p); }
  [[nodiscard]] const Real* pack(int row, int p) const { return entries_.data() + offset(row, p); }

  Number operator()(int j, int i) const {
    const Real* entry = pack(j, i / width) + i % width;
    return {entry[0], entry[width]};
  }
  void set(int j, int i, Number z) {
    Real* entry = pack(j, i / width) + i % width;
    entry[0] = z.real(), entry[width] = z.imag();
  }

  // Where a function takes a count, it acts on that many rows.
  void clear(int count) {
    for (int p = 0; p < packs_; ++p) std::fill_n(pack(0, p), 2 * width * count, 0);
  }

  // += a b
  void add_product(const ComplexMatrix& a, const ComplexMatrix& b, int count) {
    for (int p = 0; p < packs_; ++p) add_to_pack(p, a, 0, a.packs_, b.pack(0, p), count);
  }
  // += a diag(d), where d has one row.
  void add_scaled_columns(const ComplexMatrix& a, const ComplexMatrix& d, int count) {
    for (int p = 0; p < packs_; ++p) {
      const V re = load(d.pack(0, p)), im = load(d.pack(0, p) + width);
      for (int j = 0; j < count; ++j) add_multiple(pack(j, p), a.pack(j, p), re, im);
    }
  }
  // += diag(d) b
  void add_scaled_rows(const ComplexMatrix& d, const ComplexMatrix& b) {
    for (int p = 0; p < packs_; ++p) {
      for (int j = 0; j < rows_; ++j) {
        add_multiple(pack(j, p), b.pack(j, p), V(d(0, j).real()), V(d(0, j).imag()));
      }
    }
  }

  // By Gauss-Jordan elimination with partial pivoting. One pack of columns is eliminated alone, and
  // then holds the operations on rows, which the other packs take as a product.
  void invert(std::span<int> pivots) {
    for (int p = 0; p < packs_; ++p) {
      for (int k = p * width; k < (p + 1) * width; ++k) pivots[k] = eliminate(k);
      for (int other = 0; other < packs_; ++other) {
        if (other == p) continue;
        Real pivot_rows[2 * width * width];
        std::copy_n(pack(p * width, other), 2 * width * width, pivot_rows);
        // Bands and subdomains leave many of these zero.
        if (std::ranges::all_of(pivot_rows, [](Real x) { return x == 0; })) continue;
        std::fill_n(pack(p * width, other), 2 * width * width, 0);
        add_to_pack(other, *this, p, p + 1, pivot_rows, rows_);
      }
    }
    for (int k = rows_ - 1; k >= 0; --k) {
      for (int j = 0; j < rows_ && pivots[k] != k; ++j) {
        const Number moved = (*this)(j, k);
        set(j, k, (*this)(j, pivots[k])), set(j, pivots[k], moved);
      }
    }
  }

 private:
  [[nodiscard]] std::ptrdiff_t offset(int row, int p) const {
    return (std::ptrdiff_t{p} * rows_ + row) * 2 * width;
  }

  [[gnu::always_inline]] static void add_multiple(Real* to, const Real* from, V re, V im) {
    const V x = load(from), y = load(from + width);
    detail::store(to, V(load(to) + re * x - im * y));
    detail::store(to + width, V(load(to + width) + re * y + im * x));
  }

  // Pack p gains the packs of a from `first` to `last`, times the rows of one pack at b.
  void add_to_pack(int p, const ComplexMatrix& a, int first, int last, const Real* b, int count) {
    for_blocks<width == 1 ? 2 : 5>(0, count, [&]<int Rows>(int row) {
      Real* const out = pack(row, p);
      // Few rows would wait for their own sums, so their imaginary parts have separate ones.
      constexpr int apart = width > 1 && Rows < 4 ? 2 * Rows : 0;
      V sums[2 * Rows + apart];
#pragma GCC unroll 12
      for (int k = 0; k < 2 * Rows + apart; ++k) {
        sums[k] = k < 2 * Rows ? load(out + k * width) : V(Real(0));
      }
      const Real* right = b;
      for (int q = first; q < last; ++q) {
        const Real* left = a.pack(row, q);
        for (int lane = 0; lane < width; ++lane, ++left, right += 2 * width) {
          const V x = load(right), y = load(right + width), minus_y = -y;
#pragma GCC unroll 5
          for (int k = 0; k < 2 * Rows; k += 2) {
            const V re(left[k * width]), im(left[(k + 1) * width]);
            sums[k] = multiply_add(re, x, sums[k]);
            sums[k + 1] = multiply_add(re, y, sums[k + 1]);
            sums[apart + k] = multiply_add(im, minus_y, sums[apart + k]);
            sums[apart + k + 1] = multiply_add(im, x, sums[apart + k + 1]);
          }
        }
      }
#pragma GCC unroll 10
      for (int k = 0; k < 2 * Rows; ++k) {
        detail::store(out + k * width, apart > 0 ? V(sums[k] + sums[apart + k]) : sums[k]);
      }
    });
  }

  // Column k, within its own pack. Returns the row that it has exchanged with row k.
  int eliminate(int k) {
    const auto size = [&](int j) {
      return std::abs((*this)(j, k).real()) + std::abs((*this)(j, k).imag());
    };
    int pivot = k;
    for (int j = k + 1; j < rows_; ++j) {
      if (size(j) > size(pivot)) pivot = j;
    }
    for (int p = 0; p < packs_ && pivot != k; ++p) {
      std::swap_ranges(pack(k, p), pack(k + 1, p), pack(pivot, p));
    }

    const int p = k / width;
    const Number inverse = Real(1) / (*this)(k, k);
    set(k, k, 1);
    Real scaled[2 * width]{};
    add_multiple(scaled, pack(k, p), V(inverse.real()), V(inverse.imag()));
    for (int j = 0; j < rows_; ++j) {
      const Number factor = -(*this)(j, k);
      add_multiple(pack(j, p), scaled, V(factor.real()), V(factor.imag()));
      set(j, k,
          {factor.real() * inverse.real() - factor.imag() * inverse.imag(),
           factor.real() * inverse.imag() + factor.imag() * inverse.real()});
    }
    std::copy_n(scaled, 2 * width, pack(k, p));
    return pivot;
  }

  int rows_, packs_;
  AlignedVector<Real> entries_;  // [pack][row][real or imaginary][lane]
};

}  // namespace scriplus::detail
