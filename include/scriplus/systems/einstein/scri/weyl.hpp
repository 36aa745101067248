// The Weyl scalars of a system's metric, as expressions for a run to evaluate. Their conventions
// are in docs/waveforms.md.
#pragma once

#include "scriplus/equations/operators.hpp"
#include "scriplus/geometry/curvature.hpp"
#include "scriplus/systems/einstein/stress.hpp"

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

// The null vector l is along psi and n is along psib; far away they
// tend to (d_T +- d_R) / sqrt 2, and m to (theta-hat + i phi-hat) / sqrt 2.
class NullTetrad {
 public:
  explicit NullTetrad(Scope& scope) : twelfth_(scope(1.0 / 12)) {
    const Metric& g = scope.metric();
    const Expr K = half_trace(g.J);
    const Complex shear{g.J[0], g.J[1]};
    // These are sqrt 2 times the tetrad. The dyad is turned by the symmetric square root of q
    // alone.
    l_ = {Complex{1 / scope.frame().m}, {}, {}, {}};
    n_ = {Complex{}, {1}, {}, {}};
    const Expr scale = 1 / (g.Rc * sqrt(2 * (K + 1)));
    m_ = {Complex{},
          {},
          scale * (Complex{K + 1} - shear),
          scale * (Complex{K + 1} + shear).times_i()};
    m_bar_ = {Complex{}, {}, m_[2].conjugate(), m_[3].conjugate()};
    V_ = Riemann::wedge(l_, m_), U_ = Riemann::wedge(m_bar_, n_);
    screen_ = Riemann::wedge(m_bar_, m_), W_ = Riemann::wedge(l_, n_);
    for (int i = 0; i < 6; ++i) W_[i] = Expr(0.5) * (W_[i] + screen_[i]);
  }

  // Psi0 to Psi4, from the self-dual bivectors U, V and W alone, which see no Ricci tensor.
  [[nodiscard]] std::array<Complex, 5> weyl(const Riemann& riemann) const {
    const Expr quarter = 0.25;
    return {quarter * riemann(V_, V_), quarter * riemann(V_, W_),
            twelfth_ * (riemann(V_, U_) + Expr(2) * riemann(W_, W_)), quarter * riemann(W_, U_),
            quarter * riemann(U_, U_)};
  }

  // What the equations of Gauss, Codazzi and Ricci give for the sphere: the Weyl scalars plus
  // `ricci_parts`. Bondi's charges are made of these, with or without matter.
  [[nodiscard]] std::array<Complex, 5> of_sphere(const Riemann& riemann) const {
    const Expr quarter = 0.25;
    return {quarter * riemann(V_, V_), quarter * riemann(V_, screen_),
            quarter * riemann(W_, screen_), quarter * riemann(screen_, U_),
            quarter * riemann(U_, U_)};
  }

  [[nodiscard]] std::array<Complex, 5> ricci_parts(const FourByFour<Expr>& ricci) const {
    const auto on = [&](const Riemann::Vector& v, const Riemann::Vector& w) {
      Complex sum;
      for (int H = 0; H < 4; ++H) {
        for (int K = 0; K < 4; ++K) sum = sum + ricci[H][K] * (v[H] * w[K]);
      }
      return sum;
    };
    const Complex gauss{twelfth_ * (on(l_, n_).re + 2 * on(m_, m_bar_).re)};
    return {Complex{}, Expr(-0.25) * on(l_, m_), -gauss, Expr(-0.25) * on(n_, m_bar_), Complex{}};
  }

 private:
  Expr twelfth_;
  Riemann::Vector l_, n_, m_, m_bar_;
  Riemann::Bivector U_, V_, W_, screen_;
};

inline std::array<Complex, 5> sphere_curvatures(Scope& scope) {
  const NullTetrad tetrad(scope);
  return tetrad.of_sphere(Riemann(scope));
}

// The part of each of those that is the stress of the system's matter.
inline std::array<Complex, 5> matter_in_curvatures(Scope& scope) {
  if (!has_matter(ScopeAccess::system(scope))) return {};
  return NullTetrad(scope).ricci_parts(ricci_of_matter(scope));
}

}  // namespace detail

namespace einstein {

// With `none`, there is no matter but that of the system's own field equations. Psi1 to Psi3 then
// need no second derivative along psib, which near scri is far more accurate.
enum class Matter { none, any };

// Psi0 to Psi4.
inline std::array<Complex, 5> weyl_scalars(Scope& scope, Matter matter) {
  if (matter == Matter::any) {
    return detail::NullTetrad(scope).weyl(detail::Riemann(scope));
  }
  std::array<Complex, 5> scalars = detail::sphere_curvatures(scope);
  const std::array<Complex, 5> of_matter = detail::matter_in_curvatures(scope);
  for (int k = 0; k < 5; ++k) scalars[k] = scalars[k] - of_matter[k];
  return scalars;
}

// Psi<k> has spin weight 2 - k, and peels if it falls off like R^(k - 5).
template <int k, Matter matter = Matter::any>
  requires(0 <= k && k <= 4)
inline constexpr auto Psi =
    term<2 - k>([](Scope& scope) { return weyl_scalars(scope, matter)[k]; });

}  // namespace einstein
}  // namespace scriplus
