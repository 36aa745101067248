// The Hamiltonian and momentum constraints on a run's slices, with the system's matter.
#pragma once

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/matter.hpp"
#include "scriplus/systems/einstein/scri/weyl.hpp"
#include "scriplus/systems/einstein/slices.hpp"

namespace scriplus::detail::metric {

// With X_a = (G_ab - 8 pi T_ab) n^b: the Hamiltonian constraint 2 X_a n^a, and the squared length
// of the part of X_a along the slice. Neither depends on the gauge source or the constraint
// addition.
inline std::array<Complex, 1> slice_constraints(Scope& scope) {
  const Frame& frame = scope.frame();
  const Riemann riemann(scope);
  const auto unit = [](int H) {
    Riemann::Vector v;
    v[H] = Complex{1};
    return v;
  };
  FourByFour<Expr> excess = ricci_of_matter(scope);
  Expr trace;
  for (int H = 0; H < 4; ++H) {
    for (int K = 0; K < 4; ++K) {
      excess[H][K] = -excess[H][K];
      for (int L = 0; L < 4; ++L) {
        Four<Expr> row;
        for (int N = 0; N < 4; ++N)
          row[N] = riemann(Riemann::wedge(unit(L), unit(H)), Riemann::wedge(unit(N), unit(K))).re;
        excess[H][K] += frame.raise(row)[L];
      }
    }
    trace += frame.raise(excess[H])[H];
  }
  const Four<Expr> dt = Height(scope).dt(frame);
  const Expr g_tt = frame.dot(dt, dt);
  Four<Expr> X;  // over minus the lapse
  for (int H = 0; H < 4; ++H) X[H] = frame.dot(excess[H], dt) - 0.5 * trace * dt[H];
  const Expr energy = -frame.dot(X, dt) / g_tt;
  for (int H = 0; H < 4; ++H) X[H] += energy * dt[H];
  return {Complex{2 * energy, -frame.dot(X, X) / g_tt}};
}

// The largest of each at the nodes.
template <std::floating_point Real>
std::array<double, 2> largest_constraints(BasicEvolution<Real>& run) {
  const auto values = run.evaluate(term<1>([](Scope& scope) {
    return scope.remembered("constraints", [&] { return slice_constraints(scope); })[0];
  }));
  std::array<double, 2> largest{};
  for (std::size_t k = 0; k < values.size(); ++k) {
    double& one = largest[2 * k / values.size()];
    one = largest_or_nan({one, static_cast<double>(std::abs(values.data()[k]))});
  }
  return {largest[0], std::sqrt(largest[1])};
}

}  // namespace scriplus::detail::metric
