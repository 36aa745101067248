// A run's present slice and its fields there, at any point.
#pragma once

#include <utility>

#include "scriplus/systems/einstein/metric/harmonic_table.hpp"
#include "scriplus/systems/einstein/metric/jets.hpp"
#include "scriplus/systems/einstein/slices.hpp"

namespace scriplus::detail::metric {

// Where the points of a run's present slice are. Unlike the run's chart it is quick, and const.
class Slice {
 public:
  template <std::floating_point Real>
  Slice(BasicEvolution<Real>& run, const std::vector<double>& parameters)
      : time_(run.time()),
        radius_(formula_of(run, parameters, radius)),
        delay_(formula_of(run, parameters, delay)),
        weight_(formula_of(run, parameters, weight)) {
    const Collocation<Real> grid = run.collocation();
    for (int i = 0; i < grid.radii(); ++i) marks_.push_back({grid.radial().node(i)});
    marks_.push_back({grid.radial().subdomain(grid.radial().subdomains() - 1).to});
    std::erase_if(marks_, [](const Site& mark) { return mark.x == 0; });
    for (Site& mark : marks_) mark.R = radius_(mark)[0];
  }

  [[nodiscard]] Site at(Number x, const Direction& direction) const {
    return with_time({x, radius_({x})[0], 0, direction});
  }
  // The same from R, which must be finite. Inside the edge it is taken to be on the edge.
  [[nodiscard]] Site at_radius(Number R, const Direction& direction) const {
    return with_time({coordinate(R), R, 0, direction});
  }
  // W, and dW/dR.
  [[nodiscard]] std::vector<Number> weight_at(const Site& site) const { return weight_(site); }

 private:
  static std::vector<Expr> radius(Scope& scope, CoordinateCalculus&) {
    Traced& system = ScopeAccess::system(scope);
    refuse_areal_map(system);
    const Expr R(system.graph, system.radius);
    return {R, partial(system.graph, {Sort::coordinate})(R)};
  }
  static std::vector<Expr> delay(Scope& scope, CoordinateCalculus&) {
    return {Expr(ScopeAccess::system(scope).graph, ScopeAccess::system(scope).delay)};
  }
  static std::vector<Expr> weight(Scope& scope, CoordinateCalculus& calculus) {
    return {scope.weight(), calculus.along(1, scope.weight())};
  }

  [[nodiscard]] Site with_time(Site site) const {
    site.retarded = time_ + delay_(site)[0];
    return site;
  }

  // By Newton's method between two nodes, for 1 / (1 + R), which is nearly linear in x.
  [[nodiscard]] Number coordinate(Number R) const {
    const auto next = std::ranges::partition_point(marks_, [R](const Site& s) { return s.R > R; });
    if (next == marks_.end()) return marks_.back().x;
    const bool is_far = next == marks_.begin();
    Number outside = is_far ? 0 : next[-1].x, inside = next->x;
    const Number aim = 1 / (1 + R), from = is_far ? 0 : 1 / (1 + next[-1].R);
    const Number span = 1 / (1 + next->R) - from;
    Number x = span > 0 ? std::lerp(outside, inside, (aim - from) / span) : inside;
    for (int k = 0; k < 200; ++k) {
      const std::vector<Number> r = radius_({x});
      (r[0] > R ? outside : inside) = x;
      const Number step = (R - r[0]) * (1 + r[0]) * aim / r[1];
      x += step;
      if (std::abs(step) <= 1e-12L * x) break;  // its square is below round-off
      if (!(x > outside && x < inside)) x = (outside + inside) / 2;
    }
    return x;
  }

  Number time_;
  Formula radius_, delay_, weight_;
  std::vector<Site> marks_;  // the nodes and the edge
};

inline std::vector<Variable> variables_of(Scope& scope) {
  const auto layout = std::make_unique<Layout>(ScopeAccess::system(scope));
  return {layout->variables.begin(), layout->variables.end()};
}

// A copy of a run's state. Derivatives are those that its first-order variables hold, and an
// ordinary field has none.
template <std::floating_point Real>
class Snapshot {
 public:
  Snapshot(BasicEvolution<Real>& run, const std::vector<double>& parameters)
      : variables_(ask(run, variables_of)),
        jets_(formula_of(run, parameters, jets_from_variables)),
        grid_(run.collocation()),
        harmonics_(grid_.sphere(), highest_spin(variables_)),
        planes_(static_cast<int>(std::as_const(run).state().shape()[0])),
        stride_(padded<Real>(planes_ * grid_.modes())),
        spheres_(static_cast<std::size_t>(grid_.radii()) * stride_) {
    for (int row = 0; row < planes_ * grid_.modes(); ++row) {
      const Real* from = &std::as_const(run).state()(row / grid_.modes(), row % grid_.modes(), 0);
      for (int i = 0; i < grid_.radii(); ++i) spheres_[i * stride_ + row] = from[i];
    }
  }

  // The planes of the state.
  [[nodiscard]] std::vector<Number> variables(const Site& site) const {
    std::vector<Real> sphere(stride_);
    const Stencil stencil = grid_.radial().stencil(site.x);
    for (int i = stencil.first; i < stencil.end(); ++i) {
      const auto weight = static_cast<Real>(stencil.at(i));
      if (std::abs(weight) < std::numeric_limits<Real>::epsilon() / 16) continue;  // as on a node
      add_scaled(sphere.data(), weight, &spheres_[i * stride_], sphere.data(), stride_);
    }
    const std::vector<Real> harmonics = harmonics_(site.direction);
    const int modes = grid_.modes();
    std::vector<Number> values(planes_);
    for (const Variable& variable : variables_) {
      const auto [spin, first, planes] = variable.shape;
      const Real* Z = &harmonics[2 * std::abs(spin) * modes];
      for (int part = 0; part < planes; ++part) {  // of E + i B
        const Real* coefficients = &sphere[(first + part) * modes];
        Real re = 0, im = 0;
        for (int k = 0; k < modes; ++k) {
          re += coefficients[k] * Z[2 * k], im += coefficients[k] * Z[2 * k + 1];
        }
        values[first + part] += re;
        if (planes == 2) values[first + 1 - part] += (spin < 0) == (part == 1) ? im : -im;
      }
    }
    return values;
  }

  // All real components.
  [[nodiscard]] std::vector<FieldJet> fields(const Site& site) const {
    return as_jets(jets_(site, {}, variables(site)));
  }

 private:
  static int highest_spin(const std::vector<Variable>& variables) {
    int highest = 0;
    for (const Variable& v : variables) highest = std::max(highest, std::abs(v.shape.spin));
    return highest;
  }

  std::vector<Variable> variables_;
  Formula jets_;
  Collocation<Real> grid_;
  HarmonicTable<Real> harmonics_;
  int planes_;
  std::size_t stride_;
  std::vector<Real> spheres_;  // at [radius][plane][mode]
};

}  // namespace scriplus::detail::metric
