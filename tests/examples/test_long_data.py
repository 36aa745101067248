"""Packets and quasinormal modes as the data of ringdown. Each case prints its figures."""

import unittest

import numpy as np
from ringdown_runs import mode
from solver_runs import AXISYMMETRIC, solve

# At a = 0.7 and m = 2, from a continued fraction: l = 2 with n = 0 and 1, its mirror, and l = 3.
FUNDAMENTAL, OVERTONE = 0.5326002436 - 0.0807928732j, 0.5211607653 - 0.2442383158j
MIRROR, NEIGHBOUR = -0.3098081304 - 0.0887171935j, 0.7591747232 - 0.0818905061j


def amplitudes(table, order, frequencies):
    """Of h_2m from t = 1 on, beside a quadratic polynomial, over the default amplitude."""
    late = table["t"] >= 1
    times, strain = table["t"][late], mode(table, "h", 2, order)[late] / 1e-3
    terms = [np.exp(-1j * omega * times) for omega in frequencies]
    terms += [(times / 30) ** power for power in range(3)]
    return np.linalg.lstsq(np.array(terms).T, strain, rcond=None)[0][:len(frequencies)]


class Data(unittest.TestCase):
    def run_of(self, *keys):
        outcome = solve("ringdown", *keys)
        self.assertEqual(outcome.status, 0, outcome.log)
        return outcome

    def test_a_mode_rings_alone(self):
        for overtone in 0, 1:
            table = self.run_of("data.kind=mode", "data.spin=0.7", f"data.overtone={overtone}",
                                "grid.lmax=6", "accuracy.tolerance=1e-3", "time.end=25").table
            found = amplitudes(table, 2, [FUNDAMENTAL, OVERTONE, MIRROR, NEIGHBOUR])
            print(f"n = {overtone}: fundamental, overtone, mirror and l = 3:", abs(found))
            self.assertLess(abs(found[overtone] - 1), 1e-3)
            self.assertLess(abs(found[1 - overtone]), 1e-2)
            self.assertLess(abs(found[2]), 1e-3)

    def test_a_far_packet_is_ingoing(self):
        summary = self.run_of(AXISYMMETRIC, "data.kind=packet", "data.spin=0.7", "grid.lmax=6",
                              "accuracy.tolerance=1e-2", "time.end=40", "output.every=10").summary
        part = summary["radiated_energy"] / summary["energy_sent_in"]
        print("The part that leaves without meeting the hole:", part)
        self.assertLess(part, 1e-4)

    def test_superradiance(self):
        summary = self.run_of("data.kind=packet", "data.spin=0.99", "data.frequency=0.75",
                              "data.radius=22", "data.width=8", "grid.lmax=8",
                              "accuracy.tolerance=5e-4", "time.end=190", "output.every=2").summary
        linear = solve("teukolsky", "data.kind=packet", "data.spin=0.99", "data.frequency=0.75",
                       "data.width=8").summary
        print("Gains:", summary["gain"], linear["gain"])
        self.assertLess(abs(summary["gain"] / linear["gain"] - 1), 0.02)
        sent = 1e-6 * 8 * (0.75 ** 2 + 1 / 128) / (8 * np.sqrt(np.pi))
        self.assertLess(abs(summary["energy_sent_in"] / sent - 1), 0.02)
        won = summary["radiated_energy"] - summary["energy_sent_in"]
        self.assertLess(abs(summary["horizon_mass_gained"] / won + 1), 0.05)
        self.assertGreater(summary["horizon_area_gained"], 0)
