// Pointwise expressions on a mesh whose subdomains differ in lmax. The arrays keep the rows of the
// highest, and each run of subdomains with one lmax is worked on a sphere of its own.
#pragma once

#include <deque>

#include "scriplus/grid/folding.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Zones {
 public:
  // The last three arguments are those of a GridFunction that gives an array like the state.
  [[gnu::cold]] Zones(const Domain<Real>& domain, bool lean, const Formulas& formulas,
                      Kernel<Pack<Real>> compiled, double penalty)
      : domain_(domain) {
    const Symmetry& symmetry = domain.sphere.sector().symmetry;
    for (int c = 0, end = 0; c < domain.mesh.size(); c = end) {
      Mesh own = domain.mesh;
      own.lmax = domain.mesh.lmax_in(c);
      while (end < own.size() && domain.mesh.lmax_in(end) == own.lmax) ++end;
      const Interval nodes =
          domain.slab.own() & Interval{domain.radial.first(c), domain.radial.first(end)};
      if (nodes.size() == 0 || (symmetry.single && symmetry.period > own.lmax)) continue;
      const Sector whole = lean ? lean_sphere(own, domain.model.invariance())
                                : whole_sphere(own.lmax, own.axisymmetric);
      zones_.emplace_back(domain, own.lmax, sector_like(whole, symmetry), nodes, formulas, compiled,
                          penalty);
    }
  }

  void operator()(const Planes<Real>& values, const Planes<Real>& slopes, Planes<Real>& out,
                  const Ranks& ranks) {
    std::ranges::fill(out.storage(), 0);
    for (Zone& zone : zones_) {
      zone.given.time = domain_.given.time;
      zone.take(values, zone.values), zone.take(slopes, zone.slopes);
      zone.take(domain_.given.prescribed, zone.given.prescribed);
      zone.function(zone.values, zone.slopes, zone.out, ranks);
      zone.each_row(
          [&](int plane, int row) {
            std::copy_n(&zone.out(plane, row, 0), zone.columns.size(),
                        &out(plane, row, zone.columns.begin));
          },
          out);
    }
  }

 private:
  // The rows of every sphere ascend in l, so its own are the first of the domain's.
  struct Zone {
    Interval columns;
    Sphere<Real> sphere;
    Given<Real> given;
    GridFunction<Real> function;
    Planes<Real> out = function.make_result(), values = out, slopes = out;

    [[gnu::cold]] Zone(const Domain<Real>& domain, int lmax, const Sector& sector, Interval nodes,
                       const Formulas& formulas, Kernel<Pack<Real>> compiled, double penalty)
        : columns{nodes.begin - domain.slab.own().begin, nodes.end - domain.slab.own().begin},
          sphere(lmax, domain.mesh.axisymmetric, sector),
          given{0, zero_planes<Real>(domain.layout().prescribed(), sphere.modes(), nodes.size())},
          function({domain.context.analysis, domain.context.chart, sphere, domain.context.threads,
                    given, &domain.slab},
                   domain.radial, formulas, domain.model.state_shapes(), compiled, penalty, nodes) {
    }

    void each_row(const auto& visit, const Planes<Real>& array) const {
      for (int plane = 0; plane < static_cast<int>(array.shape()[0]); ++plane) {
        for (int row = 0; row < sphere.modes(); ++row) visit(plane, row);
      }
    }
    void take(const Planes<Real>& from, Planes<Real>& to) const {
      each_row(
          [&](int plane, int row) {
            std::copy_n(&from(plane, row, columns.begin), columns.size(), &to(plane, row, 0));
          },
          from);
    }
  };

  const Domain<Real>& domain_;
  std::deque<Zone> zones_;  // whose functions point into them
};

// Calls visit(numbers) for each piece of a state that lies above the lmax of its subdomain, by more
// than `spare` degrees.
template <std::floating_point Real>
void for_each_lacking(const Domain<Real>& domain, auto& array, int spare, const auto& visit) {
  for (int c = 0; c < domain.mesh.size(); ++c) {
    const Interval own = domain.slab.own();
    const Interval nodes = own & Interval{domain.radial.first(c), domain.radial.first(c + 1)};
    const int lmax = domain.mesh.lmax_in(c) + spare;
    if (nodes.size() == 0 || lmax >= domain.mesh.lmax) continue;
    const int highest = domain.sphere.index(lmax, std::min(lmax, domain.sphere.mmax()));
    for (const Variable& variable : domain.layout().variables) {
      for (int part = 0; part < variable.shape.planes; ++part) {
        const std::vector<int>& held = domain.sphere.modes_held(part);
        for (auto row = std::ranges::upper_bound(held, highest) - held.begin();
             row < std::ssize(held); ++row) {
          visit(std::span(&array(variable.shape.first + part, row, nodes.begin - own.begin),
                          nodes.size()));
        }
      }
    }
  }
}

template <std::floating_point Real>
void clear_lacking(const Domain<Real>& domain, Planes<Real>& array) {
  for_each_lacking(domain, array, 0, [](std::span<Real> row) { std::ranges::fill(row, 0); });
}

// The largest such coefficient, on any rank.
template <std::floating_point Real>
Real largest_lacking(const Domain<Real>& domain, const Planes<Real>& array, int spare = 0) {
  Real largest = 0;
  for_each_lacking(domain, array, spare, [&](std::span<const Real> row) {
    for (const Real value : row) largest = std::max(largest, std::abs(value));
  });
  return domain.slab.largest(largest);
}

}  // namespace scriplus::detail
