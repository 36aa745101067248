"""The keys that choose the waves of ringdown."""

import tempfile
import unittest

import numpy as np
from ringdown_runs import AXISYMMETRIC, FREQUENCY, launch, mode, run

MODES = (AXISYMMETRIC, "data.kind=mode", "data.radius=40", "data.amplitude=1e-5", "data.phase=1",
         "data.more=3:0:odd:2e-5:mode:radius=40", "grid.lmax=3", "accuracy.tolerance=1e-2",
         "output.every=2", "run.threads=1")


class Data(unittest.TestCase):
    def test_a_sum_of_modes_rings_as_it_is_told_and_resumes(self):
        with tempfile.TemporaryDirectory() as folder:
            run(*MODES, "time.end=4", directory=folder)
            _, table = run(*MODES, "time.end=10", "checkpoint.resume=true", directory=folder)
        times = table["t"][1:]
        for degree, factor, phase in (2, 1e-5, 1), (3, 2e-5j, 0):
            exact = np.exp(1j * (phase - FREQUENCY[degree] * times)).real
            # The cut-off adds a quadratic polynomial.
            error = np.diff(mode(table, "h", degree, 0)[1:] / factor - exact, 3)
            self.assertLess(np.abs(error).max(), 1e-3 * np.abs(np.diff(exact, 3)).max())

    def test_bad_keys_are_refused_by_name(self):
        for keys, words in (
                (["data.width=3"], "data.width means nothing for data.kind=pulse"),
                (["data.kind=packet", "data.overtone=1"], "give data.kind=mode"),
                (["data.kind=mode", "data.frequency=1"], "give data.kind=packet"),
                (["data.kind=packet", "data.radius=101"], "100. The keys are data.radius"),
                (["data.kind=packet", "data.radius=6", "data.width=8"], "from 1 to 4.1"),
                (["data.kind=mode", "data.radius=2"], "from 10 to 1000. The key is data.radius"),
                (["data.kind=packet", "grid.radial=32"], "The keys are grid.radial"),
                (["data.kind=packet", "data.width=30", "data.frequency=3"], "data.frequency"),
                (["data.more=2:2:even:0.001:mode:width=3"], "data.more cannot hold"),
                (["data.more=2:2:even:0.001:mode:overtone=0.5"], "data.more cannot hold"),
                (["data.more=2:2:even:0.001:wave"], "data.more cannot hold"),
                (["data.more=2:2:even:0.001:packet:radius=500"], "The key is data.more")):
            with self.subTest(keys):
                result, table = launch(*keys)
                self.assertEqual(result.returncode, 2)
                self.assertIn(words, result.stderr)
                self.assertIsNone(table)
