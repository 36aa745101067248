"""The tail, the making of a hole, and critical scaling."""

import re
import unittest

import numpy as np
from collapse_runs import FREQUENCY, balance, frequency, launch, series, tail_exponent


class Collapse(unittest.TestCase):
    def test_tail_at_scri_falls_like_the_inverse_square_of_time(self):
        table = series("time.end=610", "output.every=2")
        self.assertAlmostEqual(tail_exponent(table, [250, 400, 600]), -2, delta=0.02)

    def test_new_hole_rings_and_settles(self):
        table = series("data.mass=0", "data.amplitude=0.08", "time.end=150", "output.every=0.5")
        horizon = table["horizon_mass"]
        self.assertEqual(horizon[0], 0)
        self.assertGreater(np.diff(horizon).min(), -1e-8)
        self.assertAlmostEqual(horizon[-1], table["bondi_mass"][-1], delta=1e-6)
        self.assertLess(balance(table), 1e-5)
        self.assertLess(abs(frequency(table, 80, 150, poles=10) - FREQUENCY), 1e-5)

    def test_hole_swallows_a_shell_heavier_than_itself(self):
        table = series("data.amplitude=0.1", "time.end=60")
        self.assertGreater(table["horizon_mass"][-1], 2.5)
        self.assertGreater(np.diff(table["horizon_mass"]).min(), -1e-6)
        self.assertLess(table["gauge_constraint"].max(), 1e-4)

    def test_curvature_scales_with_choptuiks_exponent(self):
        result = launch("--threshold", "data.mass=0", "data.amplitude=0.046", "grid.radial=96",
                        "grid.tolerance=1e-7")
        self.assertEqual(result.returncode, 0, result.stderr)
        exponent = float(re.search(r"Scaling exponent +(\S+)", result.stdout)[1])
        self.assertAlmostEqual(exponent / 0.374, 1, delta=0.02)


if __name__ == "__main__":
    unittest.main()
