"""The default run of gbu, and runs that differ from it by one key."""

import unittest

import numpy as np
from test_gbu import AXISYMMETRIC, series


class Gbu(unittest.TestCase):
    def test_default_run_matches_the_exact_solutions(self):
        table = series("accuracy.tolerance=1e-8")
        self.assertLess(table["error"].max(), 1e-9)
        np.testing.assert_array_equal(
            table["error"], np.maximum(table["error_good"], table["error_ugly"]))

        y = table["t"] - 5
        exact = (4 * y**2 - 2) * np.exp(-y**2) / np.sqrt(3)
        np.testing.assert_allclose(table["signal"], exact, rtol=0, atol=1e-9, equal_nan=False)
        self.assertAlmostEqual(table["radiated_energy"][-1], 5 * np.sqrt(np.pi / 2), delta=1e-8)
        balance = table["energy"] + table["radiated_energy"] - table["entered_energy"]
        self.assertLess(np.ptp(balance), 1e-8)
        np.testing.assert_allclose(
            table["bad_logarithm"], -table["radiated_energy"] / (8 * np.pi), rtol=0, atol=1e-5,
            equal_nan=False)

    def test_signal_does_not_depend_on_the_map(self):
        shared = (AXISYMMETRIC, "data.l=1", "time.end=6", "accuracy.tolerance=1e-7")
        reference = series(*shared)["signal"]
        self.assertGreater(reference.max(), 0.8)
        for key in ("map.n=1.25", "map.n=1.5", "map.tilt=0.3", "grid.inner_radius=3"):
            with self.subTest(key):
                np.testing.assert_allclose(
                    series(*shared, key)["signal"], reference, rtol=0, atol=1e-7, equal_nan=False)

    def test_any_key_may_be_set_alone(self):
        keys = ("data.l=1", "data.m=-3", "gauge.p=7", "gauge.driver=true", "grid.lmax=2",
                "grid.subdomains=2", "grid.scheme=lobatto", "grid.scheme=finite_difference")
        for key in keys:
            with self.subTest(key):
                self.assertLess(series("time.end=0.25", key)["error"].max(), 1e-3)
