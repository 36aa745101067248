// Gauges. Each gives the metric in terms of the fields, the source F_a of Z_a = Gamma_a + F_a, the
// equation of the driver, and the kind that C-, C-_A and E then have.
#pragma once

#include "scriplus/equations/equation.hpp"
#include "scriplus/systems/einstein/fields.hpp"
#include "scriplus/systems/einstein/stress.hpp"

namespace scriplus::einstein {

// F_a = -(E / tau) (sigmab F.sigma + sigma F.sigmab)_a + F.A e^A_a.
struct GaugeSource {
  Jet sigma, sigmab;
  std::array<Jet, 2> A;

  [[nodiscard]] constexpr Four<Jet> on_frame(const BasicMetric<Jet>& g, const Four<Jet>& sigma_a,
                                             const Four<Jet>& sigmab_a) const {
    const Jet conformal = -g.E / (g.C_plus - g.C_minus);
    const Jet of_sigma = conformal * sigmab;
    const Jet of_sigmab = conformal * sigma;
    Four<Jet> F;
    for (int H = 0; H < 4; ++H) {
      F[H] = of_sigma * sigma_a[H] + of_sigmab * sigmab_a[H];
      if (H >= 2) F[H] = F[H] + A[H - 2];
    }
    return F;
  }

  // Adds the covector that has these components on dT, dR and the dyad.
  constexpr void add(const BasicMetric<Jet>& g, const Four<Jet>& v) {
    const Jet along_psi = v[0] + g.C_plus * v[1], along_psib = v[0] + g.C_minus * v[1];
    sigma = sigma + along_psi / g.E;
    sigmab = sigmab + along_psib / g.E;
    for (int B = 0; B < 2; ++B) {
      A[B] = A[B] + v[2 + B] +
             (g.C_minus_A[B] * along_psi + g.C_plus_A[B] * along_psib) / (g.C_plus - g.C_minus);
    }
  }
};

template <class T>
concept Gauge = requires(const T& gauge, Scope& scope, const BasicMetric<Jet>& g) {
  { gauge.source(scope, g) } -> std::same_as<GaugeSource>;
  { metric_jets(scope, gauge) } -> std::same_as<BasicMetric<Jet>>;
  gauge.driver();
  gauge.declare(E, E == 0);
};

// The source that makes Cartesian coordinates harmonic far away, keeps Schwarzschild static, and
// holds the driver. `plus` and `minus` are C+_A / Rc and C-_A / Rc. The coordinates are harmonic
// everywhere if `stretch` is Rc / R, and there is neither a mass nor a driver.
constexpr GaugeSource cartesian_source(const BasicMetric<Jet>& g, const std::array<Jet, 2>& plus,
                                       const std::array<Jet, 2>& minus, const Jet& driver,
                                       const Jet& mass = M, const Jet& stretch = 1) {
  const Jet K = half_trace(g.J);
  const Jet inverse_radius = 1 / g.Rc;
  const Jet trace = 2 * K / stretch;
  GaugeSource F{trace / (g.Rc + 2 * mass), (driver - trace) * inverse_radius, {}};
  const Jet scale = -2 * stretch / (g.C_plus - g.C_minus);
  for (int A = 0; A < 2; ++A) F.A[A] = scale * (plus[A] * g.C_minus + minus[A] * g.C_plus);
  const Jet up[] = {(K - g.J[0]) * F.A[0] - g.J[1] * F.A[1],
                    (K + g.J[0]) * F.A[1] - g.J[1] * F.A[0]};
  F.sigma = F.sigma + (plus[0] * up[0] + plus[1] * up[1]) * inverse_radius;
  F.sigmab = F.sigmab + (minus[0] * up[0] + minus[1] * up[1]) * inverse_radius;
  return F;
}

// The same for fields that are deviations from Schwarzschild.
constexpr GaugeSource cartesian_source(Scope& scope, const BasicMetric<Jet>& g) {
  const auto jets = [&](const Complex& v) { return std::array{scope.jet(v.re), scope.jet(v.im)}; };
  return cartesian_source(g, jets(scope(C_plus_A)), jets(scope(C_minus_A)), scope.jet(scope(F1)));
}

// The default. It comes to rest after a burst, since C-, C-_A and E may keep terms in 1/R.
struct SettlingGauge : OnSchwarzschild {
  static constexpr GaugeSource source(Scope& scope, const BasicMetric<Jet>& g) {
    return cartesian_source(scope, g);
  }
  // It must record all the energy that leaves, or the checks find a slow source in C-.
  static constexpr auto driver() {
    return ordinary(F1, -R * (dot(d_T(J), d_T(J)) + 16 * std::numbers::pi * matter_flux));
  }
  static constexpr auto declare(AnyField auto field, const auto& equation) {
    return good(field, equation);
  }
};

// The paper's, corrected. Its three terms in p make C-, C-_A and E ugly.
struct PaperGauge : OnSchwarzschild {
  Parameter p_E = p, p_C = p, p_A = p;
  Parameter strength = 1;  // of the driver's source; only 1 leaves C- without radiation

  [[nodiscard]] constexpr GaugeSource source(Scope& scope, const BasicMetric<Jet>& g) const {
    GaugeSource F = cartesian_source(scope, g);
    F.sigma = F.sigma + 2 * scope(p_E) * scope.jet(scope(E)) / g.Rc;
    F.sigmab = F.sigmab - scope(p_C) * scope.jet(scope(C_minus)) / g.Rc;
    for (int A = 0; A < 2; ++A) F.A[A] = F.A[A] - scope(p_A) * scope.jet(scope(C_minus_A)[A]);
    return F;
  }

  [[nodiscard]] constexpr auto driver() const {
    const auto drift = term([*this](Scope& scope) {  // F^a d_a F1
      const BasicMetric<Jet> g = metric_jets(scope, *this);
      const GaugeSource F = source(scope, g);
      const Frame& frame = scope.frame();
      const Expr sigma = g.E.value * F.sigma.value;
      const Expr sigmab = g.E.value * F.sigmab.value;
      return frame.dot({sigma, sigmab, F.A[0].value, F.A[1].value}, scope.gradient(scope(F1)));
    });
    const auto rate = term([](Scope& scope) { return scope(p) / scope.frame().m; });
    const auto news =
        0.5 * strength * (dot(psib(J), psib(J)) + 64 * std::numbers::pi * matter_flux);
    return scriplus::driver(F1, p, p * news,
                            reduced_box(F1) + drift == rate * (psib(Rc * F1) / (Rc * Rc) + news));
  }

  static constexpr auto declare(AnyField auto field, const auto& equation) {
    return ugly(field, p, equation);
  }
};

}  // namespace scriplus::einstein
