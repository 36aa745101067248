// The radial nodes that one rank holds, with all their harmonics. Unless a run is decomposed, that
// is all of them, and nothing here costs anything.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/grid/ranks.hpp"
#include "scriplus/grid/several.hpp"
#include "scriplus/spectral/array.hpp"
#include "scriplus/spectral/radial.hpp"

namespace scriplus::detail {

// What one thread of a pass works in.
template <std::floating_point Real>
struct PassRoom {
  AlignedVector<Pack<Real>> modes, waves_in, waves_out, in, out, slots;
  AlignedVector<Several<Real>> wide_slots;
};

// The ranks of a decomposed run. More of them do not shrink the room for passes and for messages,
// so all the grids of the run take turns in it.
template <std::floating_point Real>
struct Division {
  Ranks ranks;
  std::vector<PassRoom<Real>> rooms{};
  AlignedVector<Real> outgoing{}, incoming{};
};

// Where each rank's nodes begin, and where the last one's end. No rank gets more packs than it
// must. Within that, a cut prefers an interface, across which far less is exchanged.
template <std::floating_point Real>
[[gnu::cold]] std::vector<int> cuts_for(const Radial<Real>& radial, int ranks) {
  const int nodes = radial.size(), most = padded<Real>((nodes + ranks - 1) / ranks);
  std::vector<int> cuts{0};
  for (int left = ranks; left > 0; --left) {
    const int begin = cuts.back(), share = (nodes - begin + left - 1) / left;
    int end = begin + share, nearest = share / 2;
    for (int d = 1; d < radial.subdomains() && left > 1; ++d) {
      const int at = radial.first(d), off = std::abs(at - begin - share);
      if (off > nearest || at - begin > most || nodes - at > (left - 1) * most) continue;
      end = at, nearest = off;
    }
    cuts.push_back(end);
  }
  return cuts;
}

// All ranks call its sums and gatherings together, and get the same results.
template <std::floating_point Real>
class Slab {
 public:
  [[gnu::cold]] explicit Slab(const Radial<Real>& radial,
                              std::shared_ptr<Division<Real>> division = {})
      : division_(std::move(division)),
        cuts_(cuts_for(radial, division_ ? division_->ranks.size : 1)),
        own_(of(rank())) {}

  [[nodiscard]] bool is_whole() const { return !division_; }
  [[nodiscard]] const std::shared_ptr<Division<Real>>& division() const { return division_; }
  [[nodiscard]] int rank() const { return division_ ? division_->ranks.rank : 0; }
  [[nodiscard]] int ranks() const { return static_cast<int>(cuts_.size()) - 1; }

  // Column j of this rank's arrays is node own().begin + j. A rank may have none.
  [[nodiscard]] Interval own() const { return own_; }
  [[nodiscard]] Interval of(int rank) const { return {cuts_[rank], cuts_[rank + 1]}; }
  [[nodiscard]] int columns() const { return own_.size(); }
  [[nodiscard]] int stride() const { return row_length<Real>(columns()); }
  [[nodiscard]] int radii() const { return cuts_.back(); }

  template <std::floating_point T>
  void sum(T* numbers, std::size_t count) const {
    if (division_ && count > 0) division_->ranks.sum(numbers, count, sizeof(T));
  }
  // The numbers of each rank in turn.
  [[nodiscard]] std::vector<double> from_each(const std::vector<double>& own) const {
    std::vector<double> all(own.size() * ranks());
    std::ranges::copy(own, all.begin() + rank() * std::ssize(own));
    sum(all.data(), all.size());
    return all;
  }
  // It keeps a NaN.
  template <std::floating_point T>
  [[nodiscard]] T largest(T value) const {
    if (!division_) return value;
    std::vector<T> all(ranks());
    all[rank()] = value;
    return sum(all.data(), all.size()), largest_or_nan(all);
  }
  [[nodiscard]] bool anywhere(bool condition) const {
    double count = condition ? 1 : 0;
    return sum(&count, 1), count > 0;
  }

  // Rows of all nodes, without padding, from this rank's rows, which are `stride` apart.
  void gather(const Real* rows, std::ptrdiff_t stride, std::size_t count, Real* whole) const {
    if (division_) std::fill_n(whole, count * radii(), 0);
    for (std::size_t row = 0; row < count; ++row) {
      std::copy_n(rows + row * stride, columns(), whole + row * radii() + own_.begin);
    }
    sum(whole, count * radii());
  }
  // The same for so many planes of an array, by default all.
  [[nodiscard]] xt::xtensor<Real, 3> whole(const auto& array, int first = 0,
                                           int planes = -1) const {
    const std::size_t count = planes < 0 ? array.shape()[0] : planes, rows = array.shape()[1];
    xt::xtensor<Real, 3> result(std::array{count, rows, static_cast<std::size_t>(radii())});
    gather(array.data() + first * rows * array.shape()[2], array.shape()[2], count * rows,
           result.data());
    return result;
  }
  // An array of this rank's columns, without padding.
  [[nodiscard]] xt::xtensor<Real, 3> zeros(std::size_t planes, std::size_t rows) const {
    return xt::xtensor<Real, 3>(std::array{planes, rows, static_cast<std::size_t>(columns())},
                                Real(0));
  }
  // Those of one that has all.
  [[nodiscard]] xt::xtensor<Real, 3> part(const xt::xtensor<Real, 3>& whole) const {
    const std::size_t planes = whole.shape()[0], rows = whole.shape()[1], size = columns();
    xt::xtensor<Real, 3> result = zeros(planes, rows);
    for (std::size_t row = 0; row < planes * rows; ++row) {
      std::copy_n(whole.data() + row * radii() + own_.begin, size, result.data() + row * size);
    }
    return result;
  }

 private:
  std::shared_ptr<Division<Real>> division_;
  std::vector<int> cuts_;
  Interval own_;
};

}  // namespace scriplus::detail
