"""A ringdown as a batch job: checked beforehand, stopped, killed and resumed."""

import random
import re
import resource
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from ringdown_runs import AXISYMMETRIC, PROGRAM, launch, run

KEYS = (AXISYMMETRIC, "grid.lmax=4", "time.end=120", "checkpoint.every=2", "output.volume_every=30",
        "output.volume_radial=3", "output.volume_polar=3")


class Job(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.work = Path(scratch.name)

    def start(self, place, *keys, **options):
        """Each place has the same output.directory, so that equal runs give equal files."""
        (self.work / place).mkdir(exist_ok=True)
        return subprocess.Popen([PROGRAM, *KEYS, "output.directory=out", *keys], text=True,
                                cwd=self.work / place, stdout=subprocess.DEVNULL,
                                stderr=subprocess.PIPE, **options)

    def finish(self, process):
        with process:
            self.log = process.communicate()[1]
        return process.returncode

    def wait_for_rows(self, place, count, process):
        table = self.work / place / "out/timeseries.csv"
        while process.poll() is None and not (table.exists()
                                              and table.read_bytes().count(b"\n") > count):
            time.sleep(0.001)

    def results(self, place):
        folder = self.work / place / "out"
        return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*")
                if path.suffix in (".csv", ".h5", ".xmf", ".html", ".json")}

    def test_no_interruption_changes_a_byte(self):
        self.assertEqual(self.finish(self.start("unbroken")), 0)
        chance = random.Random(1)
        for k, how in enumerate([signal.SIGKILL, signal.SIGTERM, signal.SIGKILL, signal.SIGINT,
                                 signal.SIGKILL, signal.SIGKILL]):
            process = self.start("broken", f"checkpoint.resume={'true' if k else 'false'}")
            self.wait_for_rows("broken", 25 * k + chance.randrange(10, 20), process)
            time.sleep(chance.uniform(0, 0.005))
            process.send_signal(how)
            self.assertEqual(self.finish(process), -how if how == signal.SIGKILL else 128 + how)
        self.assertEqual(self.finish(self.start("broken", "checkpoint.resume=true",
                                                "run.wall_time=0.1")), 75)
        self.assertEqual(self.finish(self.start("broken", "checkpoint.resume=true")), 0)
        expected, found = self.results("unbroken"), self.results("broken")
        self.assertEqual(len(expected), 14)
        self.assertEqual([name for name in expected | found
                          if expected.get(name) != found.get(name)], [])

    def test_a_limit_on_file_size_leaves_no_file_cut_short(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
        self.assertEqual(self.finish(self.start("full", preexec_fn=limit)), 3)
        self.assertIn("free space", self.log)
        self.assertEqual([name for name, data in self.results("full").items()
                          if len(data) == 100_000], [])
        self.assertTrue(self.results("full")["timeseries.csv"].endswith(b"\n"))
        self.assertEqual(self.finish(self.start("full", "checkpoint.resume=true")), 0)

    def test_check_estimates_and_writes_nothing(self):
        output, table = run(*KEYS, "--check", directory=self.work / "out")
        self.assertEqual((table, list(self.work.iterdir())), (None, []))
        self.assertRegex(output, r"Memory +[\d.]+ MB.*\nTime +[\d.]+ (s|min)")
        run(*KEYS, directory=self.work / "out")
        written = sum(path.stat().st_size for path in (self.work / "out").rglob("*"))
        estimate = 1e6 * float(re.search(r"Disk +(\S+) MB", output)[1])
        self.assertTrue(written < estimate < 2 * written, (written, estimate))

    def test_check_refuses_what_a_run_would(self):
        for keys, message in [(["data.l=2", "data.m=3"], "|m| <= l"),
                              (["grid.inner_radius=2.5"], "smaller inner radius")]:
            result = launch("--check", *keys)[0]
            self.assertEqual(result.returncode, 2)
            self.assertIn(message, result.stderr)

    def test_a_grid_too_large_for_memory_is_refused(self):
        result, table = launch("grid.lmax=128", "grid.radial=100000", "grid.subdomains=1000")
        self.assertEqual((result.returncode, table), (2, None))
        self.assertRegex(result.stderr, "needs about .* TB of memory")
