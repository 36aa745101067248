// Products along the radius in a decomposed run. Each rank multiplies its own columns, and sends
// what falls on the nodes of others to them.
#pragma once

#include <cstring>
#include <functional>
#include <optional>

#include "scriplus/grid/slab.hpp"
#include "scriplus/grid/threads.hpp"

namespace scriplus::detail {

// To which places of other ranks this one adds, and they to its own.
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

// So many rows on each route. All spills of a run share their room: a new one overwrites what the
// last one has sent, and once it is delivered also what that has received.
template <std::floating_point Real>
class Spill {
 public:
  // A matrix writes whole packs, and needs rows that are `padded`.
  Spill(const Slab<Real>& slab, const Routes& routes, int rows, bool is_padded = true)
      : division_(*slab.division()), routes_(routes), rows_(rows) {
    std::size_t size = 0;
    for (const auto& [rank, places] : routes.out) {
      const int stride = is_padded ? padded<Real>(places.size()) : places.size();
      starts_.push_back(size), strides_.push_back(stride);
      size += rows_ * stride;
    }
    if (division_.outgoing.size() < size) division_.outgoing.resize(size);
  }

  [[nodiscard]] Real* row(std::size_t route, std::ptrdiff_t row) const {
    return division_.outgoing.data() + starts_[route] + row * strides_[route];
  }
  void clear(std::ptrdiff_t first, int count) const {
    for (std::size_t k = 0; k < starts_.size(); ++k)
      std::fill(row(k, first), row(k, first + count), 0);
  }

  void deliver() {
    if (!routes_.any) return;
    std::vector<Ranks::Parcel> sent, received;
    for (std::size_t k = 0; const auto& [rank, places] : routes_.out) {
      const std::size_t bytes = places.size() * sizeof(Real);
      for (std::size_t j = 1; j < rows_ && places.size() < strides_[k]; ++j) {
        std::memmove(row(k, 0) + j * places.size(), row(k, j), bytes);
      }
      sent.push_back({rank, row(k++, 0), rows_ * bytes});
    }
    std::size_t size = 0;
    for (const auto& route : routes_.in) size += rows_ * route.places.size();
    if (division_.incoming.size() < size) division_.incoming.resize(size);
    for (Real* next = division_.incoming.data(); const auto& [rank, places] : routes_.in) {
      received.push_back({rank, next, rows_ * places.size() * sizeof(Real)});
      next += rows_ * places.size();
    }
    division_.ranks.exchange(sent, received);
  }

  // Adds what has arrived for some rows to as many of this rank, which begin at the place `origin`.
  void add(std::ptrdiff_t first, int count, Real* rows, std::ptrdiff_t stride, int origin) const {
    for (const Real* next = division_.incoming.data(); const auto& [rank, places] : routes_.in) {
      const int size = places.size();
      for (int j = 0; j < count; ++j) {
        Real* to = rows + j * stride + (places.begin - origin);
        const Real* from = next + (first + j) * size;
        int i = 0;
        for (; i + lanes<Real> <= size; i += lanes<Real>) {
          detail::store(to + i, Pack<Real>(load(to + i) + load(from + i)));
        }
        for (; i < size; ++i) to[i] += from[i];
      }
      next += rows_ * size;
    }
  }

 private:
  Division<Real>& division_;
  const Routes& routes_;
  std::size_t rows_;
  std::vector<std::size_t> starts_;
  std::vector<int> strides_;
};

// One rank's columns of a radial matrix.
template <std::floating_point Real>
struct SlabMatrix {
  BandedMatrix<Real> own;                     // the whole matrix, until it is divided
  std::vector<BandedMatrix<Real>> spilled{};  // for each route out

  // Divides whole matrices. They get the same routes, so that their products can share a spill.
  [[gnu::cold]] static Routes divide(const Slab<Real>& slab, const std::vector<SlabMatrix*>& all) {
    std::vector<Interval> extents(slab.radii());
    for (const SlabMatrix* matrix : all) {
      for (int i = 0; i < slab.radii(); ++i) extents[i] = extents[i] | matrix->own.extent(i);
    }
    Routes routes = Routes::between(slab, slab, extents);
    for (SlabMatrix* matrix : all) {
      matrix->spilled.clear();
      for (const auto& [rank, places] : routes.out) {
        matrix->spilled.push_back(matrix->own.block(places, slab.own()));
      }
      matrix->own = matrix->own.block(slab.own(), slab.own());
    }
    return routes;
  }

  // out += scale A rows, with the part of other ranks added to a spill's rows from `first` on.
  void accumulate(const Real* rows, Real* out, int count, Real scale, const Spill<Real>* spill,
                  std::ptrdiff_t first) const {
    own.accumulate(rows, out, count, scale);
    for (std::size_t k = 0; k < spilled.size(); ++k) {
      spilled[k].accumulate(rows, spill->row(k, first), count, scale);
    }
  }

  // The same with an exchange of its own. Without a scale it is out = A rows.
  void apply(const Slab<Real>& slab, const Routes& routes, const Real* rows, Real* out, int count,
             std::optional<Real> scale, int threads) const {
    constexpr int batch = 2048, chunk = 32;  // of rows that stay in the caches
    const std::ptrdiff_t stride = slab.stride();
    for (int start = 0; start < count; start += routes.any ? batch : count) {
      const int size = routes.any ? std::min(batch, count - start) : count;
      const auto each_chunk = [&](const auto& visit) {
        in_parallel(threads, [&](Team team) {
          for (auto row = team.begin(size); row < team.end(size); row += chunk) {
            visit(row, static_cast<int>(std::min<std::ptrdiff_t>(chunk, team.end(size) - row)),
                  (start + row) * stride);
          }
        });
      };
      std::optional<Spill<Real>> spill;
      if (routes.any) spill.emplace(slab, routes, size);
      each_chunk([&](std::ptrdiff_t row, int some, std::ptrdiff_t at) {
        if (scale && spill) spill->clear(row, some);
        if (scale)
          return accumulate(rows + at, out + at, some, *scale, spill ? &*spill : nullptr, row);
        own.multiply(rows + at, out + at, some);
        for (std::size_t k = 0; k < spilled.size(); ++k) {
          spilled[k].multiply(rows + at, spill->row(k, row), some);
        }
      });
      if (!spill) return;
      spill->deliver();
      each_chunk([&](std::ptrdiff_t row, int some, std::ptrdiff_t at) {
        spill->add(row, some, out + at, stride, slab.own().begin);
      });
    }
  }
};

}  // namespace scriplus::detail
