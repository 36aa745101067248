"""The option --orders of the solvers, on tiny grids."""

import tempfile
import unittest
from pathlib import Path

import numpy as np
from ringdown_runs import AXISYMMETRIC, launch, run

TINY = AXISYMMETRIC, "grid.lmax=6", "grid.radial=16", "time.courant=1", "time.end=6"


class Orders(unittest.TestCase):
    def test_the_parts_keep_their_symmetry_and_predict_another_amplitude(self):
        def data(factor):
            return ("data.parity=odd", f"data.amplitude={0.02 * factor}",
                    f"data.more=4:0:odd:{0.004 * factor}")
        with tempfile.TemporaryDirectory() as directory:
            run("--orders", *TINY, *data(1), directory=directory)
            parts = np.genfromtxt(Path(directory) / "orders.csv", delimiter=",", names=True)
        direct = run(*TINY, *data(-0.3))[1]
        # A reflection reverses data of odd parity, so the real parts hold the even orders.
        quadratic = np.abs(parts["h_quadratic_4_0_re"]).max()
        self.assertGreater(quadratic, 1e-6)
        self.assertLess(np.abs(parts["h_quadratic_4_0_im"]).max(), 1e-7 * quadratic)
        for mode in "2_0_im", "4_0_im", "4_0_re":
            predicted = sum((-0.3) ** k * parts[f"h_{name}_{mode}"]
                            for k, name in enumerate(["constant", "linear", "quadratic", "cubic"]))
            np.testing.assert_allclose(predicted, direct[f"h_{mode}"], rtol=0,
                                       atol=1e-3 * quadratic)

    def test_bad_data_are_refused_by_name(self):
        for key in "data.amplitude=0", "data.more=3:0:even", "data.more=3:0:even:x":
            result, _ = launch("--orders", *TINY, key)
            self.assertEqual(result.returncode, 2)
            self.assertIn(key.split("=")[0], result.stderr)
