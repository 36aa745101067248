"""ringdown with data.field=scalar."""

import tempfile
import unittest

import numpy as np
from ringdown_runs import AXISYMMETRIC, balance_error, launch, mode, run

SCALAR = "data.field=scalar"
DIPOLE = (SCALAR, AXISYMMETRIC, "data.l=1", "data.amplitude=0.05", "grid.radial=32",
          "grid.subdomains=2", "grid.lmax=4", "output.charges=true", "output.every=2",
          "run.threads=1")


class Scalar(unittest.TestCase):
    def test_a_dipole_radiates_in_balance_across_a_checkpoint(self):
        with tempfile.TemporaryDirectory() as folder:
            run(*DIPOLE, "time.end=6", directory=folder)
            _, table = run(*DIPOLE, "time.end=12", "checkpoint.resume=true", directory=folder)
        self.assertGreater(np.abs(mode(table, "chi", 1, 0)).max(), 0.01)
        self.assertLess(balance_error(table), 1e-4)
        in_waves = table["radiated_energy"][-1] - table["radiated_scalar_energy"][-1]
        self.assertTrue(0 < in_waves < table["radiated_scalar_energy"][-1] / 100)
        # The flux has the pattern of Y_10 squared, of which 1 / sqrt(5 pi) lies in Y_20.
        memory = table["radiated_scalar_energy"][-1] * 16 * np.pi / np.sqrt(24 * 5 * np.pi)
        self.assertLess(abs(table["memory_2_0_re"][-1] / memory - 1), 0.01)

    def test_bad_keys_are_refused_by_name(self):
        for keys, words in (
                (["data.l=1"], "give data.field=scalar"),
                ([SCALAR, "data.kind=mode"], "give a pulse or a packet"),
                ([SCALAR, "data.parity=odd"], "data.parity=odd means nothing"),
                ([SCALAR, "gauge.kind=paper"], "use gauge.kind=settling"),
                ([SCALAR, "data.kind=packet", "data.radius=101"], "The keys are data.radius")):
            with self.subTest(keys):
                result, table = launch(*keys)
                self.assertEqual(result.returncode, 2)
                self.assertIn(words, result.stderr)
                self.assertIsNone(table)
