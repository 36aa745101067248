// The metric and the extrinsic curvature of a run's present slice, along the ray through each point
// of the sphere. Index 0 is R along the slice, and 1 and 2 are the dyad of the unit sphere.
#pragma once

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
// and Gamma^t_ij. Each angular index carries a factor 1 / R, so all are smooth up to scri.
inline constexpr int stored_components = 32;
inline constexpr int g_tt_component = 30;
constexpr int component(int tensor, int i, int j) {
  return 6 * tensor + (i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i);
}

inline std::array<Expr, stored_components> slice_components(Scope& scope) {
  const Frame& frame = scope.frame();
  const Metric& m = scope.metric();
  const Expr R = scope.radius();
  const Height height = Height::in_radius(scope);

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
      const Four<Expr> gradient = scope.gradient(g[a][b]);
      for (int c = 0; c < 4; ++c) dg[c][a][b] = dg[c][b][a] = Frame::contract(basis[c], gradient);
    }
  }

  std::array<Expr, stored_components> stored;
  const Four<Expr> scale{1, 1, 1 / R, 1 / R};
  for (int i = 1; i < 4; ++i) {
    for (int j = 1; j <= i; ++j) {
      const auto at = [&](int tensor) -> Expr& { return stored[component(tensor, i - 1, j - 1)]; };
      at(0) = scale[i] * scale[j] * g[i][j];
      for (int a = 0; a < 4; ++a) {
        const Expr gamma = 0.5 * scale[i] * scale[j] * (dg[i][a][j] + dg[j][a][i] - dg[a][i][j]);
        if (a > 0) at(a) = scale[a] * gamma;
        at(4) += g_t[a] * gamma;
      }
    }
  }
  stored[g_tt_component] = g_t[0];
  return stored;
}

// Nothing is projected on harmonics, so the background costs no angular resolution.
template <std::floating_point Real>
class SliceGeometry {
 public:
  SliceGeometry(BasicEvolution<Real>& run, const Radial<Real>& radial)
      : radial_(radial), table_(std::size_t{1} * run.points() * run.radii()) {
    for (int k = 0; k < stored_components; k += 2) {
      const auto values = run.evaluate(term<1>([k](Scope& scope) {
        const auto stored = slice_components(scope);
        return Complex{stored[k], stored[k + 1]};
      }));
      for (std::size_t n = 0; n < values.size(); ++n) {
        table_[n % table_.size()][k + n / table_.size()] = values.data()[n];
      }
    }
    if (radial.has_finite_differences()) return;
    for (int d = 0; d < radial.subdomains(); ++d) {
      std::vector<long double> nodes;
      for (int i = radial.first(d); i < radial.first(d + 1); ++i) nodes.push_back(radial.node(i));
      bases_.emplace_back(nodes);
    }
  }

  // Inside the grid's edge, it is that of the edge.
  LocalGeometry<Real> operator()(int point, Real radius) const {
    const long double x = std::min(1.0L / radius, radial_.subdomain(radial_.subdomains() - 1).to);
    Stored sum{};
    const auto add = [&](int first, const auto& weights) {
      for (std::size_t i = 0; i < weights.size(); ++i) {
        const Stored& node = table_[std::size_t{1} * point * radial_.size() + first + i];
        const auto weight = static_cast<Real>(weights[i]);
        for (int k = 0; k < stored_components; ++k) sum[k] += weight * node[k];
      }
    };
    if (bases_.empty()) {
      add(0, radial_.interpolation(x));
    } else {
      int d = 0;
      while (x > radial_.subdomain(d).to) ++d;
      add(radial_.first(d), bases_[d].values(x));
    }

    LocalGeometry<Real> result;
    const Real lapse = 1 / std::sqrt(-sum[g_tt_component]);
    const Three<Real> scale{1, static_cast<Real>(1 / x), static_cast<Real>(1 / x)};
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        const auto at = [&](int tensor) {
          return scale[i] * scale[j] * sum[component(tensor, i, j)];
        };
        result.metric[i][j] = at(0);
        for (int k = 0; k < 3; ++k) result.christoffel[k][i][j] = scale[k] * at(1 + k);
        result.K[i][j] = -lapse * at(4);
      }
    }
    return result;
  }

 private:
  using Stored = std::array<Real, stored_components>;

  const Radial<Real>& radial_;
  std::vector<Stored> table_;         // at [point * radii + radius]
  std::vector<LagrangeBasis> bases_;  // of each subdomain, if all are spectral
};

}  // namespace scriplus::detail::horizon
