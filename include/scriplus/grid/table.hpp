// Functions of position and parameters, evaluated once for a kernel to read.
#pragma once

#include "scriplus/grid/arrays.hpp"
#include "scriplus/grid/chart.hpp"
#include "scriplus/grid/slab.hpp"
#include "scriplus/kernel/tabulation.hpp"
#include "scriplus/spectral/sphere.hpp"

namespace scriplus::detail {

// The time of the stage at hand, and the rescaled prescribed fields then, as coefficients.
template <std::floating_point Real>
struct Given {
  Real time = 0;
  Planes<Real> prescribed;
};

// What every pass of a run shares.
template <std::floating_point Real>
struct Context {
  Analysis& analysis;
  Chart& chart;
  const Sphere<Real>& sphere;
  int threads;
  const Given<Real>& given;
  const Slab<Real>* slab = nullptr;  // of the grid, if there is one
};

// One set of values for each pack of radii, each ring or each point, as the functions demand.
template <std::floating_point Real>
class Table {
 public:
  using V = Pack<Real>;

  Table() = default;
  [[gnu::cold]] Table(const Context<Real>& context, const std::vector<long double>& sites,
                      std::span<const Expr> functions)
      : count_(static_cast<int>(functions.size())) {
    const Sphere<Real>& sphere = context.sphere;
    if (count_ == 0) return;
    Tabulation evaluate(context.analysis.system.graph, functions, context.analysis.parameters);
    bool holds_phi = false;
    for (const int code : evaluate.symbols()) {
      if (Symbol::of(code).sort != Sort::direction) continue;
      rings_ = sphere.rings();
      if (Symbol::of(code).index == 2) continue;
      longitudes_ = sphere.longitudes(), holds_phi = true;
      if (sphere.mmax() == 0) {
        throw std::invalid_argument(
            "an expression depends on n_x or n_y, but the grid is axisymmetric; use n_z alone, or "
            "the whole sphere");
      }
    }
    std::vector<Place> directions, places(lanes<Real>);
    for (int k = 0; k < rings_ * longitudes_; ++k) {
      const long double theta = sphere.theta(k / longitudes_);
      const long double phi = holds_phi ? sphere.phi(k % longitudes_) : 0;
      directions.push_back({0, 0, std::cos(theta), std::sin(theta), std::cos(phi), std::sin(phi)});
    }
    std::vector<Real> found(count_ * lanes<Real>);
    for (std::size_t first = 0; first < sites.size(); first += lanes<Real>) {
      for (int lane = 0; lane < lanes<Real>; ++lane) {
        places[lane] = context.chart.place(sites[std::min(first + lane, sites.size() - 1)]);
      }
      for (Place direction : directions) {
        for (Place& place : places) {
          direction.x = place.x, direction.radius = place.radius, place = direction;
        }
        evaluate(places, found.data());
        for (int i = 0; i < count_; ++i) {
          std::array<Real, lanes<Real>> row;
          for (int lane = 0; lane < lanes<Real>; ++lane) row[lane] = found[lane * count_ + i];
          values_.push_back(load(row.data()));
        }
      }
    }
  }

  // The set of a ring's first point, and how far on that of the next is.
  [[nodiscard]] const V* on(std::ptrdiff_t pack, std::ptrdiff_t ring = 0) const {
    return values_.data() + (rings_ == 1 ? pack : pack * rings_ + ring) * longitudes_ * count_;
  }
  [[nodiscard]] int stride() const { return longitudes_ == 1 ? 0 : count_; }

 private:
  int count_ = 0, rings_ = 1, longitudes_ = 1;
  AlignedVector<V> values_;
};

}  // namespace scriplus::detail
