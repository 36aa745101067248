// Einstein's equations for a layer: a host's generalized harmonic gauge and slices out to
// R = edge, which blend into the settling gauge on hyperboloids beyond it. See docs/layer.md.
#pragma once

#include "scriplus/equations/given.hpp"
#include "scriplus/systems/einstein/blending.hpp"
#include "scriplus/systems/einstein/layer/host_point.hpp"

namespace scriplus {
namespace detail::layer {

// The host's share of the gauge outside the edge, from omega = edge / R. It falls from 1 to
// O(omega^4), and its first three derivatives vanish at the edge.
template <class T>
constexpr T host_share(const T& omega) {
  return (omega * omega) * (omega * omega) * (35 - omega * (84 - omega * (70 - 20 * omega)));
}

// A run sets these from its host. The last is one over the width.
inline constexpr Parameter edge{"edge", 10};
inline constexpr Parameter lapse_damping{"host_lapse", 0}, shift_damping{"host_shift", 0};
inline constexpr Parameter exponent{"host_exponent", 0}, narrowness{"host_narrowness", 0};

// The part of the source that is a function of position, on dT, dR and the dyad, and those of its
// derivatives that the equations hold: d_R H_T, d_R H_R, D_A H_T, d_R H_A + D_A H_R, eth H_A and
// the divergence of H_A.
inline constexpr notation::Prescribed<"H_T", 0, 4> H_T;
inline constexpr notation::Prescribed<"H_R", 0, 4> H_R;
inline constexpr notation::Prescribed<"H_A", 1, 2> H_A;
inline constexpr notation::Prescribed<"H_TR", 0, 5> H_TR;
inline constexpr notation::Prescribed<"H_RR", 0, 5> H_RR;
inline constexpr notation::Prescribed<"H_TA", 1, 4> H_TA;
inline constexpr notation::Prescribed<"H_RA", 1, 3> H_RA;
inline constexpr notation::Prescribed<"H_AB", 2, 2> H_AB;
inline constexpr notation::Prescribed<"H_AA", 0, 2> H_AA;

// Only the symmetric part of its gradient is right, and no other is used.
constexpr Four<Jet> fixed_source(Scope& scope) {
  const auto jet = [&](const Expr& value, const Expr& d_R, const Complex& D) {
    Jet result(value);
    result.frame = &scope.frame();
    for (int H = 0; H < 4; ++H)
      result.d[H] = scope.frame().R[H] * d_R + (H < 2 ? Expr() : D[H - 2]);
    return result;
  };
  const Complex along = scope(H_A), slope = scope(H_RA), shear = 0.5 * scope(H_AB);
  const Expr swelling = 0.5 * scope(H_AA);
  return {jet(scope(H_T), scope(H_TR), scope(H_TA)), jet(scope(H_R), scope(H_RR), {}),
          jet(along.re, slope.re, {swelling + shear.re, shear.im}),
          jet(along.im, slope.im, {shear.im, swelling - shear.re})};
}

constexpr Expr beyond_edge(Scope& scope) { return step(1 - scope(edge) / scope.radius()); }
constexpr Expr our_share(Scope& scope) {
  return beyond_edge(scope) * (1 - host_share(scope(edge) / scope.radius()));
}

// The damped source's Gaussian. Beyond the edge its radius stays bounded, which keeps it analytic
// at scri.
constexpr Expr damping_weight(Scope& scope) {
  const Expr y = 1 - scope(edge) / scope.radius(), beyond = beyond_edge(scope);
  const Expr radius = beyond * scope(edge) * (1 + y) * (1 + y * y) + (1 - beyond) * scope.radius();
  return (1 - our_share(scope)) * exp(-(scope(narrowness) * radius) * (scope(narrowness) * radius));
}

}  // namespace detail::layer

namespace einstein::layer {

// In units of the mass. A run sets each from its host's radius, unless its settings name it.
inline constexpr Parameter thickness{"thickness", 6};  // light crosses the layer in about this time
inline constexpr Parameter gauge_damping{"kappa", 1};  // of Z_a, near the host

inline constexpr Layer slices{
    .edge = detail::layer::edge, .thickness = thickness, .mass = M, .core = 0, .smooth = false};

struct BlendedGauge : SettlingGauge {
  static constexpr GaugeSource source(Scope& scope, const BasicMetric<Jet>& g) {
    using namespace detail::layer;
    const auto jets = [&](const Complex& v) {
      return std::array{scope.jet(v.re), scope.jet(v.im)};
    };
    const std::array<Jet, 2> plus = jets(scope(C_plus_A)), minus = jets(scope(C_minus_A));
    const Jet s = scope.jet(our_share(scope)), swelling = scope.jet(scope(rho));
    GaugeSource F =
        cartesian_source(g, plus, minus, s * scope.jet(scope(F1)), s * M, 1 + (1 - s) * swelling);

    const Jet ratio = detail::TimeSlices(g, plus, minus, swelling).volume_over_lapse;
    const Expr inverse = 1 / ratio.value;
    const Jet L = ratio.composed(log(ratio.value), inverse, -(inverse * inverse));
    const Expr second = step(scope(exponent) - 1), fourth = step(scope(exponent) - 3);
    const Jet strength = scope.jet(damping_weight(scope)) *
                         ((1 - second) + L * L * ((second - fourth) + fourth * (L * L)));
    const DampedSource<Jet> damped(strength * scope(lapse_damping), strength * scope(shift_damping),
                                   L, (1 + swelling) * sqrt(g.E / ratio));
    F.sigma = F.sigma - damped.on_metric * g.C_plus;
    F.sigmab = F.sigmab + damped.on_metric * g.C_minus;

    Four<Jet> H = fixed_source(scope);
    H[0] = H[0] + damped.on_dT;
    F.add(g, H);
    return F;
  }

  static constexpr auto driver() { return detail::blended_driver(term(detail::layer::our_share)); }
};

struct BlendedAddition {
  constexpr FourByFour<Expr> operator()(Scope& scope, const Curvature& geometry,
                                        const Four<Expr>& Z) const {
    return detail::blended_addition(scope, geometry, Z, detail::layer::our_share(scope),
                                    gauge_damping);
  }
};

// Traced only where it is named.
template <Gauge G = BlendedGauge>
inline constexpr System vacuum = equations(G{}, BlendedAddition{}, slices);

}  // namespace einstein::layer
}  // namespace scriplus
