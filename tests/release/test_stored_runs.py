"""What earlier releases stored opens whole: each run resumes, and reaches the rows that it did."""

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
    def check(self, name, *stops, keys=None):
        expected = table(RUNS / name / "continued.csv")
        example = tomllib.loads((RUNS / name / "run/parameters.toml").read_text())["example"]
        with tempfile.TemporaryDirectory() as scratch:
            run = shutil.copytree(RUNS / name / "run", Path(scratch) / "copy")
            given = [*keys, f"output.directory={run}"] if keys else [run / "parameters.toml"]
            for end in *stops, expected["t"][-1]:
                result = subprocess.run(
                    [EXAMPLES / example, *given, "checkpoint.resume=true", f"time.end={end}"],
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
        for name in ("ringdown", "kerr", "gbu", "collapse", "kerr_0.2", "teukolsky_0.2",
                     "subdomains_0.2"):
            with self.subTest(name):
                self.check(name)

    def test_each_resumes_again_from_the_checkpoint_that_it_then_writes(self):
        for name, stop in ("ringdown", 6), ("kerr", 6), ("gbu", 1.5), ("collapse", 3):
            with self.subTest(name):
                self.check(name, stop)

    def test_the_command_that_began_a_run_resumes_it_in_its_own_coordinates(self):
        # The default of data.radius follows from the coordinates.
        self.check("kerr_0.2", 5, keys=[
            "data.spin=0.8", "data.amplitude=0.1", "grid.axisymmetric=true", "grid.radial=20",
            "grid.lmax=6", "time.courant=1", "output.every=1"])
        self.check("teukolsky_0.2", 5,
                   keys=["data.s=0", "data.l=1", "grid.radial=20", "grid.lmax=2"])

    def test_a_stored_run_has_the_old_coordinates_unless_the_user_says_otherwise(self):
        with tempfile.TemporaryDirectory() as scratch:
            file = shutil.copytree(RUNS / "kerr/run", Path(scratch) / "copy") / "parameters.toml"

            def launch(*arguments):
                return subprocess.run([EXAMPLES / "ringdown", *arguments], cwd=scratch,
                                      capture_output=True, text=True, check=False)

            def blend(*arguments):
                launch(*arguments, "time.end=0", "output.directory=new")
                written = tomllib.loads((Path(scratch) / "new/parameters.toml").read_text())
                return written["gauge"]["blend"]

            self.assertEqual([blend(file), blend(file, "gauge.blend=2")], [0, 2])
            self.assertIn("gauge.blend was 0.0 and is now 3.0",
                          launch(file, "checkpoint.resume=true", "gauge.blend=3").stderr)
            file.write_text(file.read_text().replace("scriplus_version", "# "))
            self.assertEqual(blend(file), 3)
