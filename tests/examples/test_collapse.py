"""The example collapse, run as a user would."""

import tempfile
import unittest

import numpy as np
from collapse_runs import FREQUENCY, balance, frequency, launch, series, series_in


class Collapse(unittest.TestCase):
    def test_default_run_balances_its_mass_and_rings(self):
        table = series()
        self.assertLess(balance(table), 1e-5)
        self.assertAlmostEqual(table["horizon_mass"][0], 1, delta=1e-9)
        self.assertGreater(np.diff(table["horizon_mass"]).min(), -1e-9)
        self.assertAlmostEqual(table["horizon_mass"][-1], table["bondi_mass"][-1], delta=1e-7)
        self.assertLess(abs(frequency(table, 100, 200, poles=10) - FREQUENCY), 1e-5)

    def test_weak_shell_disperses_to_flat_space(self):
        table = series("data.mass=0", "data.amplitude=0.03", "time.end=50")
        self.assertFalse(table["horizon_mass"].any())
        self.assertLess(balance(table), 1e-5)
        self.assertLess(abs(table["bondi_mass"][-1]), 1e-5 * table["bondi_mass"][0])
        self.assertLess(table["compactness"][-1], 1e-6)

    def test_resumes_across_the_forming_of_a_horizon(self):
        keys = "data.mass=0", "data.amplitude=0.08", "grid.radial=96", "output.every=0.5"
        with tempfile.TemporaryDirectory() as directory:
            for end in 5, 7, 8:
                resume = f"checkpoint.resume={str(end > 5).lower()}"
                resumed = series_in(directory, *keys, f"time.end={end}", resume)
        self.assertGreater(resumed["horizon_mass"][-1], 0.7)
        np.testing.assert_array_equal(resumed, series(*keys, "time.end=8"))

    def test_describes_its_equations(self):
        self.assertIn("chi", launch("--describe", "data.mass=0").stdout)

    def test_bad_input_names_its_cause(self):
        for keys, cause in ((["data.mass=-1"], "data.mass"), (["data.radius=3"], "4 widths"),
                            (["grid.subdomains=100", "grid.radial=144"], "6 to 64 points"),
                            (["--threshold"], "data.mass=0")):
            with self.subTest(keys), tempfile.TemporaryDirectory() as directory:
                result = launch(f"output.directory={directory}", *keys)
                self.assertEqual(result.returncode, 2)
                self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    unittest.main()
