"""The example ringdown, run as a user would, on small grids."""

import tempfile
import unittest

import numpy as np
from ringdown_runs import AXISYMMETRIC, FREQUENCY, balance_error, fitted_frequency, launch, run

SMALL = "grid.lmax=4", "grid.radial=20", "output.every=1"


class Ringdown(unittest.TestCase):
    def test_both_parities_and_gauges_ring_at_the_known_frequency(self):
        for degree, key in (2, "data.parity=even"), (3, "data.parity=odd"), (2, "gauge.kind=paper"):
            with self.subTest(degree=degree, key=key):
                summary, table = run(AXISYMMETRIC, f"data.l={degree}", key)
                self.assertLess(abs(fitted_frequency(summary) - FREQUENCY[degree]), 1e-4)
                self.assertAlmostEqual(table["bondi_mass"][0], 1, delta=1e-8)

    def test_a_turned_pulse_radiates_the_same(self):
        energies = [run(*SMALL, "time.end=20", "data.amplitude=1e-4", f"data.m={m}")[1]
                    ["radiated_energy"][-1] for m in (0, -1)]
        self.assertAlmostEqual(energies[1] / energies[0], 1, delta=1e-3)

    def test_subdomains_and_a_node_on_scri_give_the_same_wave(self):
        common = AXISYMMETRIC, "grid.lmax=4", "time.end=30"
        expected = run(*common, "grid.radial=40")[1]["h_2_0_re"]
        for keys in [("grid.subdomains=2", "grid.radial=48"), ("grid.scheme=lobatto",),
                     ("grid.scheme=finite_difference", "grid.radial=120")]:
            with self.subTest(keys):
                table = run(*common, *keys)[1]
                self.assertLess(np.abs(table["h_2_0_re"] - expected).max(),
                                1e-3 * np.abs(expected).max())
                self.assertLess(balance_error(table), 0.05)

    def test_a_failed_run_says_where_and_keeps_its_rows(self):
        result, table = launch(AXISYMMETRIC, "data.amplitude=0.4", "grid.inner_radius=1.8")
        self.assertEqual(result.returncode, 3)
        self.assertRegex(result.stderr, r"at t = [\d.]+, the excision surface is not outflow at R")
        self.assertTrue(np.isfinite(table["bondi_mass"]).all())

    def test_bad_input_names_the_cure(self):
        for keys, message in [(["grid.lmx=4"], "grid.lmax"), (["data.l=2", "data.m=3"], "|m| <= l"),
                              (["grid.inner_radius=2.5"], "smaller inner radius"),
                              ([AXISYMMETRIC, "data.m=2"], "axisymmetric")]:
            with self.subTest(keys):
                result, table = launch(*keys)
                self.assertEqual(result.returncode, 2)
                self.assertIn(message, result.stderr)
                self.assertIsNone(table)

    def test_threads_and_a_resume_change_no_bit(self):
        expected = run(*SMALL, "time.end=6", "run.threads=1")[1]
        with tempfile.TemporaryDirectory() as directory:
            run(*SMALL, "time.end=3", "run.threads=2", directory=directory)
            table = run(*SMALL, "time.end=6", "checkpoint.resume=true", directory=directory)[1]
        np.testing.assert_array_equal(table, expected)
