"""The example matching: an independent host with the layer, beside our own equations."""

import tempfile
import unittest

import numpy as np
from solver_runs import AXISYMMETRIC, error_between, signal, solve

SMALL = ("matching.radius=7", "grid.lmax=2", "data.amplitude=1e-3", "output.every=1")


class Matching(unittest.TestCase):
    def test_both_hosts_give_one_strain_and_the_estimate_covers_their_difference(self):
        keys = (*SMALL, AXISYMMETRIC, "grid.radial=66", "time.end=28")
        matched = solve("matching", *keys, "matching.compare=true")
        whole = solve("matching", *keys, "matching.host=scriplus")
        self.assertEqual((matched.status, whole.status), (0, 0), matched.log + whole.log)
        self.assertNotIn("error", matched.log)
        self.assertGreater(np.abs(matched.table["h_2_0_re"]).max(), 3e-4)
        error = error_between(signal(matched.table), signal(whole.table))
        self.assertLess(error, 1e-4)
        self.assertLess(error, matched.summary["estimated_error"])
        self.assertIn("What the layer gains", matched.report)

    def test_a_run_in_three_dimensions_resumes_bit_for_bit(self):
        keys = (*SMALL, "grid.radial=30", "output.charges=true", "matching.steps=own")
        straight = solve("matching", *keys, "time.end=2")
        with tempfile.TemporaryDirectory() as folder:
            solve("matching", *keys, "time.end=1", directory=folder)
            resumed = solve("matching", *keys, "time.end=2", "checkpoint.resume=true",
                            directory=folder)
        self.assertEqual(len(resumed.table), 3, resumed.log)
        self.assertEqual(resumed.table.tobytes(), straight.table.tobytes())

    def test_bad_keys_are_refused_by_name(self):
        for keys, words in (
                (["data.kind=packet"], "data.kind"),
                (["data.more=2:0:even:0.001:mode"], "plain pulses alone"),
                ([AXISYMMETRIC, "data.m=1"], "holds m = 0 alone"),
                (["data.l=4", "grid.lmax=3"], "grid.lmax must be at least"),
                (["grid.radial=24"], "from 10 to 64 points"),
                ([AXISYMMETRIC, "data.spin=0.5", "grid.inner_radius=2"], "grid.inner_radius")):
            with self.subTest(keys):
                outcome = solve("matching", *keys)
                self.assertEqual(outcome.status, 2)
                self.assertIn(words, outcome.log)
