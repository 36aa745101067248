// The connection and the reduced Ricci tensor of a metric in null form. Components are taken on the
// frame of the point itself, held constant: there the metric is block diagonal, and most terms
// vanish. Derivatives are those of the flat T-R plane times the unit sphere.
#pragma once

#include "scriplus/geometry/jet.hpp"

namespace scriplus {

class Curvature {
 public:
  Four<Jet> sigma, sigmab;
  FourByFour<Jet> g;

  constexpr Curvature(const Frame& frame, const BasicMetric<Jet>& metric) : frame_(frame) {
    sigma = covector(-metric.C_plus, 1, metric.C_plus_A);
    sigmab = covector(metric.C_minus, -1, metric.C_minus_A);
    const Jet conformal = -metric.E / (metric.C_plus - metric.C_minus);
    const Jet area = metric.Rc * metric.Rc;
    const Jet K = half_trace(metric.J);
    const Jet q[] = {K + metric.J[0], metric.J[1], K - metric.J[0]};
    for (int H = 0; H < 4; ++H) {
      for (int J = 0; J <= H; ++J) {
        g[H][J] = conformal * (sigma[H] * sigmab[J] + sigmab[H] * sigma[J]);
        if (J >= 2) g[H][J] = g[H][J] + area * q[H + J - 4];
        g[J][H] = g[H][J];
      }
    }
    for (int H = 0; H < 4; ++H) {
      for (int J = 0; J < 4; ++J) {
        for (int K = 0; K <= J; ++K) {
          gamma_[H][J][K] = gamma_[H][K][J] = 0.5 * (g[H][J].d[K] + g[H][K].d[J] - g[J][K].d[H]);
        }
      }
    }
  }

  // The covector with these components on dT, dR and the dyad.
  [[nodiscard]] constexpr Four<Jet> covector(const Jet& T, const Jet& R,
                                             const std::array<Jet, 2>& A) const {
    Four<Jet> v;
    for (int H = 0; H < 4; ++H) {
      v[H] = T * frame_.T[H] + R * frame_.R[H];
      if (H >= 2) v[H] = v[H] + A[H - 2];
    }
    return v;
  }

  // Gamma_a = g^bc Gamma_abc.
  [[nodiscard]] constexpr Four<Expr> contracted_connection() const {
    Four<Expr> trace;
    for (int H = 0; H < 4; ++H) {
      for (int J = 0; J < 4; ++J) trace[H] += frame_.raise(gamma_[H][J])[J];
    }
    return trace;
  }

  // Gamma_abc v^b w^c.
  [[nodiscard]] constexpr Four<Expr> connection(const Four<Expr>& v, const Four<Expr>& w) const {
    Four<Expr> result;
    for (int H = 0; H < 4; ++H) {
      for (int J = 0; J < 4; ++J) {
        if (!v[J].is_zero()) result[H] += v[J] * Frame::contract(gamma_[H][J], w);
      }
    }
    return result;
  }

  // g_ab v^b.
  [[nodiscard]] constexpr Four<Expr> lower(const Four<Expr>& v) const {
    Four<Expr> result;
    for (int H = 0; H < 4; ++H) {
      for (int J = 0; J < 4; ++J) result[H] += g[H][J].value * v[J];
    }
    return result;
  }

  // R_ab - nabla_(a Z_b) with Z_a = Gamma_a + F_a. Its only second derivatives are boxes.
  [[nodiscard]] constexpr FourByFour<Expr> reduced_ricci(const Four<Jet>& F) const {
    // g^ce g^df (d_d g_ae d_f g_bc - Gamma_acd Gamma_bef) is a sum of two squares, in the parts of
    // d_d g_ae that are symmetric and antisymmetric in d and e; `partner` is what d_d g_ae meets.
    Four<FourByFour<Expr>> partner;
    for (int H = 0; H < 4; ++H) {
      FourByFour<Expr> gradient;
      for (int K = 0; K < 4; ++K) gradient[K] = g[H][K].d;
      partner[H] = raise_both(gradient);
    }
    const Four<Expr> F_up = frame_.raise({F[0].value, F[1].value, F[2].value, F[3].value});
    const Four<Expr> sphere[] = {lower(frame_.d_angle(0)), lower(frame_.d_angle(1))};
    const auto sphere_curvature = [&](int H, int J) {
      if (J < 2) return Expr();
      return sphere[J - 2][H] * frame_.s[3 - J][3 - J] - sphere[3 - J][H] * frame_.s[0][1];
    };

    FourByFour<Expr> ricci;
    for (int H = 0; H < 4; ++H) {
      const FourByFour<Expr> gamma_up = raise_both(gamma_[H]);
      for (int J = 0; J <= H; ++J) {
        Expr sum = 0.5 * (sphere_curvature(H, J) + sphere_curvature(J, H) - F[H].d[J] - F[J].d[H] -
                          g[H][J].box);
        for (int K = 0; K < 4; ++K) {
          sum += gamma_[K][H][J] * F_up[K] + Frame::contract(partner[H][K], g[J][K].d) -
                 Frame::contract(gamma_up[K], gamma_[J][K]);
        }
        ricci[H][J] = ricci[J][H] = sum;
      }
    }
    return ricci;
  }

 private:
  [[nodiscard]] constexpr FourByFour<Expr> raise_both(FourByFour<Expr> tensor) const {
    for (auto& row : tensor) row = frame_.raise(row);
    for (int L = 0; L < 4; ++L) {
      const Four<Expr> column =
          frame_.raise({tensor[0][L], tensor[1][L], tensor[2][L], tensor[3][L]});
      for (int K = 0; K < 4; ++K) tensor[K][L] = column[K];
    }
    return tensor;
  }

  const Frame& frame_;
  Four<FourByFour<Expr>> gamma_;
};

}  // namespace scriplus
