// A matrix that acts along the radius, stored so that its product with many rows is fast.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

#include "scriplus/simd/pack.hpp"
#include "scriplus/spectral/blocking.hpp"

namespace scriplus::detail {

// The indices from `begin` up to `end`.
struct Interval {
  int begin = 0, end = 0;

  [[nodiscard]] int size() const { return end - begin; }
  [[nodiscard]] bool contains(int i) const { return i >= begin && i < end; }
  // What the two have in common, and the least that holds both.
  friend Interval operator&(Interval a, Interval b) {
    const Interval both{std::max(a.begin, b.begin), std::min(a.end, b.end)};
    return both.size() > 0 ? both : Interval{};
  }
  friend Interval operator|(Interval a, Interval b) {
    if (a.size() == 0 || b.size() == 0) return a.size() == 0 ? b : a;
    return {std::min(a.begin, b.begin), std::max(a.end, b.end)};
  }
};

// Of an array with so many radii. Even one without any has rows.
template <std::floating_point Real>
int row_length(int radii) {
  return padded<Real>(std::max(radii, 1));
}

// One row of a matrix: its entries from column `first` on. The others are zero.
struct Stencil {
  int first = 0;
  std::vector<long double> weights;

  [[nodiscard]] int end() const { return first + static_cast<int>(weights.size()); }
  [[nodiscard]] long double at(int column) const {
    return column >= first && column < end() ? weights[column - first] : 0;
  }
};

// A small dense matrix. Entry (j, i) takes node j to node i, so its rows are padded radial rows.
template <std::floating_point Real>
class RowMatrix {
 public:
  explicit RowMatrix(int size)
      : size_(size), stride_(padded<Real>(size)), entries_(size_ * stride_) {}

  [[nodiscard]] int size() const { return size_; }
  Real& operator()(int j, int i) { return entries_[j * stride_ + i]; }
  const Real& operator()(int j, int i) const { return entries_[j * stride_ + i]; }

 private:
  int size_;
  std::size_t stride_;
  AlignedVector<Real> entries_;
};

// Each pack of outputs keeps only the columns that reach it, so blocks and bands cost no more than
// their width. Neighbouring packs with about the same columns form a panel, and share their loads.
template <std::floating_point Real>
class BandedMatrix {
  using V = Pack<Real>;
  static constexpr int panel_packs = 3;

 public:
  BandedMatrix() = default;

  explicit BandedMatrix(const std::vector<Stencil>& stencils) {
    build(
        static_cast<int>(stencils.size()), static_cast<int>(stencils.size()),
        [&](int i) { return std::pair{stencils[i].first, stencils[i].end()}; },
        [&](int j, int i) { return static_cast<Real>(stencils[i].at(j)); });
  }

  // Room for any matrix of this size, so that assign() allocates nothing.
  explicit BandedMatrix(int size) {
    panels_.reserve(size);
    entries_.reserve(std::size_t{1} * size * padded<Real>(size));
  }

  // The band of a row ends where its entries fall below this fraction of its largest.
  void assign(const RowMatrix<Real>& matrix, Real negligible = 0) {
    const auto extent = [&](int i) {
      Real least = 0;
      int from = 0, to = matrix.size();
      for (int j = 0; j < to; ++j) least = std::max(least, negligible * std::abs(matrix(j, i)));
      while (from < to && std::abs(matrix(from, i)) <= least) ++from;
      while (from < to && std::abs(matrix(to - 1, i)) <= least) --to;
      return std::pair{from, to};
    };
    build(matrix.size(), matrix.size(), extent, matrix);
  }

  // The columns from the first to the last that output i depends on.
  [[nodiscard, gnu::cold]] Interval extent(int i) const {
    Interval found{panel_of(i).from, panel_of(i).to};
    while (found.size() > 0 && entry(found.begin, i) == 0) ++found.begin;
    while (found.size() > 0 && entry(found.end - 1, i) == 0) --found.end;
    return found.size() > 0 ? found : Interval{};
  }
  // The part that takes rows of these columns alone, `stride` apart, to rows of these outputs
  // alone.
  [[nodiscard, gnu::cold]] BandedMatrix block(Interval outputs, Interval columns,
                                              int stride) const {
    BandedMatrix part;
    part.build(
        outputs.size(), columns.size(),
        [&](int i) {
          const Interval used = extent(outputs.begin + i) & columns;
          return std::pair{used.begin - columns.begin, used.end - columns.begin};
        },
        [&](int j, int i) { return entry(columns.begin + j, outputs.begin + i); });
    part.input_stride_ = stride;
    return part;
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

  [[nodiscard]] const Panel& panel_of(int i) const {
    return std::ranges::upper_bound(panels_, i, {}, &Panel::start)[-1];
  }
  [[nodiscard]] Real entry(int column, int i) const {
    const Panel& panel = panel_of(i);
    if (column < panel.from || column >= panel.to) return 0;
    return entries_[panel.offset + (column - panel.from) * panel.packs * lanes<Real> + i -
                    panel.start];
  }

  [[gnu::cold]] void build(int size, int columns, const auto& extent, const auto& entry) {
    stride_ = row_length<Real>(size), input_stride_ = row_length<Real>(columns);
    panels_.clear(), entries_.clear();
    for (int start = 0; start < size; start += lanes<Real>) {
      Panel pack{.start = start, .packs = 1, .from = columns, .to = 0, .offset = 0};
      for (int i = start; i < std::min(start + lanes<Real>, size); ++i) {
        const auto [from, to] = extent(i);
        if (from < to) pack.from = std::min(pack.from, from), pack.to = std::max(pack.to, to);
      }
      if (panels_.empty() || !join(panels_.back(), pack)) panels_.push_back(pack);
    }
    for (Panel& panel : panels_) {
      panel.offset = entries_.size();
      for (int column = panel.from; column < panel.to; ++column) {
        for (int i = panel.start; i < panel.start + panel.packs * lanes<Real>; ++i) {
          entries_.push_back(i < size ? entry(column, i) : 0);
        }
      }
    }
  }

  static bool join(Panel& panel, const Panel& pack) {
    const int from = std::min(panel.from, pack.from), to = std::max(panel.to, pack.to);
    const int narrower = std::min(panel.to - panel.from, pack.to - pack.from);
    if (panel.packs == panel_packs || 3 * (to - from) > 4 * narrower) return false;
    panel.from = from, panel.to = to, ++panel.packs;
    return true;
  }

  template <bool Add>
  void apply(const Real* rows, Real* out, int count, Real scale) const {
    for_blocks<4>(0, count, [&]<int Rows>(int row) {
      const Real* input = rows + row * input_stride_;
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
    const std::ptrdiff_t stride = stride_, input_stride = input_stride_;
    V sums[Rows][Packs];
#pragma GCC unroll 12
    for (int k = 0; k < Rows * Packs; ++k) sums[k / Packs][k % Packs] = V(Real(0));

    const Real* entries = entries_.data() + panel.offset;
    for (int column = panel.from; column < panel.to; ++column, entries += Packs * width) {
#pragma GCC unroll 4
      for (int r = 0; r < Rows; ++r) {
        const V value(rows[r * input_stride + column]);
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

  std::ptrdiff_t stride_ = 0, input_stride_ = 0;
  std::vector<Panel> panels_;
  AlignedVector<Real> entries_;  // [panel][column][output]
};

}  // namespace scriplus::detail
