// The metric and the extrinsic curvature of a run's present slice, along the ray through each point
// of the sphere. Index 0 is R along the slice, and 1 and 2 are the dyad of the unit sphere.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>

#include "scriplus/equations/operators.hpp"
#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/fields.hpp"
#include "scriplus/systems/einstein/slices.hpp"

namespace scriplus::detail::horizon {

template <class T>
using Three = std::array<T, 3>;
template <class T>
using ThreeByThree = Three<Three<T>>;

template <std::floating_point Real>
struct LocalGeometry {
  ThreeByThree<Real> metric, K;           // K is minus the gradient of the future normal
  Three<ThreeByThree<Real>> christoffel;  // all indices down, less the unit sphere's
};

// On the grid stand five symmetric tensors, and g^tt: the metric, the three Christoffel symbols,
// and Gamma^t_ij. Each angular index carries a factor 1 / R, so all are smooth up to scri. The
// symbols carry another factor R / W, with the map's weight W, which cancels their pole at an
// origin.
inline constexpr int stored_components = 32;
inline constexpr int g_tt_component = 30;
constexpr int component(int tensor, int i, int j) {
  return 6 * tensor + (i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i);
}

inline std::array<Expr, stored_components> slice_components(Scope& scope) {
  const Frame& frame = scope.frame();
  const Metric& m = scope.metric();
  const Expr R = scope.radius();
  const Height height(scope);
  auto gradient_of = gradient_with_x(scope);

  // In the coordinates t, R and the dyad.
  const Four<Expr> dT{1, height.slope, height.tilt[0], height.tilt[1]};
  Four<Expr> sigma{0, 1, m.C_plus_A[0], m.C_plus_A[1]};
  Four<Expr> sigmab{0, -1, m.C_minus_A[0], m.C_minus_A[1]};
  FourByFour<Expr> basis{frame.d_T(), frame.d_R(), frame.d_angle(0), frame.d_angle(1)};
  for (int a = 0; a < 4; ++a) {
    sigma[a] -= dT[a] * m.C_plus, sigmab[a] += dT[a] * m.C_minus;
    for (int H = 0; H < 4 && a > 0; ++H) basis[a][H] += dT[a] * basis[0][H];
  }
  const Expr q[] = {half_trace(m.J) + m.J[0], m.J[1], half_trace(m.J) - m.J[0]};
  const Four<Expr> dt = height.dt(frame);
  const Four<Expr> g_t{frame.dot(dt, dt), frame.dot(dt, frame.R), frame.raise(dt)[2],
                       frame.raise(dt)[3]};
  FourByFour<Expr> g;
  Four<FourByFour<Expr>> dg;
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b <= a; ++b) {
      g[a][b] = -m.E / frame.tau * (sigma[a] * sigmab[b] + sigmab[a] * sigma[b]);
      if (b >= 2) g[a][b] += m.Rc * m.Rc * q[a + b - 4];
      const Four<Expr> gradient = gradient_of(g[a][b]);
      for (int c = 0; c < 4; ++c) dg[c][a][b] = dg[c][b][a] = Frame::contract(basis[c], gradient);
    }
  }

  std::array<Expr, stored_components> stored;
  const Four<Expr> scale{1, 1, 1 / R, 1 / R};
  const Expr half = 0.5 * (R / scope.weight());
  for (int i = 1; i < 4; ++i) {
    for (int j = 1; j <= i; ++j) {
      const auto at = [&](int tensor) -> Expr& { return stored[component(tensor, i - 1, j - 1)]; };
      at(0) = scale[i] * scale[j] * g[i][j];
      for (int a = 0; a < 4; ++a) {
        const Expr gamma = half * scale[i] * scale[j] * (dg[i][a][j] + dg[j][a][i] - dg[a][i][j]);
        if (a > 0) at(a) = scale[a] * gamma;
        at(4) += g_t[a] * gamma;
      }
    }
  }
  stored[g_tt_component] = g_t[0];
  return stored;
}

// The polynomial through the nodes of one spectral subdomain, in barycentric form. A search needs
// thousands of stencils, for which those of Radial, in long double, are too slow.
template <std::floating_point Real>
class Barycentric {
 public:
  Barycentric(const Radial<Real>& radial, int d) {
    const int first = radial.first(d), end = radial.first(d + 1);
    const long double scale = 4 / (radial.subdomain(d).to - radial.subdomain(d).from);
    for (int i = first; i < end; ++i) {
      long double product = 1;
      for (int j = first; j < end; ++j) {
        if (j != i) product *= scale * (radial.node(i) - radial.node(j));
      }
      nodes_.push_back(static_cast<Real>(radial.node(i)));
      factors_.push_back(static_cast<Real>(1 / product));
    }
  }

