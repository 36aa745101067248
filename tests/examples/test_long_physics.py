"""The nonlinear physics of the example ringdown, in runs that take longer."""

import unittest

import numpy as np
import test_physics
from ringdown_runs import AXISYMMETRIC, balance_error, run


class LongPhysics(unittest.TestCase):
    def test_the_quadratic_mode_of_m_2_has_the_published_amplitude_and_phase(self):
        summary, _ = run("data.amplitude=0.002", "grid.lmax=4", "time.end=100")
        ratio, phase, _ = test_physics.quadratic_mode(summary)
        self.assertAlmostEqual(ratio / 0.154, 1, delta=0.01)
        self.assertAlmostEqual(phase, -0.068, delta=0.005)

    def test_a_strong_wave_keeps_the_mass_balance_and_the_area_law(self):
        _, table = run(AXISYMMETRIC, "data.amplitude=0.27", "time.end=300", "output.every=1",
                       "accuracy.tolerance=1e-7")
        self.assertGreater(table["radiated_energy"][-1], 0.01)
        self.assertLess(balance_error(table), 1e-5)
        area = table["horizon_area"]
        # It grows by 2.5%, and then keeps its value to the error of the finder.
        self.assertLess((1 - area / np.maximum.accumulate(area)).max(), 1e-10)
        self.assertAlmostEqual(table["horizon_mass"][-1], table["bondi_mass"][-1], delta=1e-6)
