"""What snapshots cost, and what becomes of them when a run is extended or replaced."""

import os
import re
import resource
import subprocess
import tempfile
import unittest
import xml.etree.ElementTree as xml
from pathlib import Path

from solver_runs import EXAMPLES

GRID = "grid.radial=16", "grid.lmax=2", "time.courant=1", "output.every=0.01"
SMALL = "output.volume_every=0.01", "output.volume_radial=2", "output.volume_polar=3"
COMPLETE = 0, 4


class Snapshots(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.work = Path(scratch.name)

    def solve(self, place, *keys, statuses=COMPLETE, **options):
        """Gives what the run printed, the bytes that it wrote, and its peak memory."""
        command = [EXAMPLES / "wave_solver", *GRID, f"output.directory={self.work / place}", *keys]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                              **options) as process:
            text = process.stdout.read()
            os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
            written = re.search(r"wchar: (\d+)", Path(f"/proc/{process.pid}/io").read_text())[1]
            _, status, usage = os.wait4(process.pid, 0)
        self.assertIn(os.waitstatus_to_exitcode(status), statuses, text)
        return text, int(written), 1024 * usage.ru_maxrss

    def data(self, place):
        return {path.name: path.read_bytes() for path in (self.work / place).rglob("*")
                if path.suffix in (".h5", ".xmf", ".csv")}

    def indexed(self, place):
        index = xml.parse(self.work / place / "volume/volume.xmf")
        return [float(time.get("Value")) for time in index.iter("Time")]

    def test_a_run_writes_little_more_than_it_keeps(self):
        written = self.solve("a", *SMALL, "time.end=2", "checkpoint.every=0")[1]
        kept = sum(path.stat().st_size for path in (self.work / "a").rglob("*"))
        self.assertEqual(len(self.indexed("a")), 201)
        self.assertLess(written, 1.5 * kept)

    def test_an_extended_run_has_the_bytes_of_an_unbroken_one(self):
        self.solve("a", *SMALL, "time.end=0.08")
        self.solve("b", *SMALL, "time.end=0.04")
        self.solve("b", self.work / "b/parameters.toml", "time.end=0.08", "checkpoint.resume=true")
        expected, found = self.data("a"), self.data("b")
        self.assertEqual(len(expected), 13)
        self.assertEqual([name for name in expected if expected[name] != found[name]], [])

    def test_an_index_that_cannot_grow_stays_whole(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))
        text = self.solve("a", *SMALL, "time.end=2", "output.lmax=0", statuses=[3],
                          preexec_fn=limit)[0]
        self.assertRegex(text, "cannot write .*volume.xmf")
        self.assertGreater(len(self.indexed("a")), 20)

    def test_a_users_file_among_the_snapshots_stays(self):
        self.solve("a", *SMALL, "time.end=0.02")
        mine = [self.work / "a/volume" / name for name in ("notes.tex", "snapshot-0004.h5")]
        for path in mine:
            path.write_text("mine")
        self.solve("a", *SMALL, "time.end=0.04", "checkpoint.resume=true", statuses=[2])
        self.solve("a", *SMALL, "time.end=0.03", "checkpoint.resume=true")
        self.solve("a", "time.end=0")
        self.assertEqual(sorted((self.work / "a/volume").iterdir()), mine)
        self.assertEqual(len(self.indexed("a/earlier-1")), 4)

    def test_check_knows_the_memory_of_a_large_snapshot(self):
        keys = ("time.end=0", "output.volume_every=1", "output.volume_radial=129",
                "output.volume_polar=129")
        estimate = 1e6 * float(re.search(r"Memory +(\S+) MB",
                                         self.solve("a", *keys, "--check")[0])[1])
        peak = self.solve("a", *keys)[2]
        if b"__asan_init" not in (EXAMPLES / "wave_solver").read_bytes():  # which hoards memory
            self.assertLess(peak, 2 * estimate)
        self.assertLess(estimate, 2 * peak)
