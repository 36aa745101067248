// The host alone, against exact solutions.
#include "matching/host.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>
#include <random>
#include <stdexcept>
#include <vector>

#include "matching/solutions.hpp"

namespace host_tests {

using namespace matching;
using namespace solutions;
using doctest::Contains;
using std::numbers::pi;

double distance(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) largest = std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

// Classical Runge-Kutta steps, with the `exact` solution beyond the outer sphere if there is one.
std::vector<double> evolved(const CartesianHost& host, const Shell& shell, double duration,
                            const Solution& exact = {}) {
  const int steps = static_cast<int>(std::ceil(duration / host.time_step()));
  const double dt = duration / steps, R = shell.edges.back();
  constexpr double node[] = {0, 0.5, 0.5, 1, 0}, weight[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
  std::vector<double> y = host.state(), stage = y, next = y, rate = y;
  std::vector<HarmonicVariables> beyond;
  for (int step = 0; step < steps; ++step) {
    stage = next = y;
    for (int k = 0; k < 4; ++k) {
      if (exact && k != 2) {
        const auto data = exact((step + node[k]) * dt);
        beyond.clear();
        for (const auto& n : host.directions())
          beyond.push_back(data(R * n[0], R * n[1], R * n[2]));
      }
      host.rate(stage, beyond, rate);
#pragma omp simd
      for (std::size_t i = 0; i < y.size(); ++i) {
        stage[i] = y[i] + node[k + 1] * dt * rate[i];
        next[i] += weight[k] * dt * rate[i];
      }
    }
    y.swap(next);
    host.filter(y);
  }
  host.check(y);
  return y;
}

// The error of a hole that should stay as it is, after noise of some size was added to it.
double drift(const Shell& shell, const KerrSchild& hole, double duration, double noise = 0,
             bool frozen = false) {
  CartesianHost host(shell, hole.gauge(), hole);
  const auto first = host.state();
  std::mt19937 random(1);
  for (double& value : host.state()) value += noise * (static_cast<double>(random()) / 0x1p31 - 1);
  host.filter(host.state());
  const Solution exact = [&](double) { return hole; };
  return distance(evolved(host, shell, duration, frozen ? Solution() : exact), first);
}

double error_of_moving_hole(const Four<double>& velocity, int radial, int lmax, bool axisymmetric) {
  const Shell shell{
      .edges = {0.7, 1.7, 4}, .radial = radial, .lmax = lmax, .axisymmetric = axisymmetric};
  const auto exact = moving_hole(velocity);
  const CartesianHost host(shell, {}, exact(0));
  const auto last = host.sample(exact(1.5));
  REQUIRE(distance(last, host.state()) > 1);
  return distance(evolved(host, shell, 1.5, exact), last);
}

TEST_CASE("the host keeps Schwarzschild and Kerr stationary, and converges spectrally") {
  const auto error = [](double spin, int radial, int lmax) {
    return drift({.radial = radial, .lmax = lmax, .axisymmetric = true}, {.spin = spin}, 5);
  };
  CHECK(error(0, 8, 0) < 1e-3);
  CHECK(error(0, 16, 0) < 3e-8);
  CHECK(error(0, 24, 0) < 1e-11);
  CHECK(error(0.5, 10, 6) < 1e-4);
  CHECK(error(0.5, 16, 10) < 1e-6);
  CHECK(error(0.5, 24, 18) < 1e-10);
}

TEST_CASE("the host follows a hole that moves through its grid") {
  const Four<double> oblique{0, 0.012, -0.009, 0.01}, axial{0, 0, 0, 0.02};
  CHECK(error_of_moving_hole(oblique, 10, 2, false) < 1e-2);
  CHECK(error_of_moving_hole(oblique, 16, 5, false) < 4e-7);
  CHECK(error_of_moving_hole(axial, 16, 5, true) < 4e-7);
  CHECK(error_of_moving_hole(axial, 24, 8, true) < 3e-10);
}

TEST_CASE("the host hands over the Cartesian variables on its outer sphere") {
  const auto data = moving_hole({0, 0.012, -0.009, 0.01})(1);
  const CartesianHost host({.edges = {0.7, 3}, .radial = 5, .lmax = 7}, {}, data);
  const auto& values = host.on_outer_sphere(host.state());
  double error = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const auto& n = host.directions()[k];
    const auto exact = data(3 * n[0], 3 * n[1], 3 * n[2]);
    error += sum4([&](int a, int b) {
      return std::abs(values[k].g[a][b] - exact.g[a][b]) +
             std::abs(values[k].Pi[a][b] - exact.Pi[a][b]) + sum3([&](int i) {
               return std::abs(values[k].Phi[i - 1][a][b] - exact.Phi[i - 1][a][b]);
             });
    });
  }
  CHECK(error / static_cast<double>(values.size()) < 1e-11);
}

TEST_CASE("the host keeps the constraints of the damped harmonic gauge") {
  const KerrSchild hole{.spin = 0.2};
  for (const int exponent : {0, 2, 4}) {
    CAPTURE(exponent);
    HostGauge gauge = hole.gauge();
    gauge.damped = {.lapse = 0.3, .shift = 0.2, .exponent = exponent, .width = 2.5};
    const auto violation = [&](int radial, int lmax) {
      const Shell shell{
          .edges = {1.7, 4, 8, 14}, .radial = radial, .lmax = lmax, .axisymmetric = true};
      const CartesianHost host(shell, gauge, [&](double x, double y, double z) {
        return in_damped_gauge(hole(x, y, z), gauge.damped, std::hypot(x, y, z));
      });
      const auto last = evolved(host, shell, 2);
      CHECK(distance(last, host.state()) > 5e-3);
      const auto constraints = host.constraints(last);
      return std::max(constraints.gauge, constraints.three_index);
    };
    CHECK(violation(12, 4) < 2e-4);
    CHECK(violation(24, 10) < 3e-10);
  }
}

TEST_CASE("the host's constraints show a wrong gauge and a wrong Phi") {
  const KerrSchild hole;
  const Shell shell{.lmax = 2, .axisymmetric = true};
  const CartesianHost harmonic(shell, {}, hole);
  CHECK(harmonic.constraints(harmonic.state()).gauge == doctest::Approx(2 / (1.8 * 1.8)));
  const auto without_Phi = harmonic.sample([&](double x, double y, double z) {
    auto v = hole(x, y, z);
    v.Phi = {};
    return v;
  });
  CHECK(harmonic.constraints(without_Phi).three_index == doctest::Approx(2 / (1.8 * 1.8)));
}

TEST_CASE("the host's Psi4 is that of a weak quadrupole wave") {
  // The quadrupole moment is Re(Q_ij exp(-i omega t)), with Q = amplitude (x + i y) (x + i y + i
  // z).
  constexpr double amplitude = 1e-7, omega = 0.7, R = 6;
  const Complex i(0, 1);
  const Four<Complex> p{0, 1, i, 0}, q{0, 1, i, i};
  const auto wave = solution_of([&](const ComplexEvent& x) {
    const Complex r = std::sqrt(sum3([&](int j) { return x[j] * x[j]; }));
    const Complex cosine = std::cos(omega * (x[0] - r)), sine = std::sin(omega * (x[0] - r));
    Metric h{};  // trace-reversed, in the Lorenz gauge
    for (int j = 1; j < 4; ++j) {
      for (int k = 1; k < 4; ++k) {
        const Complex Q = amplitude * (p[j] * q[k] + q[j] * p[k]) / 2.0;
        const Complex I0 = Q.real() * cosine + Q.imag() * sine, I2 = -omega * omega * I0;
        const Complex I1 = omega * (Q.imag() * cosine - Q.real() * sine);
        h[j][k] = 2.0 * I2 / r;
        h[j][0] = h[0][j] -= 2.0 * x[k] * (I2 + I1 / r) / (r * r);
        h[0][0] += 2.0 * x[j] * x[k] * (I2 + 3.0 * I1 / r + 3.0 * I0 / (r * r)) / (r * r * r);
      }
    }
    const Complex trace = sum4([&](int a) { return minkowski(a, a) * h[a][a]; });
    return four([&](int a) {
      return four([&](int b) { return h[a][b] + minkowski(a, b) * (1.0 - trace / 2.0); });
    });
  });
  const CartesianHost host({.edges = {0.7, 4, R}, .radial = 14, .lmax = 3}, {}, moving_hole({})(0));
  const auto psi4 = host.psi4(host.sample(wave(0)));

  // Far away the strain is 2 mbar^i mbar^j d_t^2 I_ij / r, and Psi4 is minus its second derivative.
  const Complex z = i / (omega * R);
  const Complex near_zone = 1.0 + z * (2.0 + z * (3.0 + z * (3.0 + z * 1.5)));
  const Complex size = -amplitude * std::pow(omega, 4) * std::exp(i * omega * R) * near_zone;
  std::vector<Complex> exact(psi4.size());
  exact[6 + 2] = size * std::sqrt(16 * pi / 5);
  exact[6 + 1] = size * -i * std::sqrt(4 * pi / 5);
  for (const int m : {1, 2}) exact[6 - m] = (m == 1 ? -1.0 : 1.0) * std::conj(exact[6 + m]);
  for (std::size_t k = 0; k < psi4.size(); ++k) {
    CAPTURE(k);
    CHECK(std::abs(psi4[k] - exact[k]) < 1e-5 * std::abs(size));
  }
}

TEST_CASE("the host's Psi4 sees the tidal field of a hole that is off centre") {
  constexpr double offset = 1e-2, R = 5;
  const KerrSchild hole;
  const HostGauge gauge{
      [&](double x, double y, double z) { return hole.gauge().given(x, y, z - offset); }};
  const CartesianHost host({.edges = {1.8, 4, R}, .axisymmetric = true}, gauge,
                           [&](double x, double y, double z) { return hole(x, y, z - offset); });
  // Psi4 = -(3 M / r^3) (mbar . s)^2, where s is the unit normal of the spheres around the hole.
  const double exact =
      -1.5 * (1 + 2 / R) * offset * offset / std::pow(R, 4) * std::sqrt(32 * pi / 15);
  CHECK(std::abs(host.psi4(host.state())[6] / exact - 1.0) < 1e-4);
}

TEST_CASE("the host's step is stable") {
  for (const Shell& shell : {Shell{.edges = {1.8, 3, 4.2, 5.4, 6.6, 7.8, 9, 10.2},
                                   .radial = 8,
                                   .lmax = 1,
                                   .axisymmetric = true},
                             Shell{.edges = {1.8, 5, 8, 11, 14}, .lmax = 1, .axisymmetric = true},
                             Shell{.radial = 8, .lmax = 20, .axisymmetric = true},
                             Shell{.radial = 8, .lmax = 2, .gamma0 = 8, .gamma2 = 4}}) {
    CHECK(drift(shell, {}, 20, 1e-7, true) < 2e-3);
  }
}

TEST_CASE("the host names what is wrong") {
  const KerrSchild hole;
  const auto build = [&](const Shell& shell) { return CartesianHost(shell, hole.gauge(), hole); };
  CHECK_THROWS_WITH_AS(build({.edges = {1.8}}), Contains("two edges"), std::invalid_argument);
  CHECK_THROWS_WITH_AS(build({.edges = {1.8, 9, 5}}), Contains("increase"), std::invalid_argument);
  CHECK_THROWS_WITH_AS(build({.radial = 1}), Contains("radial"), std::invalid_argument);
  CHECK_THROWS_WITH_AS(build({.lmax = -1}), Contains("lmax"), std::invalid_argument);
  CHECK_THROWS_WITH_AS(build({.gamma2 = -1}), Contains("gamma2"), std::invalid_argument);
  CHECK_THROWS_WITH_AS(build({.edges = {2.1, 5}, .lmax = 0}), Contains("excision"),
                       std::runtime_error);

  auto host = build({.radial = 8, .lmax = 0});
  auto rate = host.state();
  CHECK_THROWS_WITH_AS(host.rate(host.state(), std::vector<HarmonicVariables>(3), rate),
                       Contains("directions"), std::invalid_argument);
  rate.pop_back();
  CHECK_THROWS_WITH_AS(host.filter(rate), Contains("values"), std::invalid_argument);
  host.state()[3] = NAN;
  CHECK_THROWS_WITH_AS(host.check(host.state()), Contains("not finite"), std::runtime_error);
  CHECK(std::isnan(host.constraints(host.state()).gauge));
}

TEST_SUITE("long") {
  TEST_CASE("noise does not grow on the host's holes") {
    for (const bool frozen : {false, true}) {
      CAPTURE(frozen);
      CHECK(drift({.edges = {1.8, 5, 11, 20}, .lmax = 3, .axisymmetric = true}, {}, 1000, 1e-7,
                  frozen) < 2e-6);
      CHECK(drift({.lmax = 10, .axisymmetric = true}, {.spin = 0.5}, 500, 1e-7, frozen) < 1e-6);
      CHECK(drift({.radial = 12, .lmax = 3}, {}, 500, 1e-5, frozen) < 1e-5);
    }
  }
}

}  // namespace host_tests
