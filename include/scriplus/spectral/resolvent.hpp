// (z - L)^-1 for a real matrix L on several planes and a few complex z, by elimination of one plane
// after the other. Most blocks between two planes are zero or diagonal, and the order keeps them
// so.
//
// Rows are exchanged only within a plane. That serves because a stable scheme stays stable with
// some of its planes held at zero, so z, in the right half plane, is far from their spectra too.
#pragma once

#include <limits>
#include <numeric>

#include "scriplus/spectral/banded.hpp"
#include "scriplus/spectral/complex_matrix.hpp"

namespace scriplus::detail {

enum class Filling : unsigned char { zero, diagonal, dense };

// The order in which to eliminate planes, and the blocks that this fills.
class EliminationPlan {
 public:
  // Planes that act on each other both ways. Each part acts on later ones alone, which needs no
  // elimination.
  std::vector<std::vector<int>> parts;

  // The block from plane j to plane i is at j * planes + i.
  [[gnu::cold]] EliminationPlan(int planes, std::vector<Filling> blocks)
      : planes_(planes), blocks_(std::move(blocks)) {
    for (int k = 0; k < planes; ++k) fill(k, k, Filling::diagonal);
    find_parts();
    for (std::vector<int>& part : parts) {
      for (std::span rest(part); !rest.empty(); rest = rest.subspan(1)) {
        std::iter_swap(rest.begin(),
                       std::ranges::min_element(rest, {}, [&](int k) { return cost(k, rest); }));
        for (const int j : rest.subspan(1)) {
          for (const int i : rest.subspan(1)) fill(j, i, through(j, rest[0], i));
        }
      }
    }
  }

  Filling operator()(int j, int i) const { return blocks_[j * planes_ + i]; }

 private:
  void fill(int j, int i, Filling filling) {
    blocks_[j * planes_ + i] = std::max((*this)(j, i), filling);
  }
  [[nodiscard]] Filling through(int j, int k, int i) const {
    if ((*this)(j, k) == Filling::zero || (*this)(k, i) == Filling::zero) return Filling::zero;
    return std::max({(*this)(j, k), (*this)(k, k), (*this)(k, i)});
  }
  // The blocks that would become dense if plane k went next, and then the dense products.
  [[nodiscard]] std::pair<int, int> cost(int k, std::span<const int> rest) const {
    std::pair<int, int> result;
    for (const int j : rest) {
      for (const int i : rest) {
        if (j == k || i == k || through(j, k, i) != Filling::dense) continue;
        result.first += (*this)(j, i) == Filling::dense ? 0 : 1, ++result.second;
      }
    }
    return result;
  }

  void find_parts() {
    const int n = planes_;
    std::vector<int> reaches(blocks_.size());
    for (int k = 0; k < n * n; ++k) reaches[k] = blocks_[k] == Filling::zero ? 0 : 1;
    for (int k = 0; k < n; ++k) {
      for (int ji = 0; ji < n * n; ++ji) {
        reaches[ji] |= reaches[ji - ji % n + k] & reaches[k * n + ji % n];
      }
    }
    // A part reaches more planes than any that it acts on.
    std::vector<int> placed(n);
    for (int count = n; count > 0; --count) {
      for (int j = 0; j < n; ++j) {
        const auto row = reaches.begin() + std::ptrdiff_t{j} * n;
        if (placed[j] != 0 || std::accumulate(row, row + n, 0) != count) continue;
        std::vector<int>& part = parts.emplace_back();
        for (int i = 0; i < n; ++i) {
          if ((row[i] & reaches[i * n + j]) != 0) part.push_back(i), placed[i] = 1;
        }
      }
    }
  }

  int planes_;
  std::vector<Filling> blocks_;
};

// Only its constructor allocates.
template <std::floating_point Real>
class Resolvent {
  using Matrix = ComplexMatrix<Real>;

 public:
  // Room to work in, for one thread.
  struct Workspace {
    std::vector<Matrix> given, solution;  // for each plane, a row for each vector
    Matrix dense, diagonal;
    std::vector<int> pivots;

    Workspace(int planes, int stride, int vectors)
        : given(planes, Matrix(vectors, stride)),
          solution(given),
          dense(stride, stride),
          diagonal(1, stride),
          pivots(stride) {}
  };

  // L acts on rows of length `stride`, end to end. There is room for the factors of `shifts` z.
  [[gnu::cold]] Resolvent(const RowMatrix<Real>& L, int stride, int shifts)
      : planes_(L.size() / stride), stride_(stride), plan_(planes_, keep_blocks(L)) {
    factors_.resize(shifts);
    for (Factors& factors : factors_) {
      for (int k = 0; k < planes_ * planes_; ++k) {
        factors.emplace_back(rows_of(plan_(k / planes_, k % planes_)), stride);
      }
    }
  }

