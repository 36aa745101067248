"""What release 0.1.0 stored opens whole: each run resumes, and reaches the rows that it reached."""

import os
import shutil
import subprocess
import tempfile
import tomllib
import unittest
from pathlib import Path

import numpy as np

EXAMPLES = Path(os.environ["SCRIPLUS_EXAMPLES"])
RUNS = Path(__file__).parent / "runs"


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True, deletechars="")


class StoredRuns(unittest.TestCase):
    def check(self, name, *stops):
        expected = table(RUNS / name / "continued.csv")
        example = tomllib.loads((RUNS / name / "run/parameters.toml").read_text())["example"]
        with tempfile.TemporaryDirectory() as scratch:
            run = shutil.copytree(RUNS / name / "run", Path(scratch) / "copy")
            for end in *stops, expected["t"][-1]:
                result = subprocess.run(
                    [EXAMPLES / example, run / "parameters.toml", "checkpoint.resume=true",
                     f"time.end={end}"],
                    cwd=scratch, capture_output=True, text=True, check=False)
                self.assertEqual(result.returncode, 0, result.stderr)
            found = table(run / "timeseries.csv")
        self.assertEqual(found.dtype.names, expected.dtype.names)
        for column in expected.dtype.names:
            # The release took Psi4 from a one-sided difference, which is itself off by 2e-10.
            np.testing.assert_allclose(found[column], expected[column], rtol=1e-9,
                                       atol=1e-9 if column.startswith("psi4") else 1e-10,
                                       err_msg=column)

    def test_each_resumes(self):
        for name in "ringdown", "kerr", "gbu", "collapse":
            with self.subTest(name):
                self.check(name)

    def test_each_resumes_again_from_the_checkpoint_that_it_then_writes(self):
        for name, stop in ("ringdown", 6), ("kerr", 6), ("gbu", 1.5), ("collapse", 3):
            with self.subTest(name):
                self.check(name, stop)
