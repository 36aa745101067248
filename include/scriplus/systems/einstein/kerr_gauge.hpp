// The settling gauge about a Kerr black hole of mass 1. The fields are deviations from Kerr, which
// is stationary in it; see docs/kerr.md.
#pragma once

#include "scriplus/equations/kerr.hpp"
#include "scriplus/systems/einstein/gauges.hpp"

namespace scriplus {
namespace einstein {

// a / M of the background. A positive one turns about +z.
inline constexpr Parameter kerr_spin{"spin", 0.5};

// b / M of its coordinates, and what is added to the strength, 1, of the damping of gauge modes.
inline constexpr Parameter kerr_blend{"blend", BlendedKerr{}.blend.value()};
inline constexpr Parameter extra_kerr_damping{"extra_damping", 3};

}  // namespace einstein

namespace detail::about_kerr {

using namespace einstein;

// `Choice` has `blend` and `extra_damping` as static members.
template <class Choice>
struct GaugeAboutKerr {
  template <class Lift>
  static constexpr auto metric(Scope& scope, Lift lift) {
    const auto R = lift(scope.radius());
    if constexpr (std::same_as<decltype(R), const Jet>) {
      return assemble(R, jets(scope));
    } else {
      return assemble(
          R, variables(scope, [&](const Expr& kerr, const Expr& u) { return lift(kerr + u); }));
    }
  }

  // The source of the settling gauge, less the gauge constraint that Kerr has with that source.
  static constexpr GaugeSource source(Scope& scope, const BasicMetric<Jet>& g) {
    const BasicMetric<Jet> v = jets(scope);
    GaugeSource F = cartesian_source(g, v.C_plus_A, v.C_minus_A, scope.jet(scope(F1)));
    Position position(scope);
    const auto jet = [&](const Expr& x) { return position.first_jet(scope.frame(), x); };

    // That constraint is held fixed on dT, dR and the dyad, and not on the moving frame.
    const Four<Expr> Z = constraint_of_kerr(scope, position);
    F.add(g, {-jet(Z[0]), -jet(Z[1]), -jet(Z[2]), -jet(Z[3])});

    // Near a fast hole, truncation would turn weakly damped gauge modes of high m into growing
    // ones.
    const Expr strength = 1 + scope(Choice::extra_damping);
    const Expr damping = strength * scope(kerr_spin) * scope(kerr_spin) / scope.radius();
    F.sigma = F.sigma + jet(4 * damping / scope.radius()) * scope.jet(scope(E));
    for (int A = 0; A < 2; ++A) F.A[A] = F.A[A] - jet(damping) * scope.jet(scope(C_minus_A)[A]);
    return F;
  }

  static constexpr auto driver() { return SettlingGauge::driver(); }
  static constexpr auto declare(AnyField auto field, const auto& equation) {
    return SettlingGauge::declare(field, equation);
  }

 private:
  static constexpr Metric background(Scope& scope) {
    return BlendedKerr{M, kerr_spin, Choice::blend}(scope);
  }

  // The members of the metric, but with Rc over R, and C+_A and C-_A over Rc. `sum` makes each from
  // its value on Kerr and its field.
  template <class Sum>
  static constexpr BasicMetric<std::invoke_result_t<Sum, Expr, Expr>> variables(Scope& scope,
                                                                                Sum sum) {
    const Metric kerr = background(scope);
    const auto pair = [&](const std::array<Expr, 2>& x, const Expr& scale, const Complex& u) {
      return std::array{sum(x[0] / scale, u.re), sum(x[1] / scale, u.im)};
    };
    return {.Rc = sum(kerr.Rc / scope.radius(), scope(rho)),
            .C_plus = sum(kerr.C_plus, scope(C_plus)),
            .C_minus = sum(kerr.C_minus, scope(C_minus)),
            .E = sum(kerr.E, scope(E)),
            .C_plus_A = pair(kerr.C_plus_A, kerr.Rc, scope(C_plus_A)),
            .C_minus_A = pair(kerr.C_minus_A, kerr.Rc, scope(C_minus_A)),
            .J = pair(kerr.J, 1, scope(J))};
  }

  template <class T>
  static constexpr BasicMetric<T> assemble(const T& R, BasicMetric<T> g) {
    g.Rc = R * g.Rc;
    for (int A = 0; A < 2; ++A) {
      g.C_plus_A[A] = g.Rc * g.C_plus_A[A];
      g.C_minus_A[A] = g.Rc * g.C_minus_A[A];
    }
    return g;
  }

  static constexpr BasicMetric<Jet> jets(Scope& scope) {
    Position position(scope);
    const Frame& frame = scope.frame();
    // The gradients come first. The box of a field makes the scope differentiate the metric, and of
    // two equal expressions the earlier is kept: this one, with Kerr's part outside the kernel.
    assemble(position.jet(frame, scope.radius()),
             variables(scope, [&](const Expr& kerr, const Expr& u) {
               Jet field(u);
               field.d = scope.gradient(u), field.frame = &frame;
               return position.first_jet(frame, kerr) + field;
             }));
    return variables(scope, [&](const Expr& kerr, const Expr& u) {
      return position.jet(frame, kerr) + scope.jet(u);
    });
  }

  // On dT, dR and the dyad.
  static constexpr Four<Expr> constraint_of_kerr(Scope& scope, Position& position) {
    const Frame frame(background(scope));
    const BasicMetric<Jet> v = variables(
        scope, [&](const Expr& kerr, const Expr&) { return position.first_jet(frame, kerr); });
    const BasicMetric<Jet> g = assemble(position.jet(frame, scope.radius()), v);
    const Four<Expr> gamma = Curvature(frame, g).contracted_connection();
    const GaugeSource F = cartesian_source(g, v.C_plus_A, v.C_minus_A, 0);
    const Four<Expr> Z{gamma[0] + g.E.value * F.sigma.value, gamma[1] + g.E.value * F.sigmab.value,
                       gamma[2] + F.A[0].value, gamma[3] + F.A[1].value};
    return {Frame::contract(frame.d_T(), Z), Frame::contract(frame.d_R(), Z),
            Frame::contract(frame.d_angle(0), Z), Frame::contract(frame.d_angle(1), Z)};
  }
};

}  // namespace detail::about_kerr

namespace einstein {

// For spins up to 0.99, with the parameters "spin", "blend" and "extra_damping".
struct BlendedKerrGauge : detail::about_kerr::GaugeAboutKerr<BlendedKerrGauge> {
  static constexpr Parameter blend = kerr_blend, extra_damping = extra_kerr_damping;
};

// In oblate spheroidal coordinates, for spins up to 0.9, with the parameter "spin".
struct KerrGauge : detail::about_kerr::GaugeAboutKerr<KerrGauge> {
  static constexpr Parameter blend = 0, extra_damping = 0;
};

}  // namespace einstein
}  // namespace scriplus