  // Block (k, k) becomes the inverse of z less itself, and the others their Schur complements.
  void factorise(int shift, std::complex<Real> z, Workspace& work) {
    Factors& B = factors_[shift];
    for (std::size_t k = 0; k < B.size(); ++k) reset(B[k], blocks_[k]);
    for (const std::vector<int>& part : plan_.parts) {
      for (std::span rest(part); !rest.empty(); rest = rest.subspan(1)) {
        const int k = rest[0];
        invert(B[at(k, k)], z, work);
        for (const int j : rest.subspan(1)) {
          if (plan_(j, k) == Filling::zero) continue;
          const bool dense = std::max(plan_(j, k), plan_(k, k)) == Filling::dense;
          Matrix& left = dense ? work.dense : work.diagonal;
          left.clear(left.rows());
          add_product(left, B[at(j, k)], B[at(k, k)]);
          for (const int i : rest.subspan(1)) add_product(B[at(j, i)], left, B[at(k, i)]);
        }
      }
    }
  }

  // For the first `count` vectors of work.given, which it overwrites.
  void solve(int shift, Workspace& work, int count) const {
    const Factors& B = factors_[shift];
    std::vector<Matrix>&r = work.given, &x = work.solution;
    for (auto part = plan_.parts.begin(); part != plan_.parts.end(); ++part) {
      const std::span planes(*part);
      for (std::size_t n = 0; n < planes.size(); ++n) {
        const int k = planes[n];
        x[k].clear(count);
        apply(x[k], r[k], B[at(k, k)], count);
        for (const int i : planes.subspan(n + 1)) apply(r[i], x[k], B[at(k, i)], count);
      }
      for (std::size_t n = planes.size() - 1; n-- > 0;) {
        const int k = planes[n];
        r[k].clear(count);
        for (const int j : planes.subspan(n + 1)) apply(r[k], x[j], B[at(j, k)], count);
        apply(x[k], r[k], B[at(k, k)], count);
      }
      for (auto later = part + 1; later != plan_.parts.end(); ++later) {
        for (const int i : *later) {
          for (const int k : planes) apply(r[i], x[k], B[at(k, i)], count);
        }
      }
    }
  }

 private:
  // A block that is zero has no rows, and a diagonal one has one.
  using Factors = std::vector<Matrix>;

  [[nodiscard]] int at(int j, int i) const { return j * planes_ + i; }
  [[nodiscard]] int rows_of(Filling filling) const {
    return filling == Filling::dense ? stride_ : filling == Filling::diagonal ? 1 : 0;
  }

  // Entries that are round-off beside the largest of their equation fill no block.
  [[gnu::cold]] std::vector<Filling> keep_blocks(const RowMatrix<Real>& L) {
    const int n = stride_;
    std::vector<Real> noise(L.size());
    for (int j = 0; j < L.size(); ++j) {
      for (int i = 0; i < L.size(); ++i) {
        noise[i] = std::max(noise[i], std::numeric_limits<Real>::epsilon() * std::abs(L(j, i)));
      }
    }
    std::vector<Filling> fillings;
    for (int k = 0; k < planes_ * planes_; ++k) {
      const int from = k / planes_ * n, to = k % planes_ * n;
      Filling& filling = fillings.emplace_back(Filling::zero);
      for (int j = 0; j < n && filling != Filling::dense; ++j) {
        for (int i = 0; i < n; ++i) {
          if (std::abs(L(from + j, to + i)) <= noise[to + i]) continue;
          filling = std::max(filling, i == j ? Filling::diagonal : Filling::dense);
        }
      }
      std::vector<Real>& block = blocks_.emplace_back(rows_of(filling) * n);
      for (int j = 0; j < rows_of(filling); ++j) {
        for (int i = 0; i < n; ++i) {
          block[j * n + i] = L(from + (filling == Filling::dense ? j : i), to + i);
        }
      }
    }
    return fillings;
  }

  void reset(Matrix& to, const std::vector<Real>& block) const {
    to.clear(to.rows());
    const int rows = static_cast<int>(block.size()) / stride_;
    for (int j = 0; j < rows; ++j) {
      for (int i = 0; i < stride_; ++i) to.set(rows < to.rows() ? i : j, i, block[j * stride_ + i]);
    }
  }

  // B becomes (z - B)^-1.
  void invert(Matrix& B, std::complex<Real> z, Workspace& work) const {
    if (B.rows() == 1) {
      for (int i = 0; i < stride_; ++i) B.set(0, i, Real(1) / (z - B(0, i)));
      return;
    }
    for (int j = 0; j < stride_; ++j) {
      for (int i = 0; i < stride_; ++i) B.set(j, i, i == j ? z - B(j, i) : -B(j, i));
    }
    B.invert(work.pivots);
  }

  // sum += vectors B
  static void apply(Matrix& sum, const Matrix& vectors, const Matrix& B, int count) {
    if (B.rows() == 1) sum.add_scaled_columns(vectors, B, count);
    if (B.rows() > 1) sum.add_product(vectors, B, count);
  }

  // sum += a b, of three blocks.
  void add_product(Matrix& sum, const Matrix& a, const Matrix& b) const {
    if (b.rows() == 0) return;
    if (a.rows() == sum.rows()) return apply(sum, a, b, a.rows());
    if (b.rows() > 1) return sum.add_scaled_rows(a, b);
    for (int i = 0; i < stride_; ++i) sum.set(i, i, sum(i, i) + a(0, i) * b(0, i));
  }

  int planes_, stride_;
  std::vector<std::vector<Real>> blocks_;  // of L, by rows
  EliminationPlan plan_;
  std::vector<Factors> factors_;
};

}  // namespace scriplus::detail
