"""What the example collapse reports beyond spherical symmetry."""

import json
import tempfile
import unittest
from pathlib import Path

import numpy as np
from collapse_runs import balance, series, series_in

COARSE = "grid.lmax=2", "accuracy.tolerance=0.001"


def run(*arguments):
    with tempfile.TemporaryDirectory() as directory:
        table = series_in(directory, *arguments)
        return table, json.loads((Path(directory) / "summary.json").read_text())


class Shells(unittest.TestCase):
    def test_a_round_shell_makes_the_same_horizon_with_and_without_angles(self):
        keys = "data.mass=0", "data.amplitude=0.08", "time.end=7.7"
        spherical, (table, summary) = series(*keys), run(*keys, *COARSE)
        self.assertGreater(spherical["horizon_mass"][-1], 0.7)
        # While the hole grows, its mass at one t depends on the gauge. By the end it has paused.
        np.testing.assert_array_equal(table["horizon_mass"] > 0, spherical["horizon_mass"] > 0)
        self.assertAlmostEqual(table["horizon_mass"][-1], spherical["horizon_mass"][-1], delta=1e-5)
        self.assertLess(table["horizon_spin"].max(), 1e-10)
        self.assertNotIn("horizon", " ".join(summary["warnings"]))

    def test_a_scalar_leaves_the_memory_that_its_flux_predicts(self):
        _, summary = run("data.mass=0", "data.deformation=0.3", "time.end=45", "grid.lmax=4",
                         "accuracy.tolerance=0.001")
        self.assertAlmostEqual(summary["final_h_20"] / summary["memory_from_flux"], 1, delta=1e-3)

    def test_a_hole_recoils_from_a_dipole_of_scalar(self):
        table = series("data.l=1", "data.deformation=0.3", "time.end=15", "output.charges=true",
                       "grid.lmax=2")
        lost = table["radiated_momentum_z"]
        self.assertLess(np.abs(table["momentum_z"] + lost).max(), 1e-2 * np.abs(lost).max())

    def test_a_hole_of_any_mass_rings_at_its_own_frequency(self):
        _, summary = run("data.field=gravity", "data.mass=3", "data.amplitude=0.001",
                         "data.parity=odd", "time.end=270", "grid.lmax=2")
        self.assertIn("fewer correct digits", " ".join(summary["warnings"]))  # the hole takes most
        self.assertAlmostEqual(summary["final_mass"], 3, delta=1e-5)
        self.assertLess(abs(3 * complex(*summary["frequency"]) - (0.3736717 - 0.0889623j)), 1e-3)

    def test_a_deformed_scalar_makes_a_hole_that_rings(self):
        table, summary = run("data.mass=0", "data.amplitude=0.08", "data.deformation=0.1")
        self.assertLess(abs(complex(*summary["times_final_mass"]) - (0.3736717 - 0.0889623j)), 1e-3)
        self.assertLess(balance(table), 1e-4)
        self.assertAlmostEqual(table["horizon_mass"][-1], table["bondi_mass"][-1], delta=1e-5)

    def test_gravitational_waves_alone_make_a_hole_that_rings(self):
        table, summary = run("data.mass=0", "data.field=gravity", "data.l=3", "data.parity=odd",
                             "data.amplitude=2", "grid.lmax=20", "accuracy.tolerance=0.001",
                             "time.end=90", "output.every=0.25")
        self.assertEqual(table["horizon_mass"][0], 0)
        # The loudest mode is one that the shell's energy makes, with l = 4.
        self.assertLess(abs(complex(*summary["times_final_mass"]) - (0.8091784 - 0.0941640j)), 1e-3)
        self.assertAlmostEqual(table["horizon_mass"][-1], table["bondi_mass"][-1], delta=1e-3)


if __name__ == "__main__":
    unittest.main()
