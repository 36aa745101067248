// Some rows of a decomposed array, dealt out to the ranks with all their radii. A product along the
// radius then needs no other rank, and what is exchanged does not grow with its reach.
#pragma once

#include "scriplus/grid/spill.hpp"

namespace scriplus::detail {

// A line is a padded row of all radii. All ranks gather and scatter together.
template <std::floating_point Real>
class Transposition {
 public:
  // `rows` are counted through all planes.
  [[gnu::cold]] Transposition(const Slab<Real>& slab, std::vector<int> rows)
      : slab_(slab),
        rows_(std::move(rows)),
        share_((static_cast<int>(rows_.size()) + slab.ranks() - 1) / slab.ranks()),
        to_lines_(slab.rank(), slab.ranks(), [&](int from, int) { return slab.of(from); }),
        to_slabs_(slab.rank(), slab.ranks(), [&](int, int to) { return slab.of(to); }) {}

  // The places in the list of rows of those that this rank gets.
  [[nodiscard]] Interval held() const { return held_by(slab_.rank()); }
  [[nodiscard]] AlignedVector<Real> make_lines() const {
    return AlignedVector<Real>(held().size() * length());
  }

  void gather(const Real* array, Real* lines, int threads) const {
    Spill<Real> spill(slab_, to_lines_, share_);
    each_route(to_lines_.out, threads, [&](std::size_t route, int j, std::ptrdiff_t there) {
      copy_row(array + there, slab_.own(), spill.row(route, j));
    });
    spill.deliver();
    each_line(threads, [&](int j) {
      Real* line = lines + j * length();
      copy_row(array + at(slab_.rank(), j), slab_.own(), line + slab_.own().begin);
      for (std::size_t route = 0; const auto& [rank, places] : to_lines_.in) {
        copy_row(spill.arrived(route++, j), places, line + places.begin);
      }
    });
  }

  void scatter(const Real* lines, Real* array, int threads) const {
    Spill<Real> spill(slab_, to_slabs_, share_);
    each_line(threads, [&](int j) {
      const Real* line = lines + j * length();
      copy_row(line + slab_.own().begin, slab_.own(), array + at(slab_.rank(), j));
      for (std::size_t route = 0; const auto& [rank, places] : to_slabs_.out) {
        copy_row(line + places.begin, places, spill.row(route++, j));
      }
    });
    spill.deliver();
    each_route(to_slabs_.in, threads, [&](std::size_t route, int j, std::ptrdiff_t there) {
      copy_row(spill.arrived(route, j), slab_.own(), array + there);
    });
  }

 private:
  [[nodiscard]] std::ptrdiff_t length() const { return padded<Real>(slab_.radii()); }
  [[nodiscard]] Interval held_by(int rank) const {
    return Interval{rank * share_, (rank + 1) * share_} &
           Interval{0, static_cast<int>(rows_.size())};
  }
  // Where a rank's line j is in an array.
  [[nodiscard]] std::ptrdiff_t at(int rank, int j) const {
    return std::ptrdiff_t{rows_[rank * share_ + j]} * slab_.stride();
  }

  void each_line(int threads, const auto& visit) const {
    in_parallel(threads, [&, count = held().size()](Team team) {
      for (auto j = team.begin(count), end = team.end(count); j < end; ++j) {
        visit(static_cast<int>(j));
      }
    });
  }
  // Each line of the rank at the other end of each route, with its place in an array.
  void each_route(const std::vector<Routes::Route>& routes, int threads, const auto& visit) const {
    in_parallel(threads, [&](Team team) {
      for (std::size_t route = 0; route < routes.size(); ++route) {
        const int rank = routes[route].rank, count = held_by(rank).size();
        for (auto j = team.begin(count), end = team.end(count); j < end; ++j) {
          visit(route, static_cast<int>(j), at(rank, static_cast<int>(j)));
        }
      }
    });
  }

  const Slab<Real>& slab_;
  std::vector<int> rows_;
  int share_;  // the most lines of one rank
  Routes to_lines_, to_slabs_;
};

}  // namespace scriplus::detail
