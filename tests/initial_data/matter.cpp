// Matter as data, against an Einstein tensor by finite differences. tests/einstein/matter.cpp
// evolves them.
#include <doctest/doctest.h>

#include <numbers>

#include "grids.hpp"
#include "scriplus/systems/einstein/scalar.hpp"

namespace initial_data_test::matter {

using scriplus::Dual, scriplus::Event, scriplus::testing::larger;
using scriplus::einstein::MatterData, scriplus::einstein::MatterDensities;
using scriplus::einstein::MatterPoint, scriplus::einstein::scalar_data, scriplus::einstein::Waves;

constexpr long double pi = std::numbers::pi_v<long double>;

// A lump to one side of the hole, which turns and breathes.
template <class Number>
Number lump(const Number& t, const Number& R, long double theta, long double phi) {
  using std::cos, std::exp, std::sin;
  const Number y = 9 / (R * R);
  return 0.02L * y * y * exp(2 - 2 * y) / R *
         (1 + 0.1L * t + 0.6L * std::cos(theta) + std::sin(theta) * cos(phi - 0.3L * t - 3 / R));
}
Dual lump_at(const Event& e) { return lump(e.t, e.R, e.theta, e.phi); }

// The largest G^t_a - 8 pi T^t_a over the smallest 8 pi T^t_a, so that every sign counts.
long double mismatch(const Spacetime& spacetime, const Vector& x, long double quartic = 0) {
  const auto chi = [](const Vector& y) { return lump(y[0], y[1], y[2], y[3]); };
  Vector d, d_up{};
  for (int a = 0; a < 4; ++a) {
    Vector before = x, after = x;
    before[a] -= 1e-6L, after[a] += 1e-6L;
    d[a] = (chi(after) - chi(before)) / 2e-6L;
  }
  const Matrix up = inverse(spacetime.metric(x));
  long double lagrangian = quartic * std::pow(chi(x), 4);
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b) d_up[a] += up[a][b] * d[b];
    lagrangian += d_up[a] * d[a] / 2;
  }
  const Vector einstein = spacetime.constraints(x);
  long double error = 0, least = HUGE_VALL;
  for (int a = 0; a < 4; ++a) {
    const long double stress = 8 * pi * (d_up[0] * d[a] - (a == 0 ? lagrangian : 0));
    error = larger(error, std::abs(einstein[a] - stress));
    least = std::min(least, std::abs(stress));
  }
  return error / least;
}

Collocation<double> two_shells(int lmax, bool symmetric, int points) {
  return grid_of(lmax, symmetric,
                 {{0, 0.25L, points, Scheme::gauss}, {0.25L, inner, points, Scheme::gauss}});
}

TEST_CASE("a scalar without symmetry on Kerr satisfies the constraints, with a potential too") {
  const long double quartic = 2000;
  MatterData matter = scalar_data(lump_at);
  matter.densities = [=](const MatterPoint& at) {
    return MatterDensities::of_scalar(at.fields[0]) +
           MatterDensities{quartic * std::pow(at.fields[0].value, 4)};
  };
  const auto grid = two_shells(9, full, 20);
  const Spacetime spacetime(grid, {grid, Waves{.matter = matter}, {.spin = 0.4}}, 0.4);
  for (const Vector& x : {Vector{0, 2.25L, 1, 0.125L}, Vector{0, 5, 2, 4}}) {
    CHECK(mismatch(spacetime, x, quartic) < 1e-4);
  }
  CHECK(mismatch(spacetime, {0, 2.25L, 1, 0.125L}) > 0.1);
}

TEST_CASE("matter that is given by its densities alone has their mass") {
  // For thin dust at rest, dm / dR = 4 pi R^2 density.
  const auto dust = [](const MatterPoint& at) {
    const long double R = at.event.R.value, density = 1e-11L * std::exp(-2 * (R - 5) * (R - 5));
    const long double speed = -at.frame[0][1] / at.frame[1][1];  // of d_t, along s
    const long double moving = density / (1 - speed * speed);
    return MatterDensities{moving, {moving * speed, 0, 0}};
  };
  const auto grid =
      grid_of(0, axisymmetric, {{0, 0.1L, 12, Scheme::gauss}, {0.1L, inner, 64, Scheme::gauss}});
  const SolvedData<double> data(grid, Waves{.matter = {.densities = dust}});
  const long double mass = 4 * pi * 1e-11L * std::sqrt(pi / 2) * 25.25L;
  CHECK(std::abs(data.wave_mass() / mass - 1) < 1e-7);
}

TEST_CASE("bad matter is refused with the cause") {
  const auto grid = grid_of(2, axisymmetric, 32);
  const auto solving = [&](const MatterData& matter) {
    return [=] { SolvedData<double>(grid, Waves{.matter = matter}); };
  };
  const auto shaped = [&](double amplitude, long double (*angular)(const Event&)) {
    return solving(scalar_data([=](const Event& e) {
      const Dual y = 9 * e.x * e.x;
      return amplitude * y * y * exp(-2 * y) * angular(e);
    }));
  };
  const auto round = [](const Event&) { return 1.0L; };
  CHECK(refuses("goes like R^-6",
                solving(scalar_data([](const Event& e) { return 0.01 * pow(e.x, 3); }))));
  CHECK(refuses("goes like R^-4", solving(scalar_data([](const Event& e) { return e.t * e.x; }))));
  CHECK(refuses("too strong", shaped(10, round)));
  CHECK(refuses("not finite", shaped(NAN, round)));
  CHECK(refuses("use a full sphere", shaped(0.01, [](const Event& e) {
                  return 1 + 1e-5L * std::sin(e.theta) * std::cos(e.phi);
                })));
  CHECK(refuses("raise lmax to 3",
                shaped(0.01, [](const Event& e) { return std::pow(std::cos(e.theta), 3); })));
  CHECK(refuses("cannot resolve the data of field chi",
                solving(scalar_data([](const Event& e) { return 1e-4 * gaussian(e.R, 40, 1); }))));
  CHECK(refuses("has no densities", solving({.fields = {{scriplus::einstein::chi, lump_at}}})));
}

TEST_SUITE("long") {
  TEST_CASE("a scalar beside a packet and a pulse satisfies the constraints") {
    const Waves waves{.pulses = {{2, -1, Parity::odd, 0.01}},
                      .packets = {{2, 1, Parity::even, 0.03, 6, 3, -0.4, 1}},
                      .matter = scalar_data(lump_at)};
    std::vector<Subdomain> cells;
    for (const double R : {25.0, 12.0, 7.0, 4.0, 1.8}) {
      cells.push_back({cells.empty() ? 0 : cells.back().to, 1.0L / R, 24, Scheme::gauss});
    }
    const auto grid = grid_of(12, full, cells);
    const Spacetime spacetime(grid, {grid, waves, {.spin = -0.6}}, -0.6);
    for (const Vector& x : {Vector{0, 2.25L, 1, 0.125L}, Vector{0, 5, 2, 4}}) {
      CHECK(mismatch(spacetime, x) < 1e-3);
    }
  }
}

}  // namespace initial_data_test::matter
