// What the ranks of a decomposed run send each other along the radius, and products that need it.
#pragma once

#include <functional>
#include <optional>

#include "scriplus/grid/slab.hpp"
#include "scriplus/grid/threads.hpp"

namespace scriplus::detail {

// For which places this rank sends numbers to each other one, and they to it.
struct Routes {
  struct Route {
    int rank;
    Interval places;
  };
  std::vector<Route> out, in;
  bool any = false;  // between any two ranks, so that all must meet

  Routes() = default;
  [[gnu::cold]] Routes(int rank, int ranks,
                       const std::function<Interval(int from, int to)>& reach) {
    for (int from = 0; from < ranks; ++from) {
      for (int to = 0; to < ranks; ++to) {
        const Interval places = from == to ? Interval{} : reach(from, to);
        if (places.size() == 0) continue;
        any = true;
        if (from == rank) out.push_back({to, places});
        if (to == rank) in.push_back({from, places});
      }
    }
  }

  // Where node i of `target` needs the nodes extents[i] of `source`.
  template <std::floating_point Real>
  [[gnu::cold]] static Routes between(const Slab<Real>& source, const Slab<Real>& target,
                                      const std::vector<Interval>& extents) {
    return {source.rank(), source.ranks(), [&](int from, int to) {
              Interval reached;
              for (int i = target.of(to).begin; i < target.of(to).end; ++i) {
                if ((extents[i] & source.of(from)).size() > 0)
                  reached = reached | Interval{i, i + 1};
              }
              return reached;
            }};
  }
};

// As many numbers as there are places. Rows are short, so this beats a call.
template <std::floating_point Real>
void copy_row(const Real* from, Interval places, Real* to) {
  const int last = places.size() - lanes<Real>;
  if (last < 0) return void(std::copy_n(from, places.size(), to));
  for (int i = 0; i < last; i += lanes<Real>) detail::store(to + i, held(load(from + i)));
  detail::store(to + last, load(from + last));
}

// So many rows on each route, without padding. All spills of a run share their room, so a new one
// overwrites the last.
template <std::floating_point Real>
class Spill {
 public:
  Spill(const Slab<Real>& slab, const Routes& routes, int rows)
      : division_(*slab.division()),
        routes_(routes),
        sent_(parcels(routes.out, rows, division_.outgoing)),
        received_(parcels(routes.in, rows, division_.incoming)) {}

  [[nodiscard]] Real* row(std::size_t route, std::ptrdiff_t row) const {
    return static_cast<Real*>(sent_[route].data) + row * routes_.out[route].places.size();
  }
  // In place of its own room. They must stay as they are until they are delivered.
  void lend(std::size_t route, const Real* rows) { sent_[route].data = const_cast<Real*>(rows); }
  void deliver() {
    if (routes_.any) division_.ranks.exchange(sent_, received_);
  }
  [[nodiscard]] const Real* arrived(std::size_t route, std::ptrdiff_t row) const {
    return static_cast<Real*>(received_[route].data) + row * routes_.in[route].places.size();
  }

  // Adds what has arrived for some rows to as many of this rank, which begin at the place `origin`.
  void add(std::ptrdiff_t first, int count, Real* rows, std::ptrdiff_t stride, int origin) const {
    for (std::size_t route = 0; const auto& [rank, places] : routes_.in) {
      const Real* from = arrived(route++, first);
      for (int j = 0; j < count; ++j) {
        for (int i = places.begin; i < places.end; ++i) rows[j * stride + i - origin] += *from++;
      }
    }
  }

 private:
  static std::vector<Ranks::Parcel> parcels(const std::vector<Routes::Route>& routes,
                                            std::size_t rows, AlignedVector<Real>& room) {
    std::size_t size = 0;
    for (const Routes::Route& route : routes) size += rows * route.places.size();
    if (room.size() < size) room.resize(size);
    std::vector<Ranks::Parcel> all;
    for (Real* next = room.data(); const auto& [rank, places] : routes) {
      all.push_back({rank, next, rows * places.size() * sizeof(Real)});
      next += rows * places.size();
    }
    return all;
  }

