// Shells of any shape around a regular centre. tests/examples has the strong ones.
#include <doctest/doctest.h>

#include "collapse/equations.hpp"
#include "larger.hpp"
#include "scriplus/systems/einstein/collapse/collapse.hpp"
#include "scriplus/systems/einstein/collapse/spherical_collapse.hpp"

using namespace scriplus;
using namespace scriplus::einstein;

namespace {

constexpr double pi = std::numbers::pi;

// The derivative of this order of exp(-y^2).
double gaussian_derivative(int order, double y) {
  return (order % 2 == 0 ? 1 : -1) * std::hermite(order, y) * std::exp(-y * y);
}

// The largest error of r h on the wave's real harmonic, over its peak. A wave comes back from the
// centre with the sign (-1)^(l + 1) if it is even, and with the other if it is odd.
double error_of_weak_wave(const WaveShell& wave, int points, double tail) {
  Collapse run(collapse::centre_equations(), {.waves = {wave}},
               {.points = points, .tolerance = tail, .lmax = wave.l, .threads = 1});
  const bool is_even = wave.parity == Parity::even;
  const double arrival = std::hypot(run.parameters().at("width"), wave.radius) + wave.radius;
  double peak = 0;
  for (int k = 0; k < 100'000; ++k) {
    peak = std::max(peak, std::abs(gaussian_derivative(wave.l + 2, k * 1e-5)));
  }
  const double sign = (wave.l % 2 == 0) == is_even ? -1 : 1;
  double largest = 0;
  for (auto& now : run.evolution().until(arrival + 4 * wave.width, {.every = wave.width / 4})) {
    const double shape = gaussian_derivative(wave.l + 2, (now.time() - arrival) / wave.width);
    Modes<double> strain = now.at_scri(J);
    strain(wave.l, wave.m) -= sign * wave.amplitude * wave.width * shape / peak *
                              (is_even ? std::complex(1.0, 0.0) : std::complex(0.0, 1.0));
    largest = testing::larger(largest, std::sqrt(strain.squared_norm()));
  }
  return largest / (wave.amplitude * wave.width);
}

// The rate of Z_a holds the Hamiltonian and momentum constraints. This is its ratio to the terms
// that cancel in it, by the evolution's own equations, of which the constraint solver knows
// nothing.
double violation(const Shells& shells, int lmax, int points = 24, double tail = 1e-11) {
  Collapse run(collapse::centre_equations(), shells,
               {.points = points, .tolerance = tail, .lmax = lmax, .threads = 1});
  Spacetime<>& now = run.evolution();
  return std::max({now.largest(Z_psi, 1), now.largest(Z_psib, 1), now.largest(Z_A / weight, 1)}) /
         now.largest(E, 2);
}

struct Dispersal {
  double bending = 0;                 // the largest |J|
  double unarrived = 0, balance = 0;  // parts of the mass
  double memory = 0;                  // of the mode (2, 0), as the flux predicts it
  std::vector<Multipoles<double>> strain;
};

Dispersal disperse(const WaveShell& wave, const CollapseSettings& settings, double end) {
  constexpr double every = 0.125;
  Collapse run(collapse::centre_equations(), {.waves = {wave}}, settings);
  const double mass = run.parameters().at("mass");
  Dispersal result;
  for (int k = 1; k * every <= end; ++k) {
    run.advance_to(k * every);
    Spacetime<>& now = run.evolution();
    result.unarrived = std::abs(1 - run.radiated_energy() / mass);
    result.balance = testing::larger(
        result.balance, std::abs((run.bondi_mass() + run.radiated_energy()) / mass - 1));
    result.bending = std::max(result.bending, now.largest(J));
    result.memory += every * now.flux().memory(2, 0).real();
    result.strain.push_back(now.strain());
  }
  MESSAGE("mass ", mass, ", J ", result.bending, ", not arrived ", result.unarrived, ", balance ",
          result.balance, ", h_20 ", result.strain.back()(2, 0).real(), ", memory ", result.memory);
  return result;
}

}  // namespace

TEST_CASE("a weak gravitational wave passes through the centre") {
  CHECK(error_of_weak_wave({.amplitude = 1e-7}, 12, 1e-4) < 1e-3);
}

TEST_CASE("a strong shell of waves satisfies the constraints") {
  CHECK(violation({.waves = {{.amplitude = 0.5}}}, 8) < 1e-6);
}

TEST_CASE("a round shell has one mass for both constraint solvers") {
  for (const ScalarShell& shell : {ScalarShell{}, ScalarShell{0, 0.3, 5, 1}}) {
    const double mass = ShellData(shell).bondi_mass();
    CHECK(std::abs(SolvedShells({shell}, 40).bondi_mass() / mass - 1) < 1e-10);
  }
}

TEST_CASE("a weak wave's mass is the energy of its news") {
  for (const Parity parity : {Parity::even, Parity::odd}) {
    const SolvedShells data({.waves = {{4, 3, parity, 1e-5, 14, 2}}}, 30, 4);
    // The sixth derivative of exp(-y^2) peaks at 120, and its slope has the square 13!! sqrt(pi /
    // 2).
    const double energy = 1e-10 * 2 * 135135 * std::sqrt(pi / 2) / (120 * 120) / (16 * pi);
    CHECK(std::abs(data.bondi_mass() / energy - 1) < 1e-7);
  }
}

