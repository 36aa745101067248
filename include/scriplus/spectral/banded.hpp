// A matrix that acts along the radius, stored so that its product with many rows is fast.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <vector>

#include "scriplus/simd/pack.hpp"
#include "scriplus/spectral/blocking.hpp"

namespace scriplus::detail {

// One row of a matrix: its entries from column `first` on. The others are zero.
struct Stencil {
  int first = 0;
  std::vector<long double> weights;

  [[nodiscard]] int end() const { return first + static_cast<int>(weights.size()); }
  [[nodiscard]] long double at(int column) const {
    return column >= first && column < end() ? weights[column - first] : 0;
  }
};

// Each pack of outputs keeps only the columns that reach it, so blocks and bands cost no more than
// their width. Neighbouring packs with the same columns form a panel, and share their loads.
template <std::floating_point Real>
class BandedMatrix {
  using V = Pack<Real>;
  static constexpr int panel_packs = 3;

 public:
  BandedMatrix() = default;

  explicit BandedMatrix(const std::vector<Stencil>& stencils)
      : stride_(padded<Real>(static_cast<int>(stencils.size()))) {
    const int size = static_cast<int>(stencils.size());
    for (int start = 0; start < size; start += lanes<Real>) {
      int from = size;
      int to = 0;
      for (int i = start; i < std::min(start + lanes<Real>, size); ++i) {
        if (stencils[i].weights.empty()) continue;
        from = std::min(from, stencils[i].first);
        to = std::max(to, stencils[i].end());
      }
      if (!panels_.empty() && panels_.back().from == from && panels_.back().to == to &&
          panels_.back().packs < panel_packs) {
        ++panels_.back().packs;
      } else {
        panels_.push_back({.start = start, .packs = 1, .from = from, .to = to, .offset = 0});
      }
    }
    for (Panel& panel : panels_) {
      panel.offset = entries_.size();
      for (int column = panel.from; column < panel.to; ++column) {
        for (int i = panel.start; i < panel.start + panel.packs * lanes<Real>; ++i) {
          entries_.push_back(i < size ? static_cast<Real>(stencils[i].at(column)) : 0);
        }
      }
    }
  }

  // out = A row for `count` padded rows, or out += scale A row. The two must not overlap.
  void multiply(const Real* rows, Real* out, int count) const { apply<false>(rows, out, count, 1); }
  void accumulate(const Real* rows, Real* out, int count, Real scale) const {
    apply<true>(rows, out, count, scale);
  }

 private:
  struct Panel {
    int start, packs;  // outputs
    int from, to;      // columns
    std::size_t offset;
  };

  template <bool Add>
  void apply(const Real* rows, Real* out, int count, Real scale) const {
    for_blocks<4>(0, count, [&]<int Rows>(int row) {
      const Real* input = rows + row * stride_;
      Real* output = out + row * stride_;
      for (const Panel& panel : panels_) {
        switch (panel.packs) {
          case 1: product<Add, Rows, 1>(panel, input, output, scale); break;
          case 2: product<Add, Rows, 2>(panel, input, output, scale); break;
          default: product<Add, Rows, panel_packs>(panel, input, output, scale);
        }
      }
    });
  }

  template <bool Add, int Rows, int Packs>
  void product(const Panel& panel, const Real* rows, Real* out, Real scale) const {
    constexpr std::ptrdiff_t width = lanes<Real>;
    const std::ptrdiff_t stride = stride_;
    V sums[Rows][Packs];
#pragma GCC unroll 12
    for (int k = 0; k < Rows * Packs; ++k) sums[k / Packs][k % Packs] = V(Real(0));

    const Real* entries = entries_.data() + panel.offset;
    for (int column = panel.from; column < panel.to; ++column, entries += Packs * width) {
#pragma GCC unroll 4
      for (int r = 0; r < Rows; ++r) {
        const V value(rows[r * stride + column]);
#pragma GCC unroll 4
        for (int p = 0; p < Packs; ++p) {
          sums[r][p] = multiply_add(load(entries + p * width), value, sums[r][p]);
        }
      }
    }

    out += panel.start;
#pragma GCC unroll 12
    for (int k = 0; k < Rows * Packs; ++k) {
      Real* to = out + k / Packs * stride + k % Packs * width;
      const V sum = sums[k / Packs][k % Packs];
      // Qualified, or argument-dependent lookup picks the aligned xsimd::store.
      detail::store(to, Add ? multiply_add(V(scale), sum, load(to)) : sum);
    }
  }

  std::ptrdiff_t stride_ = 0;
  std::vector<Panel> panels_;
  AlignedVector<Real> entries_;  // [panel][column][output]
};

}  // namespace scriplus::detail
