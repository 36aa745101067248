// Packets and quasinormal modes as data. tests/einstein/waves.cpp evolves them.
#include <doctest/doctest.h>

#include <numbers>

#include "grids.hpp"

namespace initial_data_test::waves {

using scriplus::einstein::IngoingPacket, scriplus::einstein::RingingMode, scriplus::einstein::Waves;

// With these radii as the ends of its subdomains, from the outside in.
Collocation<double> shells(int lmax, bool symmetric, int points, const std::vector<double>& radii) {
  std::vector<Subdomain> cells;
  for (const double R : radii) {
    cells.push_back({cells.empty() ? 0 : cells.back().to, 1.0L / R, points, Scheme::gauss});
  }
  return grid_of(lmax, symmetric, cells);
}

TEST_CASE("the potential of a mode, from Leaver's series, solves the GHP form of its equation") {
  using namespace scriplus::detail::initial_data;
  const struct {
    RingingMode mode;
    double spin;
  } cases[] = {{{2, 2, 0}, 0},    {{2, -2, 1}, 0.7}, {{3, 1, 2}, -0.9},
               {{2, 2, 3}, 0.99}, {{6, 0, 0}, 0.5},  {{2, 2, 7}, 0.7}};
  for (const auto& [mode, spin] : cases) {
    const LinearWave wave(mode, {spin, 3});
    for (const long double R : {1 + 0.8L * std::sqrt(1 - spin * spin), 2.0L, 7.0L, 500.0L}) {
      const auto [tetrad, Psi] = wave.potential(KerrEvent({spin, 3}, R, 0.9L));
      const Taylor residual = tetrad.teukolsky(Psi);
      const long double size = std::abs(Psi.value()) / (R * R);
      CAPTURE(mode.overtone);
      CHECK(std::abs(residual.value()) < 1e-8L * size);
      CHECK(std::abs(residual.slope(Taylor::polar)) < 1e-8L * size);
    }
  }
}

TEST_CASE("a sum of a packet, a mode and a pulse on Kerr satisfies the constraints") {
  const double spin = 0.5;
  const Waves waves{.pulses = {{2, -1, Parity::odd, 0.003}},
                    .packets = {{2, 1, Parity::odd, 0.01, 6, 3, -0.4, 1}},
                    .modes = {{2, -2, 1, Parity::even, 0.003, 10, 2}}};
  const auto grid = shells(10, full, 24, {25, 12, 7, 4, 1.8});
  const SolvedData<double> data(grid, waves, {.spin = spin});
  for (const Vector& x : {Vector{0, 2.5L, 1, 0.75L}, Vector{0, 8, 2, 4}}) {
    CHECK(Spacetime(grid, data, spin).violation(x) < 1e-7);
    CHECK(Spacetime(grid, data, 0).violation(x) > 1e-5);
  }
}

TEST_CASE("the constraints of a strong packet converge spectrally") {
  const Waves waves{.packets = {{2, 0, Parity::even, 0.3, 6, 3, 0.3}}};
  const auto error = [&](int lmax, int points) {
    const auto grid = shells(lmax, axisymmetric, points, {25, 12, 7, 4, 1.8});
    return Spacetime(grid, {grid, waves}).violation({0, 5, 1, 0});
  };
  // The differences of the check have a round-off of 2e-8 here.
  const long double coarse = error(2, 20), fine = error(8, 28);
  CHECK(fine < coarse / 100);
  CHECK(fine < 1e-7);
}

TEST_CASE("a far packet has the mass that its flux brings in") {
  const auto grid = shells(4, axisymmetric, 36, {170, 125, 105, 90, 72, 40, 1.8});
  for (const IngoingPacket& packet : {IngoingPacket{2, 0, Parity::even, 1e-4, 100, 8, 0.75},
                                      IngoingPacket{3, 0, Parity::odd, 1e-4, 100, 10, -0.6, 2}}) {
    // The integral of the squared news of amplitude exp(-s^2 / 2 width^2) cos(frequency s).
    const double width = packet.width, pi = std::numbers::pi;
    const double expected = std::pow(packet.amplitude, 2) * std::sqrt(pi) * width / 2 *
                            (std::pow(packet.frequency, 2) + 0.5 / (width * width)) / (16 * pi);
    const SolvedData<double> data(grid, Waves{.packets = {packet}});
    CHECK(std::abs(data.wave_mass() / expected - 1) < (packet.l == 2 ? 1e-4 : 1e-2));
  }
}

TEST_CASE("a thin pulse far out is solved for, as the solver takes subdomains") {
  const auto shell = [](long double y) { return std::exp(-std::pow((1.8L / y - 80) / 2, 2)); };
  const std::vector<Pulse> pulses{{2, 0, Parity::even, 1e-7, shell}};
  const auto grid = shells(4, axisymmetric, 40, {92, 80, 68, 1.8});
  const SolvedData<double> data(grid, pulses);
  // Without the solver's part of them, the data would be off by the twist's own slope.
  CHECK(Spacetime(grid, data).violation({0, 81, 1, 0}) < 1e-11);
  CHECK(std::abs(Spacetime(grid, data).fields({1e-3, 81, 1, 0}).j) > 1e-9);
}

TEST_CASE("bad packets and modes are refused with the cure") {
  const auto grid = grid_of(4, axisymmetric, 24);
  const auto packet = [&](IngoingPacket p) {
    return [=] { SolvedData<double>(grid, Waves{.packets = {p}}); };
  };
  const auto mode = [&](RingingMode m) {
    return [=] { SolvedData<double>(grid, Waves{.modes = {m}}); };
  };
  CHECK(refuses("from 4 to 100", packet({.m = 0, .radius = 101})));
  CHECK(refuses("the width 8; choose it from 1 to 5.5", packet({.m = 0, .radius = 7.7})));
  CHECK(refuses("from -3 to 3", packet({.m = 0, .frequency = NAN})));
  CHECK(refuses("cannot resolve the packet", packet({.m = 0})));
  CHECK(refuses("set m = 0", packet({})));
  CHECK(refuses("l >= 2", mode({.l = 1, .m = 0})));
  CHECK(refuses("from 0 to 7", mode({.m = 0, .overtone = -1})));
  CHECK(refuses("from 10 to 1000", mode({.m = 0, .radius = 3})));
  CHECK(refuses("raise lmax", mode({.l = 6, .m = 0})));
}

}  // namespace initial_data_test::waves