TEST_CASE("bad shells of any shape are refused") {
  for (const WaveShell& wave :
       {WaveShell{.l = 1}, WaveShell{.m = 3}, WaveShell{.amplitude = NAN}, WaveShell{.radius = 5},
        WaveShell{.width = 0}, WaveShell{.amplitude = 9}}) {
    CHECK_THROWS_AS(SolvedShells({.waves = {wave}}, 12, 4), std::invalid_argument);
  }
  CHECK_THROWS_WITH(SolvedShells({.waves = {{.l = 4}}}, 12, 3), doctest::Contains("lmax"));
  Spacetime<> other(collapse::centre_equations(),
                    {.radial = 8, .lmax = 2, .axisymmetric = true, .inner_radius = 0});
  CHECK_THROWS_WITH(SolvedShells({.waves = {{}}}, 10, 2).set(other),
                    doctest::Contains("other slices"));
  CHECK_THROWS_WITH(SphericalCollapse(collapse::equations(), {.deformation = 0.1}),
                    doctest::Contains("not spherical"));
}

TEST_SUITE("long") {
  TEST_CASE("Teukolsky's wave arrives at scri as the exact solution says") {
    for (const WaveShell& wave :
         {WaveShell{2, 0, Parity::even, 1e-7}, WaveShell{2, 2, Parity::even, 1e-7},
          WaveShell{2, 0, Parity::odd, 1e-7, 14, 2}, WaveShell{3, 0, Parity::even, 1e-7},
          WaveShell{5, 0, Parity::odd, 1e-7, 7}}) {
      const double error = error_of_weak_wave(wave, 16, 1e-8);
      MESSAGE("l = ", wave.l, ", m = ", wave.m, ": ", error);
      CHECK(error < 1e-6);
    }
  }

  TEST_CASE("shells of any shape satisfy the constraints") {
    // These three have no centre of symmetry.
    CHECK(violation({.waves = {{.l = 3, .amplitude = 0.3}}}, 18) < 1e-6);
    CHECK(violation({.scalar = {0, 0.05, 5, 1, 1, 0, 0.2}}, 8) < 1e-6);
    CHECK(violation({.scalar = {0, 0.03, 5, 1, 1, -1, 0.1}}, 6) < 1e-6);
    CHECK(violation({{1, 0.01, 12, 2, 2, 0, 0.3}, {{.parity = Parity::odd, .radius = 14}}}, 8) <
          1e-6);
    CHECK(violation({.waves = {{.m = 2, .amplitude = 0.1}}}, 8) < 1e-6);
    // Together these turn, and have an angular momentum.
    CHECK(violation({.waves = {{2, 2, Parity::even, 0.01}, {2, -2, Parity::even, 0.01, 6.3}}}, 6) <
          1e-6);
  }

  TEST_CASE("shells that need more harmonics than the constraint solver takes get a warning") {
    const auto warnings = [](int l, double amplitude) {
      const SolvedShells data({.waves = {{.l = l, .amplitude = amplitude}}}, 12, 0, 1e-10);
      Spacetime<> run(collapse::centre_equations(),
                      {.radial = 16, .lmax = l, .axisymmetric = true, .inner_radius = 0},
                      {.parameters = {{"width", 12}, {"mass", data.bondi_mass()}},
                       .time_step = 1e-3,
                       .threads = 1,
                       .on_warning = [](const std::string&) {}});
      data.set(run);
      return run.warnings();
    };
    CHECK(warnings(2, 0.05).empty());
    const std::vector<std::string> texts = warnings(16, 0.05);
    REQUIRE(texts.size() == 1);
    CHECK(texts[0].find("solved with lmax = 64 alone") != std::string::npos);
  }

  TEST_CASE("a strong wave disperses, whatever the gauge") {
    const WaveShell wave{.amplitude = 0.12};
    CollapseSettings settings{.points = 16, .tolerance = 1e-7, .lmax = 6, .threads = 1};
    const Dispersal usual = disperse(wave, settings, 60);
    CHECK(usual.bending > 0.1);
    CHECK(usual.unarrived < 1e-5);
    CHECK(std::abs(usual.strain.back()(2, 0).real() / usual.memory - 1) < 1e-3);

    for (const auto& [p, core] : {std::pair{7, 8}, {5, 4}}) {
      settings.p = p, settings.core = core;
      const Dispersal other = disperse(wave, settings, 26);
      double difference = 0, peak = 0;
      for (std::size_t k = 0; k < other.strain.size(); ++k) {
        for (int l = 2; l <= 6; l += 2) {
          difference =
              testing::larger(difference, std::abs(other.strain[k](l, 0) - usual.strain[k](l, 0)));
          peak = std::max(peak, std::abs(usual.strain[k](l, 0)));
        }
      }
      MESSAGE("p = ", p, ", core = ", core, ": the strain differs by ", difference / peak);
      CHECK(difference < 1e-5 * peak);
    }
  }

  TEST_CASE("a strong wave disperses in three dimensions") {
    const Dispersal run = disperse({.m = 2, .amplitude = 0.12},
                                   {.points = 12, .tolerance = 3e-5, .lmax = 6, .threads = 1}, 26);
    CHECK(run.bending > 0.1);
    CHECK(run.unarrived < 1e-4);
  }
}
