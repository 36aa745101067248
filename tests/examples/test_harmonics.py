"""What a run says of the harmonics that its subdomains, or its first data, lack."""

import unittest

from solver_runs import AXISYMMETRIC, error_between, signal, solve


class Subdomains(unittest.TestCase):
    KEYS = (AXISYMMETRIC, "time.end=6", "grid.interfaces=4", "grid.radial=32", "grid.lmax=6")

    def test_a_lower_lmax_outside_costs_what_the_estimate_says(self):
        even = solve("ringdown", *self.KEYS)
        run = solve("ringdown", *self.KEYS, "grid.subdomain_lmax=6,4")
        self.assertEqual(run.status, 0, run.log)
        self.assertTrue(even.table["h_6_0_re"].any())
        evolved = run.table[1:]  # the first row has the data as they were given
        self.assertFalse(evolved["h_6_0_re"].any() or evolved["psi4_6_0_re"].any())
        error = error_between(signal(run.table), signal(even.table))
        self.assertLess(error, 1e-4)
        self.assertGreater(run.summary["estimated_error"], error / 3)

    def test_error_control_does_not_chase_the_kink_of_a_harmonic_that_ends(self):
        run = solve("ringdown", AXISYMMETRIC, "time.end=3.5", "grid.interfaces=4", "grid.lmax=6",
                    "grid.subdomain_lmax=6,4")
        self.assertEqual((run.status, run.summary["warnings"]), (0, []))

    def test_a_list_that_does_not_fit_is_refused_with_its_cure(self):
        for degrees, cure in (("6", "one for each"), ("4,4", "grid.lmax=4"), ("6,x", "integers")):
            with self.subTest(degrees):
                run = solve("ringdown", *self.KEYS, f"grid.subdomain_lmax={degrees}")
                self.assertEqual(run.status, 2)
                self.assertIn("grid.subdomain_lmax", run.log)
                self.assertIn(cure, run.log)


class FirstData(unittest.TestCase):
    def test_degrees_that_the_run_gains_later_have_their_part_of_the_data(self):
        """The square of l = 3 has l = 6, and so loose a tolerance starts without it."""
        keys = (AXISYMMETRIC, "time.end=12", "data.l=3", "data.parity=odd", "grid.subdomains=2",
                "time.courant=0.5")
        run = solve("ringdown", *keys, "accuracy.tolerance=1e-3")
        right = solve("ringdown", *keys, "accuracy.tolerance=1e-3", "grid.lmax=9")
        self.assertLess(error_between(signal(run.table), signal(right.table)),
                        3 * run.summary["estimated_error"])
