"""Runs of the examples under mpirun, beside those of one process."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import h5py
import numpy as np

EXAMPLES = Path(os.environ["SCRIPLUS_EXAMPLES"])
ENVIRONMENT = os.environ | {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_btl": "self,vader",
                            "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                            "OMPI_MCA_odls_base_sigkill_timeout": "0"}


def numbers_in(folder):
    """Those of the time series, and of each snapshot."""
    found = {"series": np.loadtxt(folder / "timeseries.csv", delimiter=",", skiprows=1)}
    for path in folder.glob("volume/*.h5"):
        with h5py.File(path) as file:
            found |= {f"{path.name}/{name}": item[()] for name, item in file.items()
                      if isinstance(item, h5py.Dataset)}
    return found


@unittest.skipUnless(shutil.which("mpirun"), "there is no MPI")
class RankRuns(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.work = Path(scratch.name)

    def launch(self, ranks, place, *keys, example="ringdown", status=0):
        launcher = ["mpirun", "-n", str(ranks), "--bind-to", "none"] if ranks > 1 else []
        threads = [] if any("run.threads" in key for key in keys) else ["run.threads=1"]
        result = subprocess.run(
            [*launcher, EXAMPLES / example, f"output.directory={self.work / place}", *threads,
             *keys], capture_output=True, text=True, check=False, env=ENVIRONMENT, timeout=600)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def assert_alike(self, place, reference, bound=1e-9):
        """The masses at scri and the constraints magnify round-off by powers of R."""
        found, expected = numbers_in(self.work / place), numbers_in(self.work / reference)
        self.assertEqual(found.keys(), expected.keys())
        for name, values in expected.items():
            np.testing.assert_allclose(found[name], values, rtol=0, atol=bound, equal_nan=False,
                                       err_msg=name)
        with (self.work / place / "timeseries.csv").open() as table:
            strain = [name.startswith("h_") for name in table.readline().split(",")]
        np.testing.assert_allclose(found["series"][:, strain], expected["series"][:, strain],
                                   rtol=0, atol=1e-12)
        self.assertEqual(*(sorted(path.name for path in (self.work / each).iterdir()
                                  if "checkpoint" not in path.name) for each in (place, reference)))

    def compare(self, counts, *keys, **options):
        self.launch(1, "1", *keys, **options)
        for ranks in counts:
            with self.subTest(ranks=ranks, keys=keys):
                self.launch(ranks, str(ranks), *keys, **options)
                self.assert_alike(str(ranks), "1")
