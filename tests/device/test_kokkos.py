"""The Kokkos code, which compares itself with an exact solution."""

import os
import subprocess
import unittest
from pathlib import Path

import numpy as np

EXAMPLES = Path(os.environ["SCRIPLUS_EXAMPLES"])


def errors(name):
    output = subprocess.run([EXAMPLES / name], capture_output=True, text=True, check=True).stdout
    return np.loadtxt(output.splitlines(), skiprows=1)[:, 1]


@unittest.skipUnless((EXAMPLES / "host_kokkos").exists(), "built only with Kokkos")
class Kokkos(unittest.TestCase):
    def test_it_converges_at_second_order_as_the_same_scheme_does_with_simd(self):
        error = errors("host_kokkos")
        np.testing.assert_allclose(np.log2(error[:-1] / error[1:]), [2, 2], atol=0.1)
        self.assertLess(error[-1], 5e-4)
        np.testing.assert_array_equal(error, errors("host_differences"))
