"""Kerr's frequencies in three dimensions, and the horizon of a hole that radiates 1%."""

import unittest

import numpy as np
from test_kerr import frequency, run


class Frequencies(unittest.TestCase):
    def check(self, spin, known, tolerance, lmax):
        _, table = run(f"data.spin={spin}", "data.amplitude=1e-4", "time.end=100",
                       "output.horizon=false", f"grid.lmax={lmax}", "grid.radial=24",
                       "time.courant=1")
        error = abs(frequency(table, "2_2", 40) - known)
        print(f"a = {spin}: frequency off by {error:.1e}")
        self.assertLess(error, tolerance)

    def test_spin_half(self):
        self.check(0.5, 0.4641230260 - 0.0856388350j, 1e-6, 6)

    def test_spin_seven_tenths(self):
        self.check(0.7, 0.5326002436 - 0.0807928732j, 1e-6, 6)

    def test_spin_nine_tenths(self):
        self.check(0.9, 0.6716142721 - 0.0648692359j, 5e-6, 8)


class StrongWave(unittest.TestCase):
    def test_horizon_grows_to_the_bondi_mass(self):
        _, table = run("grid.axisymmetric=true", "data.amplitude=0.27", "time.end=150",
                       "grid.radial=48", "grid.lmax=8", "time.courant=0.6")
        self.assertGreater(table["radiated_energy"][-1], 0.01)
        area = table["horizon_area"]
        self.assertGreater(area[-1] / area[0], 1.01)
        self.assertLess((1 - area / np.maximum.accumulate(area)).max(), 1e-11)
        self.assertLess(abs(table["horizon_mass"][-1] - table["bondi_mass"][-1]), 1e-6)


if __name__ == "__main__":
    unittest.main()
