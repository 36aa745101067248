// A boosted black hole off the centre of the chart: time-dependent, and with no symmetry about that
// centre. The gauge gains the source that this chart needs, and the equations must then hold.
#include <doctest/doctest.h>

#include <memory>
#include <random>

#include "larger.hpp"
#include "scriplus/symbolic/numbers.hpp"
#include "scriplus/systems/einstein/equations.hpp"

namespace exact_solution_tests {
namespace {

using namespace scriplus;
using detail::Sort;
using detail::Symbol;
using detail::Wide;

// A function to second order in T, R and two normal coordinates of the sphere.
struct Taylor {
  long double value = 0, d[4]{}, dd[4][4]{};

  Taylor(long double constant = 0) : value(constant) {}
  static Taylor coordinate(int a, long double at) {
    Taylor x(at);
    x.d[a] = 1;
    return x;
  }
  [[nodiscard]] Taylor power(long double n) const {
    Taylor f(std::pow(value, n));
    for (int a = 0; a < 4; ++a) {
      f.d[a] = n * f.value / value * d[a];
      for (int b = 0; b < 4; ++b) {
        f.dd[a][b] = n * f.value / value * (dd[a][b] + (n - 1) * d[a] * d[b] / value);
      }
    }
    return f;
  }
  friend Taylor operator+(Taylor x, const Taylor& y) {
    x.value += y.value;
    for (int a = 0; a < 4; ++a) {
      x.d[a] += y.d[a];
      for (int b = 0; b < 4; ++b) x.dd[a][b] += y.dd[a][b];
    }
    return x;
  }
  friend Taylor operator*(const Taylor& x, const Taylor& y) {
    Taylor f(x.value * y.value);
    for (int a = 0; a < 4; ++a) {
      f.d[a] = x.d[a] * y.value + x.value * y.d[a];
      for (int b = 0; b < 4; ++b) {
        f.dd[a][b] =
            x.dd[a][b] * y.value + x.d[a] * y.d[b] + x.d[b] * y.d[a] + x.value * y.dd[a][b];
      }
    }
    return f;
  }
  friend Taylor operator-(const Taylor& x, const Taylor& y) { return x + -1 * y; }
  friend Taylor operator/(const Taylor& x, const Taylor& y) { return x * y.power(-1); }
};

using Vector = std::array<Taylor, 4>;

Taylor minkowski(const Vector& v, const Vector& w) {
  return v[1] * w[1] + v[2] * w[2] + v[3] * w[3] - v[0] * w[0];
}

// The eleven fields of a Kerr-Schild hole of mass 0.8 with this velocity and place, near the north
// pole.
std::array<Taylor, 11> exact_fields(double radius, std::array<double, 3> v,
                                    std::array<double, 3> centre) {
  const Taylor T = Taylor::coordinate(0, 0), R = Taylor::coordinate(1, radius);
  const Taylor a = Taylor::coordinate(2, 0), b = Taylor::coordinate(3, 0);
  const Vector n{0, a, b, 1 - 0.5 * (a * a + b * b)};
  const Vector basis[] = {{1, 0, 0, 0},
                          n,
                          {0, R * (1 - 0.5 * a * a), -0.5 * R * a * b, -1 * R * a},
                          {0, -0.5 * R * a * b, R * (1 - 0.5 * b * b), -1 * R * b}};
  const Taylor gamma =
      (1 - Taylor(v[0]) * v[0] - Taylor(v[1]) * v[1] - Taylor(v[2]) * v[2]).power(-0.5);
  const Vector u{gamma, gamma * v[0], gamma * v[1], gamma * v[2]};
  Vector apart{T, R * n[1] - centre[0], R * n[2] - centre[1], R * n[3] - centre[2]};
  const Taylor along = minkowski(apart, u);
  for (int i = 0; i < 4; ++i) apart[i] = apart[i] + along * u[i];
  const Taylor r = minkowski(apart, apart).power(0.5);
  const auto l = [&](int i) { return minkowski(apart, basis[i]) / r - minkowski(u, basis[i]); };
  const auto g = [&](int i, int j) {
    return minkowski(basis[i], basis[j]) + 1.6 * l(i) * l(j) / r;
  };

  const Taylor E = (g(0, 1) * g(0, 1) - g(0, 0) * g(1, 1)).power(0.5);
  const Taylor plus = (E - g(0, 1)) / g(1, 1), minus = -1 * (E + g(0, 1)) / g(1, 1);
  const auto shift = [&](const Taylor& speed, int A) { return (g(0, A) + speed * g(1, A)) / E; };
  const auto h = [&](int A, int B) {
    return g(A, B) + E / (plus - minus) *
                         (shift(plus, A) * shift(minus, B) + shift(minus, A) * shift(plus, B));
  };
  const Taylor Rc = (h(2, 2) * h(3, 3) - h(2, 3) * h(2, 3)).power(0.25);
  return {plus - (R - 2) / (R + 2),
          minus + 1,
          E - 1,
          Rc / R - 1,
          0.1 * (T + a * R) / R,
          shift(plus, 2) / Rc,
          shift(plus, 3) / Rc,
          shift(minus, 2) / Rc,
          shift(minus, 3) / Rc,
          0.5 * (h(2, 2) - h(3, 3)) / (Rc * Rc),
          h(2, 3) / (Rc * Rc)};
}

constexpr Field<"H_sigma"> H_sigma;
constexpr Field<"H_sigmab"> H_sigmab;
constexpr Field<"H_A", 1> H_A;

template <einstein::Gauge Base>
struct WithFreeSource : Base {
  einstein::GaugeSource source(Scope& scope, const BasicMetric<Jet>& g) const {
    einstein::GaugeSource F = Base::source(scope, g);
    F.sigma = F.sigma + scope.jet(scope(H_sigma));
    F.sigmab = F.sigmab + scope.jet(scope(H_sigmab));
    for (int A = 0; A < 2; ++A) F.A[A] = F.A[A] + scope.jet(scope(H_A)[A]);
    return F;
  }
};

// The largest difference between the box of a metric field and its source, over the largest box.
double residual(detail::Traced& system, const std::array<Taylor, 11>& exact, double radius,
                bool adapt_gauge) {
  Scope scope(system);
  Wide symbols[3][15][16]{};  // fields, their first and their second derivatives
  const auto values = [&](const std::vector<Expr>& expressions) {
    return detail::WideEvaluator(system.graph, expressions)([&](Symbol s) -> Wide {
      if (s.sort == Sort::parameter) return system.parameters[s.index].value;
      if (s.sort == Sort::radius) return radius;
      return symbols[static_cast<int>(s.sort) - static_cast<int>(Sort::field)][s.index][s.slot];
    });
  };
  for (int c = 0; c < 11; ++c) symbols[0][c][0] = exact[c].value;
  const Frame& frame = scope.frame();
  std::vector<Wide> e[4];
  for (int I = 0; I < 4; ++I)
    e[I] = values({frame.T[I], frame.R[I], I == 2 ? 1.0 : 0.0, I == 3 ? 1.0 : 0.0});
  const std::vector<Wide> inverse = values({frame.m, frame.s[0][0], frame.s[0][1], frame.s[1][1]});
  for (int c = 0; c < 11; ++c) {
    Wide* hessian = symbols[2][c];
    for (int k = 0; k < 16; ++k) {
      symbols[1][c][k / 4] += e[k / 4][k % 4] * exact[c].d[k % 4];
      for (int i = 0; i < 16; ++i)
        hessian[k] += e[k / 4][i / 4] * e[k % 4][i % 4] * exact[c].dd[i / 4][i % 4];
    }
    hessian[detail::box_slot] = inverse[1] * hessian[10] + 2 * inverse[2] * hessian[11] +
                                inverse[3] * hessian[15] - hessian[1] / inverse[0];
  }

  // The free source cancels Z and its first derivatives.
  std::vector<Expr> violation;
  const Expr& E = scope.metric().E;
  for (const Expr& Z : {scope(einstein::Z_psi) / E, scope(einstein::Z_psib) / E,
                        scope(einstein::Z_A).re, scope(einstein::Z_A).im}) {
    violation.push_back(Z);
    for (const Expr& derivative : scope.gradient(Z)) violation.push_back(derivative);
  }
  const std::vector<Wide> Z = values(violation);
  for (int k = 0; k < 20 && adapt_gauge; ++k) {
    (k % 5 == 0 ? symbols[0][11 + k / 5][0] : symbols[1][11 + k / 5][k % 5 - 1]) = -Z[k];
  }

  double worst = 0, size = 0;
  for (int c = 0; c < 11; ++c) {
    if (c == 4) continue;  // the driver is arbitrary here
    const Wide box = symbols[2][c][detail::box_slot];
    const Wide source = values({Expr(system.graph, system.source[c])})[0];
    worst = testing::larger(worst, std::abs(static_cast<double>(box - source)));
    size = testing::larger(size, std::abs(static_cast<double>(box)));
  }
  return worst / size;
}

}  // namespace

TEST_CASE_TEMPLATE("a moving black hole solves the equations to round-off", Gauge,
                   einstein::SettlingGauge, einstein::PaperGauge) {
  const auto system = std::make_unique<System>(
      einstein::equations(WithFreeSource<Gauge>{}, einstein::UglyAddition{}, einstein::slices,
                          good(H_sigma), good(H_sigmab), good(H_A)));
  REQUIRE(system->detail.fault.view() == "");
  std::mt19937 random(7);
  std::uniform_real_distribution<double> small(-0.3, 0.3);
  for (const double radius : {1.5, 2.0, 3.0, 10.0, 100.0}) {
    const auto draw = [&] { return std::array{small(random), small(random), small(random)}; };
    const auto velocity = draw();
    const auto exact = exact_fields(radius, velocity, draw());
    CAPTURE(radius);
    CHECK(residual(system->detail, exact, radius, true) < 1e-13);
    CHECK(residual(system->detail, exact, radius, false) > 1e-2);
  }
}

}  // namespace exact_solution_tests
