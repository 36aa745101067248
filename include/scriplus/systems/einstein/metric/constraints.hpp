// The Hamiltonian and momentum constraints on a run's slices, with the system's matter.
#pragma once

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/matter.hpp"
#include "scriplus/systems/einstein/scri/weyl.hpp"
#include "scriplus/systems/einstein/slices.hpp"

namespace scriplus::detail::metric {

// (G_ab - 8 pi T_ab) g^bc d_c t on the frame. It depends neither on the gauge source nor on the
// constraint addition.
inline Four<Expr> constraints_on_frame(Scope& scope) {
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
  Four<Expr> X;
  for (int H = 0; H < 4; ++H) X[H] = frame.dot(excess[H], dt) - 0.5 * trace * dt[H];
  return X;
}

// The Hamiltonian constraint, and the squared length of the momentum constraint.
inline std::array<Complex, 1> slice_constraints(Scope& scope) {
  const Frame& frame = scope.frame();
  const Four<Expr> dt = Height(scope).dt(frame);
  const Expr g_tt = frame.dot(dt, dt);
  Four<Expr> X = constraints_on_frame(scope);
  const Expr energy = -frame.dot(X, dt) / g_tt;
  for (int H = 0; H < 4; ++H) X[H] += energy * dt[H];
  return {Complex{2 * energy, -frame.dot(X, X) / g_tt}};
}

struct Violation {
  double hamiltonian = 0, momentum = 0;  // the largest at the nodes
  // Of both, over x. It gives little weight to the truncation error at the ends of a subdomain.
  double mean = 0;
};

template <std::floating_point Real>
Violation violation_of_constraints(BasicEvolution<Real>& run) {
  const auto values = run.evaluate(term<1>([](Scope& scope) {
    return scope.remembered("constraints", [&] { return slice_constraints(scope); })[0];
  }));
  Violation result;
  const int last = run.radii() - 1;
  for (int i = 0; i <= last; ++i) {
    double largest = 0;
    for (int point = 0; point < run.points(); ++point) {
      const auto hamiltonian = static_cast<double>(std::abs(values(0, point, i)));
      const auto momentum = static_cast<double>(std::sqrt(std::abs(values(1, point, i))));
      result.hamiltonian = largest_or_nan({result.hamiltonian, hamiltonian});
      result.momentum = largest_or_nan({result.momentum, momentum});
      largest = largest_or_nan({largest, hamiltonian, momentum});
    }
    const Real width = (run.x(std::min(i + 1, last)) - run.x(std::max(i - 1, 0))) / 2;
    result.mean += largest * static_cast<double>(width / run.x(last));
  }
  return result;
}

}  // namespace scriplus::detail::metric
