"""The example matching at full accuracy. It prints the figures of docs/layer.md."""

import unittest

import numpy as np
from solver_runs import AXISYMMETRIC, error_between, signal, solve

# M omega of the fundamental modes.
SCHWARZSCHILD = 0.37367168 - 0.08896232j
KERR_22 = 0.46412303 - 0.08563883j  # a = 0.5


def frequency(outcome):
    return complex(*outcome.summary["frequency"]) * outcome.summary["final_mass"]


class Matching(unittest.TestCase):
    def run_well(self, *keys):
        outcome = solve("matching", *keys)
        self.assertEqual(outcome.status, 0, outcome.log)
        return outcome

    def below(self, name, value, bound):
        print(f"{name}: {value:.1e}", flush=True)
        self.assertLess(value, bound, name)

    def test_the_matched_strain_is_our_own_in_three_dimensions(self):
        for radius, end in ((10, 60), (20, 70)):
            key = f"matching.radius={radius}"
            matched = self.run_well(key, *([] if radius == 10 else [f"time.end={end}"]))
            whole = self.run_well(key, f"time.end={end}", "matching.host=scriplus")
            self.assertEqual(matched.summary["warnings"], [])
            self.below(f"strain at {radius}", error_between(
                signal(matched.table[:len(whole.table)]), signal(whole.table)), 1e-6)
            if radius == 10:
                self.below("frequency", abs(frequency(matched) - SCHWARZSCHILD), 1e-5)
                self.below("estimate", matched.summary["estimated_error"], 1e-6)

    def test_it_converges_spectrally(self):
        for radius, cells, end in ((10, 3, 45), (20, 5, 60)):
            keys = (AXISYMMETRIC, f"matching.radius={radius}", f"time.end={end}")
            right = signal(self.run_well(*keys, "matching.host=scriplus",
                                         f"grid.radial={28 * cells}").table)
            for points, bound in ((12, 1e-2), (16, 3e-4), (20, 1e-5), (24, 3e-7)):
                found = signal(solve("matching", *keys, f"grid.radial={points * cells}").table)
                self.below(f"{points} points at {radius}", error_between(found, right), bound)

    def test_a_strong_wave_keeps_its_balance_and_leaves_its_memory(self):
        table = self.run_well(AXISYMMETRIC, "data.amplitude=0.15", "grid.lmax=10", "time.end=500",
                              "output.charges=true", "output.every=2").table
        radiated = table["radiated_energy"]
        self.assertGreater(radiated[-1], 0.95e-3)
        self.below("balance", np.abs(table["bondi_mass"] + radiated - 1).max() / radiated[-1], 1e-4)
        self.below("memory", abs(table["h_2_0_re"][-1] / table["memory_2_0_re"][-1] - 1), 1e-3)
        for side in ("", "host_"):
            for kind in ("gauge", "reduction"):
                self.below(f"{side}{kind}", table[f"{side}{kind}_constraint"].max(), 1e-5)
                self.below("  at the end", table[f"{side}{kind}_constraint"][-1], 1e-6)

    def test_kerr_rings_at_its_own_frequency(self):
        outcome = self.run_well("data.spin=0.5", "data.amplitude=0.001", "grid.lmax=6",
                                "grid.radial=54")
        self.below("Kerr", abs(frequency(outcome) - KERR_22), 1e-4)
