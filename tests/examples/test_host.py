"""The two host codes, which compare themselves with exact solutions."""

import os
import subprocess
import unittest
from pathlib import Path

import numpy as np

EXAMPLES = Path(os.environ["SCRIPLUS_EXAMPLES"])


def errors(name):
    output = subprocess.run([EXAMPLES / name], capture_output=True, text=True, check=True).stdout
    return np.loadtxt(output.splitlines(), skiprows=1)[:, 1]


class Hosts(unittest.TestCase):
    def test_differences_converge_at_second_order(self):
        error = errors("host_differences")
        np.testing.assert_allclose(np.log2(error[:-1] / error[1:]), [2, 2], atol=0.1)
        self.assertLess(error[-1], 5e-4)

    @unittest.skipUnless((EXAMPLES / "host_odeint").exists(), "built only with Boost")
    def test_odeint_converges_faster_than_any_power(self):
        error = errors("host_odeint")
        self.assertGreater((error[:-1] / error[1:]).min(), 10)
        self.assertLess(error[-1], 1e-8)
