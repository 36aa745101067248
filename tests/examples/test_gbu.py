"""The examples gbu and wave, run as a user would."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

EXAMPLES = Path(os.environ["SCRIPLUS_EXAMPLES"])
AXISYMMETRIC = "grid.axisymmetric=true"


def launch(*arguments):
    with tempfile.TemporaryDirectory() as directory:
        command = [EXAMPLES / "gbu", f"output.directory={directory}", "run.threads=1", *arguments]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        table = Path(directory) / "timeseries.csv"
        return result, np.genfromtxt(table, delimiter=",", names=True) if table.exists() else None


def series(*arguments):
    result, table = launch(*arguments)
    assert result.returncode == 0, result.stderr
    return table


class Gbu(unittest.TestCase):
    def test_bad_field_converges(self):
        coarse, fine = (series("data.l=0", f"grid.radial={n}") for n in (16, 32))
        self.assertLess(fine["error_bad"].max(), 1e-7)
        self.assertLess(fine["error"].max(), coarse["error"].max() / 30)

    def test_driver_leaves_a_finite_bad_field(self):
        table = series("data.l=0", "gauge.driver=true", "gauge.p=2", "data.amplitude=2")
        self.assertLess(table["error"].max(), 1e-8)
        self.assertAlmostEqual(
            table["bad_finite"][-1], -4 * np.sqrt(np.pi / 2) / (4 * np.pi) / 4, delta=1e-8)

    def test_bad_input_names_its_cause(self):
        for keys, cause in ((["map.n=2.5"], "map.n"), (["grid.lmax=1"], "at least data.l"),
                            (["data.l=1", "data.m=2"], "data.m must"),
                            ([AXISYMMETRIC, "data.m=1"], "data.m = 0")):
            with self.subTest(keys):
                result, _ = launch(*keys)
                self.assertEqual(result.returncode, 2)
                self.assertIn(cause, result.stderr)

    def test_describe_follows_the_keys(self):
        plain, _ = launch("--describe")
        driven, _ = launch("--describe", "gauge.driver=true", "map.tilt=0.2")
        latex, _ = launch("--describe=latex")
        self.assertEqual([plain.returncode, driven.returncode, latex.returncode], [0, 0, 0])
        self.assertIn("log(b)", plain.stdout)
        self.assertNotIn("log(b)", driven.stdout)
        self.assertIn("\\begin{", latex.stdout)


class Wave(unittest.TestCase):
    def test_only_the_good_field_radiates(self):
        output = subprocess.run([EXAMPLES / "wave"], capture_output=True, text=True, check=True)
        rows = [line.split() for line in output.stdout.splitlines()]
        good, logarithm, ugly = (np.array([float(row[k]) for row in rows]) for k in (6, 9, -1))
        self.assertGreater(np.abs(good).max(), 0.1)
        self.assertLess(logarithm[-1], -1e-3)
        self.assertLess(np.diff(logarithm).max(), 1e-6)
        self.assertLess(np.abs(ugly).max(), 1e-4 * np.abs(good).max())
