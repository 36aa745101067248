// The spheres of constant t and R in Kerr of mass 1: the background of the constraint solver, in
// the notation of docs/initial-data.md. Components are on dT, dR and R e^A. D is the derivative of
// the unit sphere, its index comes first, and a prime is R d/dR.
#pragma once

#include <bit>
#include <cmath>
#include <cstring>
#include <memory>
#include <vector>

#include "scriplus/equations/kerr.hpp"
#include "scriplus/kernel/tabulation.hpp"
#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/initial_data/dyad_tensors.hpp"
#include "scriplus/systems/einstein/initial_data/slice_kind.hpp"
#include "scriplus/systems/einstein/kerr_limits.hpp"

namespace scriplus::detail::initial_data {

template <class T>
struct KerrSphere {
  using Vector = dyad::Vector<T>;
  using Matrix = dyad::Matrix<T>;
  struct Scalar {
    T value, prime;
    Vector D;
  };

  FourByFour<T> g;
  Matrix h, h_up, h_prime;
  dyad::Vector<Matrix> Dh, DX;
  T bending;  // D^a D^b h_ab + (1 - D^2) h^a_a, on the unit sphere: twice the linear part of R_1212
  Vector c, b, p, p_prime;  // c is the spheres' shift in time, b that along the slice
  Matrix Dc, Db, Dp, DD_log_L, X;
  T L;
  Vector D_log_L;
  Scalar outgoing, ingoing;  // alpha + f and alpha - f
  Scalar P, gap;             // the second is (P - H) / Omega^2
};

// Of a symmetric tensor along a vector.
template <class S, class T>
auto lie(const dyad::Vector<S>& v, const dyad::Matrix<S>& Dv, const dyad::Matrix<T>& t,
         const dyad::Vector<dyad::Matrix<T>>& Dt) {
  return dyad::matrix([&](int a, int b) {
    return dyad::sum(
        [&](int c) { return v[c] * Dt[c][a][b] + Dv[a][c] * t[c][b] + Dv[b][c] * t[a][c]; });
  });
}

inline FourByFour<Expr> components(const Metric& null_form, const Expr& R) {
  const Metric& m = null_form;
  const Four<Expr> sigma{-m.C_plus, 1, m.C_plus_A[0] / R, m.C_plus_A[1] / R};
  const Four<Expr> sigmab{m.C_minus, -1, m.C_minus_A[0] / R, m.C_minus_A[1] / R};
  const Expr q[] = {half_trace(m.J) + m.J[0], m.J[1], half_trace(m.J) - m.J[0]};
  FourByFour<Expr> g;
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) {
      g[a][b] = -m.E / (m.C_plus - m.C_minus) * (sigma[a] * sigmab[b] + sigmab[a] * sigma[b]);
      if (a >= 2 && b >= 2) g[a][b] += m.Rc * m.Rc / (R * R) * q[a + b - 4];
    }
  }
  return g;
}

