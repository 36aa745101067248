"""Kerr's frequencies in three dimensions, strong waves, and superradiance."""

import unittest

import amplification
import numpy as np
from solver_runs import solve
from test_gallery import packet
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

    def test_a_fast_hole_survives_a_wave_that_moves_its_edge(self):
        _, table = run("data.spin=0.9", "data.amplitude=0.2", "grid.axisymmetric=true",
                       "accuracy.tolerance=1e-4", "time.end=80")
        radiated = table["radiated_energy"]
        self.assertGreater(radiated[-1], 3e-3)
        self.assertLess(abs(table["bondi_mass"] + radiated - 1).max(), 1e-4 * radiated[-1])
        self.assertLess(abs(table["horizon_mass"][-1] + radiated[-1] - 1), 1e-4 * radiated[-1])

    def test_a_fast_hole_ends_with_the_mass_and_spin_that_the_fluxes_leave(self):
        _, table = run("data.spin=0.95", "data.amplitude=0.075", "data.radius=1.156", "grid.lmax=8",
                       "grid.radial=40", "output.charges=true", "output.every=2", "time.end=110")
        energy, spin = table["radiated_energy"], table["radiated_angular_momentum_z"]
        self.assertGreater(energy[-1], 1e-3)
        self.assertLess(abs(table["bondi_mass"] + energy - 1).max(), 1e-4 * energy[-1])
        self.assertLess(abs(table["horizon_mass"][-1] + energy[-1] - 1), 1e-4 * energy[-1])
        self.assertLess(abs(table["horizon_angular_momentum_z"][-1] + spin[-1] - 0.95),
                        1e-4 * spin[-1])


class Superradiance(unittest.TestCase):
    def test_the_gain_of_each_spin_weight(self):
        for case in [(-2, 0.99, 2, 2, 0.75, 8), (-1, -0.9, 1, -1, 0.27, 15),
                     (0, 0.9, 1, 1, 0.25, 16)]:
            found = solve("teukolsky", *packet(*case)).summary["gain"]
            self.assertLess(abs(found / amplification.gain(*case) - 1), 3e-3)


if __name__ == "__main__":
    unittest.main()
