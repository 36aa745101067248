"""The driver under a launcher, with the program of ranks.cpp."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["SCRIPLUS_BUILD"])
PROGRAM = BUILD / "tests/test_app"
HAS_MPI = shutil.which("mpirun") and b"MPI_Init_thread" in PROGRAM.read_bytes()
HAS_THREADS = b"omp_set_num_threads" in PROGRAM.read_bytes()
MPIRUN = "mpirun", "-n", "2", "--bind-to", "none"


class Ranks(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.work = Path(scratch.name)

    def launch(self, launcher, *lines, cores=None, **variables):
        (self.work / "keys.toml").write_text("\n".join(lines))
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith("OMP_")}
        environment.update(variables, SUMMING_PARAMETERS="keys.toml", OMPI_ALLOW_RUN_AS_ROOT="1",
                           OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
                           OMPI_MCA_rmaps_base_oversubscribe="1",
                           OMPI_MCA_odls_base_sigkill_timeout="0")
        allowed = sorted(os.sched_getaffinity(0))[:cores]
        return subprocess.run([*launcher, PROGRAM, "--no-skip", "--test-case=the program summing"],
                              cwd=self.work, env=environment, capture_output=True, text=True,
                              preexec_fn=lambda: os.sched_setaffinity(0, allowed), timeout=100,
                              check=False)

    def last_row(self):
        """The time, the number of ranks, and the threads of all of them."""
        return (self.work / "output/summing/timeseries.csv").read_text().split()[-1]

    @unittest.skipUnless(HAS_MPI, "there is no MPI")
    def test_a_fault_on_one_rank_stops_all_with_its_message(self):
        for rank, place, message in [(1, "start", "on rank 1: a fault at start"),
                                     (0, "start", "error: a fault at start"),
                                     (1, "between", "on rank 1: a fault at between"),
                                     (0, "between", "error: a fault at between"),
                                     (1, "after", "on rank 1: a fault at after"),
                                     (1, "astray", "the ranks took different steps"),
                                     (0, "observe", "error: a fault at observe"),
                                     (1, "observe", "on rank 1: a fault at observe"),
                                     (1, "exchange", "on rank 1: a fault at exchange")]:
            with self.subTest(rank=rank, place=place):
                result = self.launch(MPIRUN, f"fault.rank={rank}", f"fault.place='{place}'")
                self.assertEqual(result.returncode, 3, result.stderr)
                self.assertIn(message, result.stderr)
                if place != "start":
                    self.assertRegex(self.last_row(), "^2,2,")
                    self.assertIn(message.split(": ")[-1],
                                  (self.work / "output/summing/summary.json").read_text())

    @unittest.skipUnless(HAS_MPI and HAS_THREADS, "there is no MPI or no OpenMP")
    def test_ranks_share_the_cores_and_all_obey_the_key(self):
        self.assertEqual(self.launch(MPIRUN, cores=2).returncode, 0)
        self.assertEqual(self.last_row(), "4,2,2")
        self.assertIn('"rows_of_all": 10', (self.work / "output/summing/summary.json").read_text())
        self.assertIn("3 threads will share", self.launch(MPIRUN, "run.threads=3", cores=2).stderr)
        self.assertEqual(self.last_row(), "4,2,6")

    def test_a_single_task_of_slurm_runs_on_its_one_core(self):
        result = self.launch((), cores=1, PMIX_RANK="0", SLURM_NTASKS="1")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(self.last_row(), "4,1,1")
