// The Weyl scalars of a system's metric, as expressions for a run to evaluate. Their conventions
// are in docs/waveforms.md.
#pragma once

#include "scriplus/equations/operators.hpp"
#include "scriplus/geometry/curvature.hpp"

namespace scriplus {
namespace detail {

// The Riemann tensor on the frame (psi, psib, D_1, D_2), as a form on pairs of vectors.
class Riemann {
 public:
  using Vector = Four<Complex>;
  using Bivector = std::array<Complex, 6>;

  explicit Riemann(Scope& scope) : scope_(scope) {
    const Curvature geometry(scope.frame(), first_jets(scope));
    for (int H = 0; H < 4; ++H) {
      for (int K = 0; K < 4; ++K) gamma_[H][K] = geometry.connection(unit(H), unit(K));
    }
    for (int A = 0; A < 2; ++A) sphere_[A] = geometry.lower(scope.frame().d_angle(A));
    for (int i = 0; i < 6; ++i) {
      for (int k = 0; k <= i; ++k) {
        form_[i][k] = form_[k][i] = component(pairs[i][0], pairs[i][1], pairs[k][0], pairs[k][1]);
      }
    }
  }

  static Bivector wedge(const Vector& v, const Vector& w) {
    Bivector result;
    for (int i = 0; const auto& [H, K] : pairs) result[i++] = v[H] * w[K] - v[K] * w[H];
    return result;
  }

  // R_abcd v^a w^b x^c y^d, of v ^ w and x ^ y.
  Complex operator()(const Bivector& first, const Bivector& second) const {
    Complex sum;
    for (int i = 0; i < 6; ++i) {
      for (int k = 0; k < 6; ++k) sum = sum + form_[i][k] * (first[i] * second[k]);
    }
    return sum;
  }

 private:
  static constexpr int pairs[6][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};

  static Four<Expr> unit(int H) {
    Four<Expr> v;
    v[H] = 1;
    return v;
  }

  // The connection needs no boxes, so they are left out.
  static BasicMetric<Jet> first_jets(Scope& scope) {
    const auto jet = [&](const Expr& x) {
      Jet result(x);
      result.d = scope.gradient(x), result.frame = &scope.frame();
      return result;
    };
    const auto jets = [&](const std::array<Expr, 2>& x) {
      return std::array{jet(x[0]), jet(x[1])};
    };
    const Metric& g = scope.metric();
    return {jet(g.Rc),        jet(g.C_plus),     jet(g.C_minus), jet(g.E),
            jets(g.C_plus_A), jets(g.C_minus_A), jets(g.J)};
  }

  // d_L Gamma_abc, with the derivative of the flat T-R plane times the unit sphere.
  [[nodiscard]] Expr slope(int L, int a, int b, int c) const {
    Four<Expr> over_b, over_c;
    for (int H = 0; H < 4; ++H) over_b[H] = gamma_[H][c][a], over_c[H] = gamma_[b][H][a];
    return scope_.derivative(L, gamma_[b][c][a]) - scope_.turning(L, a, gamma_[b][c]) -
           scope_.turning(L, b, over_b) - scope_.turning(L, c, over_c);
  }

  [[nodiscard]] Expr component(int a, int b, int c, int d) const {
    const Frame& frame = scope_.frame();
    Expr sum = slope(c, a, d, b) - slope(d, a, c, b) + frame.dot(gamma_[b][c], gamma_[a][d]) -
               frame.dot(gamma_[b][d], gamma_[a][c]);
    // The unit sphere's own curvature.
    if (c == 2 && b >= 2) sum += b == 3 ? sphere_[0][a] : -sphere_[1][a];
    return sum;
  }

  Scope& scope_;
  FourByFour<Four<Expr>> gamma_;  // Gamma_abc is at [b][c][a]
  std::array<Four<Expr>, 2> sphere_;
  std::array<std::array<Expr, 6>, 6> form_;
};

}  // namespace detail

namespace einstein {

// In vacuum, Psi1 to Psi3 follow from the equations of Gauss, Codazzi and Ricci, without the second
// derivative along psib. Near scri that is far more accurate.
enum class Matter { none, any };

// Psi0 to Psi4. The null vector l is along psi and n is along psib; far away they tend to
// (d_T +- d_R) / sqrt 2, and m to (theta-hat + i phi-hat) / sqrt 2.
inline std::array<Complex, 5> weyl_scalars(Scope& scope, Matter matter) {
  using detail::Riemann;
  const Metric& g = scope.metric();
  const Expr K = half_trace(g.J);
  const Complex shear{g.J[0], g.J[1]};
  // These are sqrt 2 times the tetrad. The dyad is turned by the symmetric square root of q alone.
  const Riemann::Vector l{Complex{1 / scope.frame().m}, {}, {}, {}};
  const Riemann::Vector n{Complex{}, {1}, {}, {}};
  const Expr scale = 1 / (g.Rc * sqrt(2 * (K + 1)));
  const Riemann::Vector m{
      Complex{}, {}, scale * (Complex{K + 1} - shear), scale * (Complex{K + 1} + shear).times_i()};
  const Riemann::Vector m_bar{Complex{}, {}, m[2].conjugate(), m[3].conjugate()};

  // The self-dual bivectors.
  const Riemann::Bivector V = Riemann::wedge(l, m), U = Riemann::wedge(m_bar, n);
  const Riemann::Bivector screen = Riemann::wedge(m_bar, m);
  Riemann::Bivector W = Riemann::wedge(l, n);
  for (int i = 0; i < 6; ++i) W[i] = Expr(0.5) * (W[i] + screen[i]);

  const Riemann riemann(scope);
  const Expr quarter = 0.25;
  if (matter == Matter::none) {
    return {quarter * riemann(V, V), quarter * riemann(V, screen), quarter * riemann(W, screen),
            quarter * riemann(screen, U), quarter * riemann(U, U)};
  }
  return {quarter * riemann(V, V), quarter * riemann(V, W),
          scope(1.0 / 12) * (riemann(V, U) + Expr(2) * riemann(W, W)), quarter * riemann(W, U),
          quarter * riemann(U, U)};
}

// Psi<k> has spin weight 2 - k, and peels if it falls off like R^(k - 5).
template <int k, Matter matter = Matter::any>
  requires(0 <= k && k <= 4)
inline constexpr auto Psi =
    term<2 - k>([](Scope& scope) { return weyl_scalars(scope, matter)[k]; });

}  // namespace einstein
}  // namespace scriplus
