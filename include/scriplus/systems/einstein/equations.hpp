// Einstein's vacuum equations, R_ab - nabla_(a Z_b) - W_ab = 0, written with the public builder.
#pragma once

#include "scriplus/equations/compose.hpp"
#include "scriplus/systems/einstein/gauges.hpp"
#include "scriplus/systems/einstein/slices.hpp"

namespace scriplus::einstein {

// A constraint addition gives W_ab on the frame, from Z_a on the frame.
template <class T>
concept ConstraintAddition =
    requires(const T& addition, Scope& scope, const Curvature& geometry, const Four<Expr>& Z) {
      { addition(scope, geometry, Z) } -> std::same_as<FourByFour<Expr>>;
    };

// The one that makes C+, C+_A and Rc ugly.
struct UglyAddition {
  Parameter p_C = p, p_A = p, p_R = q;

  constexpr FourByFour<Expr> operator()(Scope& scope, const Curvature& geometry,
                                        const Four<Expr>& Z) const {
    const Metric& g = scope.metric();
    FourByFour<Expr> W;
    W[0][0] = scope(p_C) / g.Rc * Z[0];
    W[1][1] = scope.derivative(1, g.Rc) / g.Rc * Z[1];
    for (int A = 2; A < 4; ++A) {
      W[0][A] = W[A][0] = scope(p_A) * g.E / g.Rc * Z[A];
      for (int B = 2; B < 4; ++B) {
        W[A][B] = 0.5 * scope(p_R) * Z[1] / (g.E * g.Rc) * geometry.g[A][B].value;
      }
    }
    return W;
  }
};

// The gauge constraint on psi, psib and D_A.
inline constexpr Quantity<"Z_psi"> Z_psi;
inline constexpr Quantity<"Z_psib"> Z_psib;
inline constexpr Quantity<"Z_A", 1> Z_A;
// Of a sphere of constant T and R: its area per solid angle, and its squared mean curvature.
inline constexpr Quantity<"area"> area;
inline constexpr Quantity<"mean_curvature^2"> squared_mean_curvature;

// The field equations on the frame: G_ab = R_ab - nabla_(a Z_b) - W_ab must vanish.
inline constexpr Quantity<"G_psi_psi"> G_psi_psi;
inline constexpr Quantity<"G_psib_psib"> G_psib_psib;
inline constexpr Quantity<"G_psi_psib"> G_psi_psib;
inline constexpr Quantity<"G_trace"> G_trace;
inline constexpr Quantity<"G_psi_A", 1> G_psi_A;
inline constexpr Quantity<"G_psib_A", 1> G_psib_A;
inline constexpr Quantity<"G_AB", 2> G_AB;

// The area density and the squared mean curvature.
constexpr std::array<Expr, 2> sphere_geometry(const Frame& frame, const Curvature& geometry) {
  const Four<Expr> d[] = {frame.d_angle(0), frame.d_angle(1)};
  const auto h = [&](int A, int B) { return Frame::contract(d[A], geometry.lower(d[B])); };
  const Expr determinant = h(0, 0) * h(1, 1) - h(0, 1) * h(0, 1);
  // The mean curvature vector is the normal part of h^AB Gamma^a_AB; dT and dR are normal.
  const Four<Expr> gamma[] = {geometry.connection(d[0], d[0]), geometry.connection(d[0], d[1]),
                              geometry.connection(d[1], d[1])};
  Four<Expr> mean;
  for (int H = 0; H < 4; ++H) {
    mean[H] =
        (h(1, 1) * gamma[0][H] - 2 * h(0, 1) * gamma[1][H] + h(0, 0) * gamma[2][H]) / determinant;
  }
  const Expr T = frame.dot(frame.T, mean), R = frame.dot(frame.R, mean);
  const Expr TT = frame.dot(frame.T, frame.T), TR = frame.dot(frame.T, frame.R),
             RR = frame.dot(frame.R, frame.R);
  return {sqrt(determinant), (RR * T * T - 2 * TR * T * R + TT * R * R) / (TT * RR - TR * TR)};
}

// The definition of all the quantities above. Matter is the part of W_ab that does not vanish with
// Z_a.
template <class G, ConstraintAddition Addition>
constexpr auto field_equations(const G& gauge, const Addition& addition) {
  const auto tensor = [gauge, addition](Scope& scope) {
    const Frame& frame = scope.frame();
    const BasicMetric<Jet> g = metric_jets(scope, gauge);
    const Curvature geometry(frame, g);
    const Four<Jet> F = gauge.source(scope, g).on_frame(g, geometry.sigma, geometry.sigmab);
    Four<Expr> Z = geometry.contracted_connection();
    for (int H = 0; H < 4; ++H) Z[H] += F[H].value;
    const FourByFour<Expr> ricci = geometry.reduced_ricci(F);
    const FourByFour<Expr> W = addition(scope, geometry, Z);
    detail::record_matter(scope, addition(scope, geometry, Four<Expr>{}));
    const auto e = [&](int H, int K) { return ricci[H][K] - W[H][K]; };
    const Expr trace =
        frame.s[0][0] * e(2, 2) + 2 * frame.s[0][1] * e(2, 3) + frame.s[1][1] * e(3, 3);
    const auto [sphere_area, mean_squared] = sphere_geometry(frame, geometry);
    return std::array<Complex, 12>{{{e(0, 0)},
                                    {e(1, 1)},
                                    {e(0, 1)},
                                    {trace},
                                    {e(0, 2), e(0, 3)},
                                    {e(1, 2), e(1, 3)},
                                    {0.5 * (e(2, 2) - e(3, 3)), e(2, 3)},
                                    {Z[0]},
                                    {Z[1]},
                                    {Z[2], Z[3]},
                                    {sphere_area},
                                    {mean_squared}}};
  };
  return define(tensor, G_psi_psi, G_psib_psib, G_psi_psib, G_trace, G_psi_A, G_psib_A, G_AB, Z_psi,
                Z_psib, Z_A, area, squared_mean_curvature);
}

// Further statements, such as the equations of matter, follow Einstein's.
template <Gauge G, ConstraintAddition Addition = UglyAddition, Map Slices = Hyperboloidal>
constexpr System equations(const G& gauge, const Addition& addition = {},
                           const Slices& map = slices, const auto&... further) {
  return compose(own_metric(gauge), map, field_equations(gauge, addition),  //
                 ugly(C_plus, p, G_psi_psi == 0).vanishing_at_scri(),       //
                 gauge.declare(C_minus, G_psib_psib == 0),                  //
                 gauge.declare(E, G_psi_psib == 0),                         //
                 ugly(rho, q, G_trace == 0),                                //
                 gauge.driver(),                                            //
                 ugly(C_plus_A, p, G_psi_A == Nothing<1>{}),                //
                 gauge.declare(C_minus_A, G_psib_A == Nothing<1>{}),        //
                 good(J, G_AB == Nothing<2>{}), further...);
}

// Traced only where it is named.
template <Gauge G = SettlingGauge, ConstraintAddition Addition = UglyAddition>
inline constexpr System vacuum = equations(G{}, Addition{});

}  // namespace scriplus::einstein