  Division<Real>& division_;
  const Routes& routes_;
  std::vector<Ranks::Parcel> sent_, received_;
};

// The outputs of a radial matrix that one rank holds. The others send the columns that reach them.
template <std::floating_point Real>
struct SlabMatrix {
  BandedMatrix<Real> own;                     // the whole matrix, until it is divided
  std::vector<BandedMatrix<Real>> foreign{};  // for each route in

  // Divides whole matrices, which get the same routes.
  [[gnu::cold]] static Routes divide(const Slab<Real>& slab, const std::vector<SlabMatrix*>& all) {
    std::vector<Interval> needs(slab.ranks());
    for (int rank = 0; rank < slab.ranks(); ++rank) {
      for (int i = slab.of(rank).begin; i < slab.of(rank).end; ++i) {
        for (const SlabMatrix* matrix : all) needs[rank] = needs[rank] | matrix->own.extent(i);
      }
    }
    // Nearly whole rows are sent as they lie, with their padding.
    Routes routes(slab.rank(), slab.ranks(), [&](int from, int to) {
      const Interval held = slab.of(from), needed = needs[to] & held;
      const int stride = row_length<Real>(held.size());
      return 4 * needed.size() > 3 * stride ? Interval{held.begin, held.begin + stride} : needed;
    });
    for (SlabMatrix* matrix : all) {
      for (const auto& [rank, places] : routes.in) {
        matrix->foreign.push_back(
            matrix->own.block(slab.own(), places & slab.of(rank), places.size()));
      }
      matrix->own = matrix->own.block(slab.own(), slab.own(), slab.stride());
    }
    return routes;
  }

  // out += scale A rows, or without a scale out = A rows. All ranks call it together.
  void apply(const Slab<Real>& slab, const Routes& routes, const Real* rows, Real* out, int count,
             std::optional<Real> scale, int threads) const {
    constexpr int batch = 1024, chunk = 16;  // of rows that stay in the caches
    const std::ptrdiff_t stride = slab.stride();
    for (int start = 0; start < count; start += routes.any ? batch : count) {
      const int size = routes.any ? std::min(batch, count - start) : count;
      const auto each_chunk = [&](const auto& visit) {
        in_parallel(threads, [&](Team team) {
          for (auto row = team.begin(size), end = team.end(size); row < end; row += chunk) {
            visit(row, static_cast<int>(std::min<std::ptrdiff_t>(chunk, end - row)),
                  (start + row) * stride);
          }
        });
      };
      Spill<Real> spill(slab, routes, size);
      const auto is_whole = [&](std::size_t route) {
        return routes.out[route].places.size() == stride;
      };
      for (std::size_t route = 0; route < routes.out.size(); ++route) {
        if (is_whole(route)) spill.lend(route, rows + start * stride);
      }
      each_chunk([&](std::ptrdiff_t row, int some, std::ptrdiff_t at) {
        scale ? own.accumulate(rows + at, out + at, some, *scale)
              : own.multiply(rows + at, out + at, some);
        for (std::size_t route = 0; route < routes.out.size(); ++route) {
          const Interval places = routes.out[route].places;
          const Real* from = rows + at + (places.begin - slab.own().begin);
          for (int j = 0; j < some && !is_whole(route); ++j) {
            copy_row(from + j * stride, places, spill.row(route, row + j));
          }
        }
      });
      spill.deliver();
      if (foreign.empty()) continue;
      each_chunk([&](std::ptrdiff_t row, int some, std::ptrdiff_t at) {
        for (std::size_t route = 0; route < foreign.size(); ++route) {
          foreign[route].accumulate(spill.arrived(route, row), out + at, some, scale.value_or(1));
        }
      });
    }
  }
};

}  // namespace scriplus::detail
