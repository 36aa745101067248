// Formulas between the jets of a run's fields, its first-order variables and its Cartesian metric.
#pragma once

#include "scriplus/systems/einstein/equations.hpp"
#include "scriplus/systems/einstein/metric/cartesian.hpp"
#include "scriplus/systems/einstein/metric/formula.hpp"

namespace scriplus::detail::metric {

// The planes of the state.
inline std::vector<Expr> variables_from_jets(Scope& scope, CoordinateCalculus& calculus) {
  Traced& system = ScopeAccess::system(scope);
  const auto layout = std::make_unique<Layout>(system);
  const Expr W = scope.weight();
  std::vector<Expr> planes(layout->planes());
  for (int f = 0; f < system.fields.size(); ++f) {
    Local v;
    for (int c = 0; c < system.fields[f].components(); ++c) {
      const Expr U = v.U[c] = W * leaf(system.graph, {Sort::field, system.fields[f].first + c});
      v.P[c] = W * calculus.on_frame(0, U), v.Q[c] = calculus.on_frame(1, U);
      for (int A = 0; A < 2; ++A) v.A[A][c] = calculus.on_frame(2 + A, U);
    }
    pack(system, *layout, f, v, planes.data());
  }
  return planes;
}

// All real components. An ordinary field gets no derivatives.
inline std::vector<Expr> jets_from_variables(Scope& scope, CoordinateCalculus& calculus) {
  Traced& system = ScopeAccess::system(scope);
  const auto layout = std::make_unique<Layout>(system);
  const Frame& frame = scope.frame();
  const Expr W = scope.weight();
  std::vector<Expr> jets;
  for (int f = 0; f < system.fields.size(); ++f) {
    const Local v =
        unpack(system, *layout, f, [&](int k) { return leaf(system.graph, {Sort::state, k}); });
    for (int c = 0; c < system.fields[f].components(); ++c) {
      const Four<Expr> held{v.P[c] / W, v.Q[c], v.A[0][c], v.A[1][c]};
      jets.push_back(v.U[c] / W);
      for (int k = 0; const Four<Expr>& vector :
                      {frame.d_T(), frame.d_R(), frame.d_angle(0), frame.d_angle(1)}) {
        const Expr derivative =
            Frame::contract(vector, held) / W + v.U[c] * calculus.along(k++, 1 / W);
        jets.push_back(system.fields[f].ordinary ? Expr() : derivative);
      }
    }
  }
  Substitution in_variables(system.graph, on(Sort::field),
                            [&](Symbol u) { return jets[5 * u.index]; });
  for (Expr& x : jets) x = in_variables(x);
  return jets;
}

// g_ab for a <= b, and then any driver, each with its four derivatives.
inline std::vector<Expr> cartesian_from_jets(Scope& scope, CoordinateCalculus& calculus) {
  const Frame& frame = scope.frame();
  const Metric& g = scope.metric();
  const Curvature geometry(frame, {g.Rc,
                                   g.C_plus,
                                   g.C_minus,
                                   g.E,
                                   {g.C_plus_A[0], g.C_plus_A[1]},
                                   {g.C_minus_A[0], g.C_minus_A[1]},
                                   {g.J[0], g.J[1]}});
  const FourByFour<Expr> polar{frame.d_T(), frame.d_R(), frame.d_angle(0), frame.d_angle(1)};
  FourByFour<Expr> on_polar;
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b)
      on_polar[a][b] = Frame::contract(polar[a], geometry.lower(polar[b]));
  }
  std::vector<Expr> all;
  const auto add = [&](const Expr& x) {
    all.push_back(x);
    for (int c = 0; c < 4; ++c) all.push_back(calculus.cartesian(c, x));
  };
  for (int a = 0; a < 4; ++a) {
    Four<Expr> row;
    for (int k = 0; k < 4; ++k) row[k] = Frame::contract(on_polar[k], calculus.cartesian_vector(a));
    for (int b = a; b < 4; ++b) add(Frame::contract(row, calculus.cartesian_vector(b)));
  }
  if (find_name(ScopeAccess::system(scope).fields, einstein::F1.name) >= 0)
    add(scope(einstein::F1));
  return all;
}

// From numbers in that order.
template <std::floating_point Real>
einstein::CartesianMetric<Real> cartesian_of(std::span<const Real> numbers) {
  einstein::CartesianMetric<Real> point;
  auto from = numbers.begin();
  for (int a = 0; a < 4; ++a) {
    for (int b = a; b < 4; ++b) {
      point.g[a][b] = point.g[b][a] = *from++;
      for (int c = 0; c < 4; ++c) point.dg[c][a][b] = point.dg[c][b][a] = *from++;
    }
  }
  if (from != numbers.end()) std::copy(from, numbers.end(), point.driver.emplace().begin());
  return point;
}

// The gauge constraint on the frame.
inline Four<Expr> gauge_from_jets(Scope& scope, CoordinateCalculus& calculus) {
  Graph& graph = ScopeAccess::system(scope).graph;
  Substitution from_jets(graph, on(Sort::first), [&](Symbol symbol) {
    return calculus.on_frame(symbol.slot, leaf(graph, {Sort::field, symbol.index}));
  });
  return {from_jets(scope(einstein::Z_psi)), from_jets(scope(einstein::Z_psib)),
          from_jets(scope(einstein::Z_A).re), from_jets(scope(einstein::Z_A).im)};
}

}  // namespace scriplus::detail::metric
