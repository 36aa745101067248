// Packets and quasinormal modes do what they are meant to.
#include <doctest/doctest.h>

#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"

namespace scriplus::einstein::waves {

// What the cut-off adds to the strain is a quadratic polynomial, so its third difference is that of
// the mode alone.
TEST_CASE("a mode rings with the amplitude, the phase and the frequency that it is given") {
  const std::complex<double> i(0, 1), overtone(0.3467109969, -0.2739148753);
  for (const Parity parity : {Parity::even, Parity::odd}) {
    const RingingMode mode{2, 0, 1, parity, 1e-5, 40, 0.7};
    BlackHole<> hole(ringdown::settling_gauge(), {.lmax = 2, .axisymmetric = true},
                     Waves{.modes = {mode}},
                     {.threads = 1, .tolerance = 1e-3, .keep = {.lmax = true}});
    std::complex<double> found, expected;
    for (double t = 0; const double weight : {1, -3, 3, -1}) {
      hole.advance_to(t += 3);
      found += weight * hole.strain()(2, 0) / mode.amplitude;
      expected += weight * std::exp(i * (mode.phase - overtone * t)).real() *
                  (parity == Parity::odd ? i : 1.0);
    }
    CHECK(std::abs(expected) > 0.1);
    CHECK(std::abs(found - expected) < 1e-4);
    CHECK(hole.warnings().empty());
  }
}

TEST_CASE("a packet sends nothing out until it has met the hole" * doctest::test_suite("long")) {
  const IngoingPacket packet{2, 0, Parity::odd, 1e-4, 16, 4.5, 0};
  BlackHole<> hole(ringdown::settling_gauge(), {.lmax = 2, .axisymmetric = true},
                   Waves{.packets = {packet}},
                   {.threads = 1, .tolerance = 0.1, .keep = {.lmax = true}});
  const double sent = hole.bondi_mass() - hole.hawking_mass(3);
  hole.advance_to(5);
  CHECK(hole.radiated_energy() < 1e-6 * sent);
  hole.advance_to(50);
  CHECK(hole.radiated_energy() > 0.1 * sent);
  CHECK(hole.warnings().empty());
}

}  // namespace scriplus::einstein::waves
