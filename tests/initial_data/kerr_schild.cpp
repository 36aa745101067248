// Pulses on a slice of constant Kerr-Schild time, as a Cartesian code sees them.
#include <doctest/doctest.h>

#include <numbers>

#include "cartesian_slice.hpp"

namespace initial_data_test::cartesian {

using scriplus::einstein::Parity, scriplus::einstein::Pulse;

// On the axis too, and across the reach.
void check_constraints(const std::vector<Pulse>& pulses, double spin,
                       const KerrSchildPulses::Options& options = {}) {
  const KerrSchildPulses data(pulses, spin, options);
  const double amplitude = pulses[0].amplitude, inner = options.inner_radius + 0.04;
  const double round_off = 2e-16;  // of differences of Kerr itself
  for (const double radius : {inner, 2.4, 3.1, 4.0, 5.5, options.reach}) {
    for (const double theta : {0.0, 0.7, 1.5, 2.2, std::numbers::pi}) {
      CAPTURE(radius);
      CAPTURE(theta);
      const Violations violations(data, spin, on_sphere(radius, theta, radius + 3 * theta));
      CHECK(violations.einstein < options.accuracy * amplitude + round_off);
      // At the reach, the data jump to Kerr by their truncation error.
      const double mismatch = radius == options.reach ? options.accuracy / 10 : 1e-11;
      CHECK(violations.derivative < mismatch * amplitude + round_off);
      CHECK(violations.gauge < 1e-17);
    }
  }
  CHECK(data.wave_mass() != 0);
  const KerrSchildPulses kerr({}, spin, options);
  CHECK(std::abs(data(1, 1, 2.5).Pi[1][3] - kerr(1, 1, 2.5).Pi[1][3]) > amplitude / 1000);
}

TEST_CASE("Kerr-Schild pulses satisfy the constraints and Kerr's gauge") {
  SUBCASE("strong") { check_constraints({{2, 0, Parity::even, 0.3}}, 0); }
  SUBCASE("with a recoil") {
    check_constraints({{2, 0, Parity::even, 0.1}, {3, 0, Parity::even, 0.1}}, 0);
  }
  SUBCASE("odd, with spin") {
    check_constraints({{2, 0, Parity::odd, 0.05}}, -0.7, {.inner_radius = 1.65, .accuracy = 1e-9});
  }
  SUBCASE("weak") { check_constraints({{3, -2, Parity::odd, 1e-8}}, 0); }
  SUBCASE("with no symmetry") {
    check_constraints({{2, 2, Parity::even, 0.01}, {2, -1, Parity::odd, 0.01}}, 0.3,
                      {.accuracy = 1e-7});
  }
  SUBCASE("with a profile and a reach of their own") {
    const auto shell = [](long double y) { return std::exp(-std::pow(2 / y - 4, 2) / 2); };
    check_constraints({{4, 0, Parity::odd, 0.02, shell}}, 0, {.inner_radius = 2, .reach = 12});
  }
}

TEST_CASE("the check of Cartesian constraints notices a wrong gauge source") {
  const KerrSchildPulses kerr({}, 0.5);
  CHECK(Violations(kerr, 0.5, {1, 2, 1}).gauge < 1e-17);
  CHECK(Violations(kerr, -0.5, {1, 2, 1}).gauge > 1e-2);
}

TEST_CASE("Kerr-Schild pulses leave Kerr beyond their reach, and give a harmonic code's fields") {
  const double spin = 0.4;
  const KerrSchildPulses data({{2, 0, Parity::even, 0.1}}, spin, {.accuracy = 1e-9});
  for (const double radius : {3.0, 7.98, 8.0, 10.0, 1e3}) {
    const Point wide = on_sphere(radius, 1.2, 4);
    const auto x = static_cast<double>(wide[0]), y = static_cast<double>(wide[1]);
    const auto z = static_cast<double>(wide[2]);
    const auto u = data(x, y, z);
    const Metric metric = data.metric(x, y, z);
    const auto adm = scriplus::einstein::adm_at_constant_time(metric);
    const auto [l, Sigma, r] = Violations::kerr(spin, {x, y, z});
    for (int k = 0; k < 16; ++k) {
      const int a = k / 4, b = k % 4;
      const long double kerr = (a != b ? 0 : a == 0 ? -1 : 1) + 2 * r / Sigma * l[a] * l[b];
      if (radius > 7) CHECK(std::abs(metric.g[a][b] - kerr) < (radius < 8 ? 1e-13 : 1e-18));
      long double rate = -adm.lapse * u.Pi[a][b];
      for (int i = 0; i < 3; ++i) rate += adm.shift[i] * u.Phi[i][a][b];
      CHECK(std::abs(rate - (radius < 8 ? metric.dg[0][a][b] : 0)) < 1e-15);
      CHECK(u.g[a][b] == static_cast<double>(metric.g[a][b]));
    }
  }
}

TEST_CASE("a Kerr-Schild pulse is the twist that it names, and leaves the inner sphere trapped") {
  const Pulse pulse{2, 0, Parity::even, 0.3};
  const KerrSchildPulses data({pulse});
  const long double theta = 0.6, R = 3.5;
  const Point n = on_sphere(1, theta, 0), e = on_sphere(1, theta + std::numbers::pi / 2, 0);
  const auto adm =
      scriplus::einstein::adm_at_constant_time(data.metric(R * n[0], R * n[1], R * n[2]));
  Matrix gamma{{{1}}};
  for (int k = 0; k < 9; ++k) gamma[1 + k / 3][1 + k % 3] = adm.metric[k / 3][k % 3];
  const Matrix up = inverse(gamma);
  long double twist = 0, norm = 0;
  for (int k = 0; k < 9; ++k) {
    const long double s = up[1 + k / 3][1 + k % 3] * n[k % 3];
    norm += s * n[k / 3];
    for (int j = 0; j < 3; ++j) twist -= R * s * adm.curvature[k / 3][j] * e[j];
  }
  const long double expected = pulse.amplitude * std::exp(-std::pow((R - 3) * 6 / 5, 2)) *
                               scriplus::harmonic(1, 2, 0, theta, 0.0L).real();
  CHECK(std::abs(twist / std::sqrt(norm) - expected) < 1e-11);

  // The speed of outgoing light is Schwarzschild's.
  const auto edge = scriplus::einstein::adm_at_constant_time(data.metric(0, 0, 1.8L));
  CHECK(std::abs(edge.lapse / std::sqrt(edge.metric[2][2]) - edge.shift[2] + 0.2L / 3.8L) < 1e-11);
}

TEST_CASE("the mass of a weak odd Kerr-Schild pulse is the energy of its linear wave") {
  // On Schwarzschild, X = (R p' + 2 p) / 2 L, and the Hamiltonian constraint gives the mass.
  const int steps = 20000;
  const double inner = 1.7, width = 5.0 / 6, step = (8 - inner) / steps;
  double mass = 0;
  for (int i = 0; i < steps; ++i) {
    const double R = inner + (i + 0.5) * step, p = std::exp(-std::pow((R - 3) / width, 2));
    const double X = (1 - R * (R - 3) / (width * width)) * p / std::sqrt(R * R + 2 * R);
    mass += step * (p * p + R * R * X * X) / (8 * std::numbers::pi);
  }
  const double amplitude = 1e-5;
  const KerrSchildPulses data({{2, 0, Parity::odd, amplitude}});
  CHECK(std::abs(data.wave_mass() / (amplitude * amplitude * mass) - 1) < 1e-7);
}

TEST_CASE("Kerr-Schild pulses refuse what they cannot do") {
  const auto refuses = [](const char* words, const std::vector<Pulse>& pulses, double spin = 0,
                          const KerrSchildPulses::Options& options = {}) {
    CHECK_THROWS_WITH_AS(KerrSchildPulses(pulses, spin, options), doctest::Contains(words),
                         std::invalid_argument);
  };
  refuses("spin", {}, 0.95);
  refuses("inner_radius", {}, 0.9, {.inner_radius = 1.3});
  refuses("reach", {}, 0, {.reach = NAN});
  refuses("accuracy", {}, 0, {.accuracy = 0});
  refuses("is no wave", {{1, 0}});
  refuses("lower l", {{60, 60}});
  refuses("lower the amplitude", {{2, 0, Parity::even, 30}});
  const auto power = [](long double y) { return std::pow(y, 7); };
  refuses("does not vanish beyond the reach", {{2, 0, Parity::even, 0.01, power}});
  const auto box = [](long double y) { return y > 0.5L ? 1.0L : 0.0L; };
  refuses("smoother", {{2, 0, Parity::even, 0.01, box}});

  const KerrSchildPulses data({});
  CHECK(data.wave_mass() == 0);
  CHECK_NOTHROW((void)data(0, 1.7, 0));
  CHECK_THROWS_AS((void)data(0, 1.69, 0), std::invalid_argument);
  CHECK_THROWS_AS((void)data(NAN, 2, 0), std::invalid_argument);
}

}  // namespace initial_data_test::cartesian