inline KerrSphere<Expr> kerr_sphere(Scope& scope, const einstein::KerrBackground& kerr,
                                    SliceKind kind) {
  using namespace dyad;
  const auto position = std::make_unique<Position>(scope);
  const Expr R = scope.radius();
  const auto prime = [&](const Expr& x) { return R * position->d_R(x); };
  const auto D = [&](const Expr& x) {
    return vector([&](int a) { return position->d_angle(a, x); });
  };
  const auto D_vector = [&](const Vector<Expr>& v) {
    return matrix([&](int a, int b) { return D(v[b])[a]; });
  };
  const auto D_matrix = [&](const Matrix<Expr>& t) {
    return vector([&](int c) { return matrix([&](int a, int b) { return D(t[a][b])[c]; }); });
  };
  const auto scalar = [&](const Expr& x) { return KerrSphere<Expr>::Scalar{x, prime(x), D(x)}; };

  KerrSphere<Expr> k;
  k.g = components(BlendedKerr{1, kerr.spin, kerr.blend}(scope), R);
  k.h = matrix([&](int a, int b) { return k.g[2 + a][2 + b]; });
  k.h_up = inverse(k.h);
  k.h_prime = matrix([&](int a, int b) { return prime(k.h[a][b]); });
  k.Dh = D_matrix(k.h);
  k.bending = k.h[0][0] + k.h[1][1] +
              sum([&](int a, int b) { return D(k.Dh[b][a][b])[a] - D(k.Dh[a][b][b])[a]; });

  const auto mixed = matrix([&](int i, int a) { return k.g[i][2 + a]; });
  const auto shift = vector([&](int i) { return times(k.h_up, mixed[i]); });
  // The metric of the T-R plane that is normal to the sphere.
  const auto plane = matrix([&](int i, int j) { return k.g[i][j] - contract(shift[i], mixed[j]); });
  const Vector<Expr> outwards{slope_of(kind, 1 / R), 1};  // dT and dR along the slice
  k.c = shift[0];
  k.b = vector([&](int a) { return outwards[0] * shift[0][a] + shift[1][a]; });
  k.Dc = D_vector(k.c), k.Db = D_vector(k.b);
  k.L = R * sqrt(contract(outwards, times(plane, outwards)));
  k.D_log_L = vector([&](int a) { return D(k.L)[a] / k.L; });
  k.DD_log_L = D_vector(k.D_log_L);
  const Expr alpha = R * sqrt(-determinant(plane)) / k.L;
  const Expr f = R * contract(plane[0], outwards) / k.L;
  k.outgoing = scalar(alpha + f), k.ingoing = scalar(alpha - f);

  // The curvatures of the sphere within the slice; those across it follow, as Kerr is stationary.
  const auto along_b = lie(k.b, k.Db, k.h, k.Dh);
  const auto along_c = lie(k.c, k.Dc, k.h, k.Dh);
  const auto growth = matrix([&](int a, int b) { return (k.h_prime[a][b] - along_b[a][b]) / 2; });
  const Expr H = (2 + trace(k.h_up, growth)) / k.L;
  k.P = scalar(-f * H / alpha);
  k.gap = scalar(R * R * (k.P.value - H));
  k.X = matrix([&](int a, int b) {
    const Expr shear = (growth[a][b] - trace(k.h_up, growth) * k.h[a][b] / 2) / k.L;
    return -(f * shear + along_c[a][b] / (2 * R)) / alpha;
  });
  k.DX = D_matrix(k.X);
  const auto drag = vector([&](int a) { return (prime(k.c[a]) - k.c[a]) / R; });
  k.p = vector([&](int a) {
    return -(R * R * contract(k.h[a], drag) + k.L * k.L * D(f / k.L)[a]) / (2 * alpha * k.L);
  });
  k.p_prime = vector([&](int a) { return prime(k.p[a]); });
  k.Dp = D_vector(k.p);
  return k;
}

// Those spheres at every point of a grid but scri.
template <std::floating_point Real>
class KerrSpheres {
 public:
  KerrSpheres(const Collocation<Real>& grid, const einstein::KerrBackground& kerr,
              SliceKind kind = SliceKind::hyperboloidal)
      : longitudes_(kerr.spin == 0 ? grid.points() : grid.sphere().longitudes()),
        radii_(grid.radii()) {
    constexpr std::size_t count = sizeof(KerrSphere<Expr>) / sizeof(Expr);
    const auto system = std::make_unique<Traced>();
    const auto scope = std::make_unique<Scope>(*system);
    Tabulation evaluate(
        system->graph, std::bit_cast<std::array<Expr, count>>(kerr_sphere(*scope, kerr, kind)), {});
    const int first = grid.radial().node(0) > 0 ? 0 : 1;
    std::vector<Real> numbers(count * radii_);
    for (int ring = 0; ring < grid.points() / longitudes_; ++ring) {
      const long double theta = grid.sphere().theta(ring);
      std::vector<Place> ray(radii_ - first, {0, 0, std::cos(theta), std::sin(theta)});
      for (int i = first; Place & place : ray) {
        place.x = grid.radial().node(i++), place.radius = 1 / place.x;
      }
      evaluate(ray, &numbers[count * first]);
      table_.resize(table_.size() + radii_);
      std::memcpy(&table_[table_.size() - radii_], numbers.data(), radii_ * sizeof table_[0]);
    }
  }

  const KerrSphere<Real>& operator()(int point, int i) const {
    return table_[point / longitudes_ * radii_ + i];
  }

 private:
  int longitudes_;  // the number of points that share an entry
  int radii_;
  std::vector<KerrSphere<Real>> table_;
};

}  // namespace scriplus::detail::initial_data
