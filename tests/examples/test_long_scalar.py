"""A scalar on a hole, in ringdown. Each case prints its figures."""

import unittest

import numpy as np
from ringdown_runs import balance_error, mode
from solver_runs import AXISYMMETRIC, solve


class Scalar(unittest.TestCase):
    def run_of(self, *keys):
        outcome = solve("ringdown", "data.field=scalar", *keys)
        self.assertEqual(outcome.status, 0, outcome.log)
        return outcome

    def test_a_dipole_rings_and_leaves_the_memory_of_its_flux(self):
        outcome = self.run_of(AXISYMMETRIC, "data.l=1", "data.amplitude=0.05",
                              "accuracy.tolerance=1e-7", "output.charges=true",
                              "output.horizon=true")
        summary, table = outcome.summary, outcome.table
        # Schwarzschild's fundamental scalar mode, from a continued fraction.
        error = abs(complex(*summary["frequency"]) * summary["final_mass"]
                    - (0.2929361333 - 0.0976599889j))
        memory = table["h_2_0_re"][-1] / table["memory_2_0_re"][-1] - 1
        horizon = (table["horizon_mass"] - table["bondi_mass"])[-1] / table["radiated_energy"][-1]
        print("Frequency, memory, horizon and balance:", error, memory, horizon,
              balance_error(table))
        self.assertLess(error, 1e-5)
        self.assertLess(abs(memory), 1e-3)
        self.assertLess(abs(horizon), 1e-4)
        self.assertLess(balance_error(table), 1e-4)

    def test_both_balances_on_kerr(self):
        table = self.run_of("data.spin=0.7", "data.amplitude=0.03", "output.charges=true",
                            "output.horizon=false", "grid.radial=36", "grid.subdomains=2",
                            "grid.lmax=6", "time.courant=0.3", "time.end=30",
                            "output.every=1").table
        radiated = table["radiated_angular_momentum_z"]
        turning = np.abs(table["angular_momentum_z"] + radiated - 0.7).max() / radiated[-1]
        print("Radiated:", table["radiated_energy"][-1], radiated[-1])
        print("Balances of mass and angular momentum:", balance_error(table), turning)
        self.assertLess(balance_error(table), 1e-4)
        self.assertLess(turning, 1e-4)

    def test_a_packet_turns_as_it_is_told_and_rings_on_kerr(self):
        outcome = self.run_of("data.kind=packet", "data.spin=0.7", "data.l=1", "data.m=-1",
                              "data.frequency=-0.4", "data.radius=10", "data.amplitude=1e-4",
                              "grid.lmax=4", "accuracy.tolerance=1e-3", "time.end=110")
        summary, late = outcome.summary, mode(outcome.table, "chi", 1, -1)[140:160]
        found, known = complex(*summary["frequency"]), complex(*summary["known_frequency"])
        print("Fitted and known frequency:", found, known, "Gain:", summary["gain"])
        self.assertLess(abs(found - known), 1e-4)
        rate = np.angle(late[1:] / late[:-1]).mean() / 0.5
        self.assertLess(abs(rate / known.real - 1), 0.05)