  void weigh(Real x, std::vector<Real>& weights) const {
    weights.resize(nodes_.size());
    Real sum = 0;
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      if (x == nodes_[i]) {
        std::ranges::fill(weights, 0), weights[i] = 1;
        return;
      }
      sum += weights[i] = factors_[i] / (x - nodes_[i]);
    }
    for (const Real scale = 1 / sum; Real & weight : weights) weight *= scale;
  }

 private:
  std::vector<Real> nodes_, factors_;
};

// Nothing is projected on harmonics, so the background costs no angular resolution. Each rank
// holds the nodes of its own slab.
template <std::floating_point Real>
class SliceGeometry {
 public:
  explicit SliceGeometry(BasicEvolution<Real>& run)
      : radial_(RunAccess::decomposed(run).domain().radial),
        edge_(static_cast<Real>(run.inner_radius())),
        slab_(RunAccess::decomposed(run).domain().slab),
        bases_(radial_.subdomains()) {
    const auto trace = [](Reduction& r) {
      const auto stored = slice_components(r.scope);
      if (!r.system.fault.empty()) throw std::invalid_argument(std::string(r.system.fault.view()));
      std::vector<Expr> planes;
      for (const Expr& x : stored) planes.push_back(r.translate(x));
      return planes;
    };
    static const char key = 0;
    Engine<Real>& engine = RunAccess::decomposed(run);
    engine.require_prescribed();
    // The metric and Gamma^t_ij, which determine the rest.
    static constexpr Shape tensors[] = {{0, 0, 1},  {1, 1, 2},  {0, 3, 2},  {0, 5, 1},
                                        {0, 24, 1}, {1, 25, 2}, {0, 27, 2}, {0, 29, 1}};
    const Samples<Real> samples = engine.diagnostics().sample(trace, &key, tensors);
    sphere_ = &samples.sphere;
    table_.reserve(std::size_t{1} * sphere_->points() * slab_.columns());
    for (int point = 0, radii = slab_.columns(); point < sphere_->points(); ++point) {
      table_.resize(table_.size() + radii);
      Stored* const ray = table_.data() + std::size_t{1} * point * radii;
      for (int k = 0; k < stored_components; ++k) {
        const Real* row = &samples.values(k, point, 0);
        for (int i = 0; i < radii; ++i) ray[i][k] = row[i];
      }
    }
    for (int i = 0; i < run.radii(); ++i) {
      const Event event = run.event(i, 0);
      radii_.push_back(static_cast<Real>(event.R.value));
      map_.push_back({static_cast<Real>(event.R.value / event.weight.value),
                      static_cast<Real>(1 / event.weight.value)});
    }
  }

  // Its points are those of the rays. It may be a sector, if the slice has a symmetry.
  [[nodiscard]] const Sphere<Real>& sphere() const { return *sphere_; }
  [[nodiscard]] const Slab<Real>& slab() const { return slab_; }
  [[nodiscard]] Real radius(int i) const { return radii_[i]; }
  // The distance between the two nodes around this radius, or the nearest two.
  [[nodiscard]] Real spacing(Real radius) const {
    const int i = node_within(radius);
    return radii_[i - 1] - radii_[i];
  }

  [[nodiscard]] LocalGeometry<Real> at_node(int point, int i) const {
    return unscaled(stored(point, i), radii_[i], map_[i].radius);
  }

  // Calls take(point, geometry) at a radius for each point. Inside the grid's edge, the geometry is
  // that of the edge.
  void at_radii(const std::vector<Real>& radii, const auto& take) {
    constexpr int packs = stored_components / lanes<Real>;
    sums_.resize(radii.size()), over_weights_.resize(radii.size());
    for (int point = 0; point < std::ssize(radii); ++point) {
      over_weights_[point] = aim_at(std::max(radii[point], edge_));
      const Interval held = slab_.own() & stencil_;
      std::array<Pack<Real>, packs> sum;
      sum.fill(Pack<Real>(Real(0)));
      for (int i = held.begin; i < held.end; ++i) {
        const Pack<Real> weight(weights_[i - stencil_.begin]);
        const Real* node = stored(point, i).data();
#pragma GCC unroll 16
        for (int k = 0; k < packs; ++k) {
          sum[k] = multiply_add(weight, load(node + k * lanes<Real>), sum[k]);
        }
      }
      for (int k = 0; k < packs; ++k) detail::store(&sums_[point][k * lanes<Real>], sum[k]);
    }
    slab_.sum(reinterpret_cast<Real*>(sums_.data()), sums_.size() * stored_components);
    for (int point = 0; point < std::ssize(radii); ++point) {
      take(point, unscaled(sums_[point], std::max(radii[point], edge_), over_weights_[point]));
    }
  }

