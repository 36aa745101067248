"""The tolerance and the verdict of the three solvers, on short runs."""

import tempfile
import unittest
from pathlib import Path

import numpy as np
from solver_runs import AXISYMMETRIC, error_between, exact_gbu, signal, solve


class Accuracy(unittest.TestCase):
    def check(self, run, right, tolerance):
        self.assertEqual(run.status, 0, run.log)
        error, estimate = error_between(signal(run.table), right), run.summary["estimated_error"]
        self.assertLess(error, 3 * tolerance)
        self.assertTrue(error / 3 < estimate < 30 * error, (error, estimate))
        self.assertIn("Estimated error", run.out)
        self.assertIn("Estimated error", run.report)

    def test_ringdown_meets_its_tolerance(self):
        keys = AXISYMMETRIC, "data.l=3", "data.amplitude=0.03", "time.end=15"
        right = signal(solve("ringdown", *keys, "accuracy.tolerance=1e-8").table)
        for tolerance in 1e-3, 1e-5:
            self.check(solve("ringdown", *keys, f"accuracy.tolerance={tolerance}"), right,
                       tolerance)

    def test_gbu_meets_its_tolerance(self):
        run = solve("gbu", AXISYMMETRIC, "data.l=4", "map.n=1.5", "accuracy.tolerance=1e-4")
        self.check(run, exact_gbu(run.table["t"], 4), 1e-4)

    def test_a_wrong_run_ends_with_status_4_and_fits_nothing(self):
        for example, *keys in [
                ("ringdown", AXISYMMETRIC, "data.spin=0.85", "grid.lmax=2", "data.amplitude=1e-4",
                 "output.horizon=false"),
                ("collapse", "grid.radial=16", "grid.tolerance=0.01"),
                ("gbu", AXISYMMETRIC, "grid.radial=8", "accuracy.tolerance=1e-9")]:
            with self.subTest(example):
                run = solve(example, *keys)
                self.assertEqual((run.status, run.summary["status"]), (4, 4))
                self.assertIn("not resolved", run.summary["warnings"][-1])
                self.assertIn("estimated error is too large", run.report)
                self.assertNotIn("Fitted frequency", run.out)

    def test_the_parameter_file_leaves_free_what_was_free(self):
        with tempfile.TemporaryDirectory() as directory:
            first = solve("gbu", AXISYMMETRIC, "grid.radial=7", directory=directory)
            again = solve("gbu", str(Path(directory) / "parameters.toml"))
        self.assertGreater(first.summary["estimated_error"], 1e-5)
        self.assertEqual((first.status, again.status), (0, 0))
        np.testing.assert_array_equal(first.table, again.table)

    def test_a_resume_repeats_a_run_whose_lmax_and_edge_move(self):
        keys = (AXISYMMETRIC, "data.amplitude=0.6", "accuracy.tolerance=3e-3", "output.every=1",
                "output.charges=true", "output.horizon=false")
        whole = solve("ringdown", *keys, "time.end=12")
        with tempfile.TemporaryDirectory() as directory:
            solve("ringdown", *keys, "time.end=9", directory=directory)
            resumed = solve("ringdown", *keys, "time.end=12", "checkpoint.resume=true",
                            directory=directory)
        self.assertEqual(whole.status, 0, whole.log)
        np.testing.assert_array_equal(whole.table, resumed.table)
        self.assertEqual(whole.summary, resumed.summary)

    def test_any_key_may_stand_alone(self):
        for example, *keys in [("ringdown", "data.m=3", "accuracy.tolerance=1e-2"),
                               ("ringdown", AXISYMMETRIC, "grid.interfaces=10,100"),
                               ("ringdown", AXISYMMETRIC, "grid.subdomains=3"),
                               ("ringdown", AXISYMMETRIC, "data.amplitude=0"),
                               ("collapse", "grid.subdomains=2"), ("gbu", "grid.subdomains=5")]:
            with self.subTest(keys):
                run = solve(example, *keys, "time.end=1")
                self.assertEqual(run.status, 0, run.log)

    def test_blanks_separate_the_items_of_a_list(self):
        run = solve("ringdown", AXISYMMETRIC, "output.weyl_radii=20 40 , 60", "time.end=0",
                    "data.more=3:0:even:0.01 4 : 0 : odd : 0.01")
        self.assertEqual([name for name in run.table.dtype.names if name.startswith("psi0")],
                         ["psi0_R20", "psi0_R40", "psi0_R60"])

    def test_a_refusal_names_the_key_that_causes_it(self):
        for example, *keys, cause in [("ringdown", "data.radius=3", "data.radius"),
                                      ("ringdown", "data.radius=20", "data.amplitude=1e-9",
                                       "data.radius"),
                                      ("ringdown", "data.l=2", "data.m=9", "data.m"),
                                      ("ringdown", "data.l=5", "grid.lmax=4", "grid.lmax"),
                                      ("ringdown", "grid.radial=8", "grid.radial"),
                                      ("gbu", "map.n=1.0001", "map.n"),
                                      ("gbu", "accuracy.tolerance=0", "accuracy.tolerance"),
                                      ("collapse", "data.width=9", "data.radius=9", "data.width")]:
            with self.subTest(keys):
                run = solve(example, *keys)
                self.assertEqual(run.status, 2)
                self.assertIn(cause, run.log)
