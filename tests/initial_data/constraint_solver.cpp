#include "scriplus/systems/einstein/initial_data/constraint_solver.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <string>
#include <vector>

#include "grids.hpp"

namespace initial_data_test::pulses {

// These have no symmetry. Pulses of unlike profiles carry angular momentum, so all six dipoles
// appear.
std::vector<Pulse> mixture() {
  const auto late = [](long double x) { return 300 * std::pow(x, 8) * std::pow(1 - x, 2); };
  return {{2, 1, Parity::even, 0.01}, {2, -1, Parity::even, 0.01},      {2, -2, Parity::even, 0.01},
          {2, -2, Parity::odd, 0.02}, {3, 2, Parity::even, 0.01},       {3, -1, Parity::odd, 0.01},
          {2, 0, Parity::odd, 0.02},  {2, 2, Parity::even, 0.005, late}};
}

double violation(const Collocation<double>& grid, const std::vector<Pulse>& pulses,
                 long double R = 2.5L) {
  return static_cast<double>(Spacetime(grid, {grid, pulses}).violation({0, R, 1, 0.75L}));
}

// The sum over m of the squares of U and d_t U, which no rotation changes.
double power(const Collocation<double>& grid, const SolvedData<double>& data, int plane, int l) {
  double sum = 0;
  for (int mode = 0; mode < grid.modes(); ++mode) {
    if (grid.sphere().degree(mode) != l) continue;
    for (int i = 0; i < grid.radii(); ++i) {
      sum += std::pow(data.values()(plane, mode, i), 2) + std::pow(data.rates()(plane, mode, i), 2);
    }
  }
  return sum;
}

TEST_CASE("the Einstein tensor of waves without symmetry satisfies the constraints") {
  const auto grid = grid_of(12, full, 40);
  const SolvedData<double> data(grid, mixture());
  CHECK(data.residual() < 1e-15);
  const Spacetime spacetime(grid, data);
  CHECK(spacetime.violation({0, 1.875L, 2.25L, 4}) < 1e-9);
  CHECK(spacetime.violation({0, 3, 1, 0.75L}) < 1e-9);
  for (int m = -1; m <= 1; ++m) {
    for (const int plane : {5, 6}) {
      CHECK(std::abs(data.rates()(plane, grid.sphere().index(1, m), 30)) > 1e-9);
    }
  }
}

TEST_CASE("the constraints of a strong wave converge spectrally") {
  const std::vector<Pulse> pulses{{2, 0, Parity::even, 0.2}, {3, 0, Parity::odd, 0.2}};
  const double coarse = violation(grid_of(8, axisymmetric, 16), pulses);
  const double medium = violation(grid_of(16, axisymmetric, 28), pulses);
  const double fine = violation(grid_of(24, axisymmetric, 40), pulses);
  CHECK(medium < coarse / 100);
  CHECK(fine < medium / 100);
  CHECK(fine < 1e-8);
}

TEST_CASE("any radial grid that starts at scri will do") {
  const std::vector<Pulse> pulses{{2, 0, Parity::even, 0.02}, {3, 0, Parity::even, 0.01}};
  const std::vector<std::vector<Subdomain>> layouts{
      {{0, inner, 36, Scheme::lobatto}},
      {{0, 0.25L, 24, Scheme::gauss, 5}, {0.25L, inner, 24, Scheme::lobatto}},
      {{0, 1, 64, Scheme::gauss, 3}}};
  for (const auto& layout : layouts)
    CHECK(violation(grid_of(14, axisymmetric, layout), pulses) < 1e-9);

  const auto uniform = grid_of(6, axisymmetric, {{0, inner, 401, Scheme::finite_difference}});
  const auto spectral = grid_of(6, axisymmetric, 48);
  const Vector x{0.5L, 2.5L, 1, 0};
  CHECK(std::abs(Spacetime(uniform, {uniform, pulses}).fields(x).j -
                 Spacetime(spectral, {spectral, pulses}).fields(x).j) < 1e-12);
}

TEST_CASE("a profile of the user's own is solved for") {
  Pulse pulse{2, 0, Parity::even, 0.02};
  pulse.profile = [](long double x) { return 30 * std::pow(x, 8) * std::cos(5 * x) * (1 - x); };
  const auto grid = grid_of(14, axisymmetric, 40);
  CHECK(violation(grid, {pulse}) < 1e-9);
  const double standard = SolvedData<double>(grid, {{2, 0, Parity::even, 0.02}}).wave_mass();
  CHECK(std::abs(SolvedData<double>(grid, {pulse}).wave_mass() / standard - 1) > 0.1);
}

TEST_CASE("waves without symmetry on Kerr satisfy the constraints") {
  const double spin = -0.5;
  const auto grid = grid_of(12, full, 32);
  const SolvedData<double> data(grid, mixture(), spin);
  const Vector x{0, 2.5L, 1, 0.75L};
  CHECK(Spacetime(grid, data, spin).violation(x) < 1e-8);
  CHECK(Spacetime(grid, data, 0).violation(x) > 1e-4);
}

TEST_CASE("the constraints on a fast Kerr hole converge spectrally") {
  const double spin = 0.9;
  const long double edge = 1 / scriplus::einstein::excision_radius_for(spin);
  const auto error = [&](int lmax, int radii) {
    const auto grid = grid_of(lmax, axisymmetric, {{0, edge, radii, Scheme::gauss, 3}});
    const SolvedData<double> data(grid, {{2, 0, Parity::even, 0.02}, {3, 0, Parity::odd, 0.02}},
                                  spin);
    return Spacetime(grid, data, spin).violation({0, 1.5L, 1, 0});
  };
  const long double coarse = error(12, 24), medium = error(20, 32), fine = error(28, 40);
  CAPTURE(coarse);
  CHECK(medium < coarse / 30);
  CHECK(fine < medium / 30);
  CHECK(fine < 1e-6);
}

TEST_CASE("a shell that needs subdomains is solved for on Kerr, and refused without them") {
  const auto shell = [](long double x) {
    return std::exp(-std::pow(std::log(x / 0.25L) / 0.3L, 2));
  };
  const std::vector<Pulse> pulses{{2, 0, Parity::even, 1e-4, shell}};
  const auto grid = grid_of(10, axisymmetric,
                            {{0, 0.08L, 24, Scheme::gauss},
                             {0.08L, 0.2L, 24, Scheme::gauss},
                             {0.2L, inner, 24, Scheme::gauss}});
  const SolvedData<double> data(grid, pulses, 0.5);
  CHECK(Spacetime(grid, data, 0).violation({0, 7, 1, 0}) > 1e-8);
  CHECK(Spacetime(grid, data, 0.5).violation({0, 7, 1, 0}) < 1e-10);
  CHECK(refuses("more radii", [&] { SolvedData<double>(grid_of(10, axisymmetric, 16), pulses); }));
}

TEST_CASE("imposing the gauge subtracts the given covector from the contracted connection") {
  const auto grid = grid_of(10, full, 32);
  SolvedData<double> data(grid, mixture());
  const Spacetime before(grid, data);
  const auto covector = [](const Vector& x) {  // on (dT, dR, e^1, e^2)
    const long double f = std::pow(x[1], -9);
    return Vector{f * (1 + std::cos(x[2])), f * std::sin(x[2]) * std::cos(x[3]),
                  f * x[1] * std::cos(x[2]) * std::sin(x[3]), f * x[1] * std::cos(x[3])};
  };

  auto z = grid.zero_values(4);
  auto g_tt = grid.zero_values(1);
  const int longitudes = grid.sphere().longitudes();
  for (int point = 0; point < grid.points(); ++point) {
    for (int i = 0; i < grid.radii(); ++i) {
      const Vector x{0, 1 / grid.radial().node(i), grid.sphere().theta(point / longitudes),
                     grid.sphere().phi(point % longitudes)};
      const auto f = before.fields(x);
      const Vector Z = covector(x);
      const long double psi = Z[0] + f.c_plus * Z[1];
      const long double psib = Z[0] + f.c_minus * Z[1];
      const auto angular = std::complex(Z[2], Z[3]) +
                           (f.c_minus_a * psi + f.c_plus_a * psib) / (f.c_plus - f.c_minus);
      z(0, point, i) = static_cast<double>(psi);
      z(1, point, i) = static_cast<double>(psib);
      z(2, point, i) = static_cast<double>(angular.real());
      z(3, point, i) = static_cast<double>(angular.imag());
      g_tt(0, point, i) = static_cast<double>(initial_data_test::inverse(before.metric(x))[0][0]);
    }
  }
  data.impose_gauge(z, g_tt);

  const Spacetime after(grid, data);
  const Vector x{0, 2.25L, 1, 0.75L};
  const Vector expected = Spacetime::in_coordinates(covector(x), x);
  const Vector old_gamma = before.contracted_connection(x);
  const Vector new_gamma = after.contracted_connection(x);
  for (int a = 0; a < 4; ++a)
    CHECK(std::abs((old_gamma[a] - new_gamma[a]) / expected[a] - 1) < 1e-6);
  CHECK(after.violation(x) < 1e-8);
}

TEST_CASE_TEMPLATE("a weak odd wave has the mass of second-order perturbation theory", Real, float,
                   double, long double) {
  // The momentum constraint gives X = (p' + 2 p) / (4 w sqrt((l - 1) (l + 2))), and the Hamiltonian
  // constraint then gives d(mass)/dOmega = -(p^2 + X^2 / Omega^2) / (8 pi Omega^2).
  const int l = 3;
  const int intervals = 4000;
  double expected = 0;
  for (int k = 0; k < intervals; ++k) {
    const double x = (k + 0.5) / intervals;
    const double omega = x / 1.8;
    const double p = std::pow(x / 0.7, 7) * std::pow((1 - x) / 0.3, 3);
    const double X =
        p * (3 * x / (1 - x) - 5) / (4 * std::sqrt((1 + 2 * omega) * (l - 1) * (l + 2)));
    expected += (p * p + X * X / (omega * omega)) / (8 * std::numbers::pi * omega * omega);
  }
  expected /= 1.8 * intervals;

  const double amplitude = 1e-4;
  const SolvedData<Real> data(grid_of<Real>(6, full, 24), {{l, -1, Parity::odd, amplitude}});
  CHECK(std::abs(data.wave_mass() / (amplitude * amplitude * expected) - 1) <
        1e-7 + 100 * std::numeric_limits<Real>::epsilon());
}

TEST_CASE("the mass of a weak wave is quadratic in the amplitude, and the same for every m") {
  const auto grid = grid_of(4, full, 16);
  for (const Parity parity : {Parity::even, Parity::odd}) {
    const double unit = SolvedData<double>(grid, {{2, 0, parity, 1e-6}}).wave_mass();
    CHECK(unit > 0);
    for (int m = -2; m <= 2; ++m) {
      const double mass = SolvedData<double>(grid, {{2, m, parity, 3e-6}}).wave_mass();
      CHECK(std::abs(mass / (9 * unit) - 1) < 1e-5);
    }
  }
}

TEST_CASE("turning the axis of a wave from z to x turns the data") {
  const auto along_z = grid_of(12, axisymmetric, 24);
  const auto along_x = grid_of(12, full, 24);
  for (const Parity parity : {Parity::even, Parity::odd}) {
    // 3 x^2 - 1 = -(3 z^2 - 1) / 2 + 3 (x^2 - y^2) / 2.
    const double A = 0.05;
    const SolvedData<double> upright(along_z, {{2, 0, parity, A}});
    const SolvedData<double> turned(along_x,
                                    {{2, 0, parity, -A / 2}, {2, 2, parity, A * std::sqrt(0.75)}});
    CHECK(std::abs(turned.wave_mass() / upright.wave_mass() - 1) < 1e-12);
    for (int plane = 0; plane < 11; ++plane) {
      for (int l = 0; l <= 6; ++l) {
        CHECK(std::abs(std::sqrt(power(along_z, upright, plane, l)) -
                       std::sqrt(power(along_x, turned, plane, l))) < 1e-12);
      }
    }
  }
}

TEST_CASE("without a wave the data are exactly Kerr-Schild") {
  const auto grid = grid_of(0, axisymmetric, 4);
  for (const auto& pulses : {std::vector<Pulse>{}, std::vector<Pulse>{{.amplitude = 0}}}) {
    SolvedData<double> data(grid, pulses);
    auto z = grid.zero_values(4);
    auto g_tt = grid.zero_values(1);
    z.fill(1e-16);
    g_tt.fill(-1);
    data.impose_gauge(z, g_tt);
    const auto zero = [](double x) { return x == 0; };
    CHECK(data.sweeps() == 0);
    CHECK(data.values().size() == 44);
    CHECK(std::ranges::all_of(data.values().storage(), zero));
    CHECK(std::ranges::all_of(data.rates().storage(), zero));
  }
}

TEST_CASE("bad pulses and grids are refused with the cure") {
  const auto grid = grid_of(4, axisymmetric, 16);
  const auto solving = [](const Collocation<double>& on, const Pulse& pulse) {
    return [=] { SolvedData<double>(on, {pulse}); };
  };
  const Pulse good{.m = 0};
  const double nan = std::numeric_limits<double>::quiet_NaN();
  CHECK(refuses("l >= 2", solving(grid, {.l = 1, .m = 0})));
  CHECK(refuses("|m| <= l", solving(grid, {.l = 2, .m = -3})));
  CHECK(refuses("raise lmax", solving(grid, {.l = 5, .m = 0})));
  CHECK(refuses("set m = 0", solving(grid, {})));
  CHECK(refuses("finite amplitude", solving(grid, {.m = 0, .amplitude = nan})));
  CHECK(refuses("lower the amplitude", solving(grid, {.m = 0, .amplitude = 5})));
  CHECK(refuses("lower the amplitude", solving(grid, {.m = 0, .amplitude = 1e200})));
  CHECK(refuses("x^7",
                solving(grid, {.m = 0, .profile = [](long double x) { return std::pow(x, 6); }})));
  CHECK(refuses("finite on", solving(grid, {.m = 0, .profile = [](long double x) {
                                              return std::log(x - 0.5L);
                                            }})));
  CHECK(refuses("smoother", solving(grid, {.m = 0, .profile = [](long double x) {
                                             return x > 0.5L ? 1 : 0;
                                           }})));
  CHECK(refuses("-0.9 to 0.9", [&] { SolvedData<double>(grid, {good}, 0.95); }));
  CHECK(refuses("-0.9 to 0.9", [&] { SolvedData<double>(grid, {}, nan); }));
  CHECK(refuses("at least 12", solving(grid_of(4, axisymmetric, 11), good)));
  CHECK(refuses("start it at scri",
                solving(grid_of(4, axisymmetric, {{0.1L, inner, 16, Scheme::gauss}}), good)));
  CHECK(refuses("grid points",
                solving(grid_of(24, full, {{0, inner, 1000, Scheme::finite_difference}}), good)));

  SolvedData<double> data(grid, {good});
  auto g_tt = grid.zero_values(1);
  CHECK(refuses("wrong shape", [&] { data.impose_gauge(grid.zero_values(3), g_tt); }));
  CHECK(refuses("not negative", [&] { data.impose_gauge(grid.zero_values(4), g_tt); }));
  g_tt.fill(nan);
  CHECK(refuses("not finite", [&] { data.impose_gauge(grid.zero_values(4), g_tt); }));
}

}  // namespace initial_data_test::pulses
