"""Kerr's frequency and the quadratic and cubic modes, as docs/spectroscopy.md gives them."""

import json
import tempfile
import unittest
from pathlib import Path

from ringdown_runs import AXISYMMETRIC, run


def summary(*keys):
    with tempfile.TemporaryDirectory() as directory:
        print(run(*keys, directory=directory)[0])
        return json.loads((Path(directory) / "summary.json").read_text())


class Spectroscopy(unittest.TestCase):
    def ringing(self, spin, amplitude, edge, end, lmax, radial, frequency_bound=1e-6):
        found = summary(f"data.spin={spin}", f"data.amplitude={amplitude}", f"time.end={end}",
                        f"grid.inner_radius={edge}", f"grid.lmax={lmax}", f"grid.radial={radial}",
                        "time.courant=1", "output.horizon=false")
        self.assertLess(abs(complex(*found["frequency"]) * found["final_mass"]
                            - complex(*found["known_frequency"])), frequency_bound)
        return found

    def check(self, ratio, modulus, phase, bound=0.005, phase_bound=0.01):
        self.assertAlmostEqual(ratio[0] / modulus, 1, delta=bound)
        self.assertAlmostEqual(ratio[1], phase, delta=phase_bound)

    # The ratios up to a = 0.95 are those of second-order perturbation theory.
    def test_spin_0_5(self):
        self.check(self.ringing(0.5, 0.002, 1.69, 130, 8, 24)["quadratic_ratio"],
                   0.146512, -0.03119)

    def test_spin_0_7(self):
        self.check(self.ringing(0.7, 0.02, 1.55, 130, 8, 24)["quadratic_ratio"], 0.139273, -0.01921)

    def test_spin_0_9(self):
        found = self.ringing(0.9, 0.002, 1.34, 180, 8, 24, frequency_bound=2e-6)
        self.check(found["quadratic_ratio"], 0.125984, -0.01736)
        self.check(found["quadratic_ratio_next_l"], 0.024518, -0.1008, 0.03, 0.03)

    def test_spin_0_95(self):
        self.check(self.ringing(0.95, 0.002, 1.24, 200, 10, 28)["quadratic_ratio"],
                   0.120038, -0.02192)

    def test_spin_0_99_gives_the_value_in_the_manual(self):
        self.check(self.ringing(0.99, 0.002, 1.11, 280, 10, 32)["quadratic_ratio"],
                   0.1113, -0.029, 0.01)

    def test_the_orders_without_spin(self):
        found = summary("--orders", AXISYMMETRIC, "data.amplitude=0.03", "grid.lmax=6",
                        "grid.radial=44", "time.courant=0.7", "time.end=140")
        self.check(found["quadratic_ratio"], 0.1101, -0.068, 0.001, 0.001)
        self.check(found["cubic_ratio"], 0.019, -0.1, 0.2, 0.3)  # our own value

    def test_one_mode_as_data(self):
        found = summary(AXISYMMETRIC, "data.kind=mode", "grid.lmax=4", "time.end=80")
        self.check(found["quadratic_ratio"], 0.1101, -0.068, 0.01)
        self.assertLess(abs(complex(*found["frequency"]) * found["final_mass"]
                            - (0.3736716844 - 0.0889623157j)), 1e-7)