 private:
  using Stored = std::array<Real, stored_components>;
  // R / W and 1 / W. Unlike R, both are as smooth in x as the run's equations.
  struct OverWeight {
    Real radius = 0, one = 0;
  };

  [[nodiscard]] const Stored& stored(int point, int i) const {
    return table_[std::size_t{1} * point * slab_.columns() + i - slab_.own().begin];
  }
  [[nodiscard]] int node_within(Real radius) const {
    const auto node =
        std::lower_bound(radii_.begin() + 1, radii_.end() - 1, radius, std::greater{});
    return static_cast<int>(node - radii_.begin());
  }

  // Makes the stencil that of this x, and returns the map there.
  OverWeight place_stencil(Real x) {
    int d = 0;
    while (d + 1 < radial_.subdomains() && x > radial_.subdomain(d).to) ++d;
    int first = radial_.first(d);
    if (radial_.subdomain(d).scheme == Scheme::finite_difference) {
      const Stencil local = radial_.stencil(x);
      first = local.first, weights_.clear();
      for (const long double weight : local.weights) weights_.push_back(static_cast<Real>(weight));
    } else {
      if (!bases_[d]) bases_[d].emplace(radial_, d);
      bases_[d]->weigh(x, weights_);
    }
    stencil_ = {first, first + static_cast<int>(weights_.size())};
    OverWeight sum;
    for (int i = first; const Real weight : weights_) {
      sum.radius += weight * map_[i].radius, sum.one += weight * map_[i].one, ++i;
    }
    return sum;
  }

  // The same for a radius; it returns R / W. The secant method inverts the map, in one step where
  // x = 1 / R.
  Real aim_at(Real radius) {
    const auto excess_of = [&](const OverWeight& map) { return map.radius - radius * map.one; };
    const int i = node_within(radius);
    Real x = static_cast<Real>(radial_.node(i)), excess = excess_of(map_[i]);
    Real slope = (excess - excess_of(map_[i - 1])) / (x - static_cast<Real>(radial_.node(i - 1)));
    for (int iteration = 0;; ++iteration) {
      const Real step = -excess / slope, before = excess;
      const OverWeight map = place_stencil(x += step);
      excess = excess_of(map);
      const bool exact = std::abs(excess) <= 8 * std::numeric_limits<Real>::epsilon() * map.radius;
      if (exact || (iteration > 0 && !(std::abs(excess) < std::abs(before) / 2))) return map.radius;
      if (excess != before) slope = (excess - before) / step;
    }
  }

  static LocalGeometry<Real> unscaled(const Stored& sum, Real radius, Real over_weight) {
    LocalGeometry<Real> result;
    const Real lapse = 1 / std::sqrt(-sum[g_tt_component]);
    const Real pole = 1 / over_weight;
    const Three<Real> scale{1, radius, radius};
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
#pragma GCC unroll 3
      for (int j = 0; j < 3; ++j) {
        const auto at = [&](int tensor) {
          return scale[i] * scale[j] * sum[component(tensor, i, j)];
        };
        result.metric[i][j] = at(0);
#pragma GCC unroll 3
        for (int k = 0; k < 3; ++k) result.christoffel[k][i][j] = pole * scale[k] * at(1 + k);
        result.K[i][j] = -lapse * pole * at(4);
      }
    }
    return result;
  }

  const Radial<Real>& radial_;
  Real edge_;
  Slab<Real> slab_;
  const Sphere<Real>* sphere_ = nullptr;
  AlignedVector<Stored> table_;  // at [point * columns + column]
  std::vector<Real> radii_;
  std::vector<OverWeight> map_;
  std::vector<std::optional<Barycentric<Real>>> bases_;  // of the subdomains that were needed
  Interval stencil_;
  std::vector<Real> weights_, over_weights_;
  AlignedVector<Stored> sums_;
};

}  // namespace scriplus::detail::horizon
