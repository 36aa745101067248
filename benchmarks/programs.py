"""Builds this checkout's solvers and the first release's, runs them, and reads their output."""

import csv
import itertools
import math
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple, Sequence

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "b5d34e7"

Command = Sequence[str | Path]


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def plain_environment() -> dict[str, str]:
    """A user's, who has set nothing for OpenMP."""
    kept = {name: value for name, value in os.environ.items()
            if not name.startswith(("OMP_", "GOMP_", "KMP_")) and name != "SCRIPLUS_BUILD_DIR"}
    return kept | {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                   "OMPI_MCA_rmaps_base_oversubscribe": "1"}


def build_targets(build: Path, *targets: str, options: Sequence[str] = ()) -> None:
    script = 'source "$0"; mkdir -p "$build"; configure "${@:2}"; build_targets $1'
    subprocess.run(["bash", "-euc", script, ROOT / "cmake/setup.sh", " ".join(targets), *options],
                   env=os.environ | {"SCRIPLUS_BUILD_DIR": str(build)}, check=True)


def check_out_release(folder: Path) -> None:
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], stdout=subprocess.PIPE,
                             check=True).stdout
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


def copy_checkout(folder: Path) -> None:
    listed = subprocess.run(["git", "-C", ROOT, "ls-files", "-z", "--cached", "--others",
                             "--exclude-standard"], stdout=subprocess.PIPE, text=True, check=True)
    for name in filter(lambda name: (ROOT / name).is_file(), listed.stdout.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)


class Outcome(NamedTuple):
    seconds: float
    memory: float  # the peak of the largest process, in bytes
    folder: Path


class Run:
    """A solver that has been started, with a folder of its own."""

    numbers = itertools.count()

    def __init__(self, scratch: Path, command: Command, cores: Sequence[int] = ()) -> None:
        self.folder = scratch / f"run_{next(Run.numbers)}"
        self.command = [*command, f"output.directory={self.folder}"]
        self.log = self.folder.with_suffix(".log")
        self.start = time.perf_counter()
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                self.command, stdout=log, stderr=log, env=plain_environment(),
                preexec_fn=(lambda: os.sched_setaffinity(0, cores)) if cores else None)

    def time_of_row(self, count: int) -> float:
        table = self.folder / "timeseries.csv"
        while not (table.exists() and table.read_bytes().count(b"\n") > count):
            if os.waitid(os.P_PID, self.process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
                break
            time.sleep(0.02)
        return time.perf_counter()

    def finish(self) -> Outcome:
        _, status, usage = os.wait4(self.process.pid, 0)
        seconds = time.perf_counter() - self.start
        self.process.returncode = os.waitstatus_to_exitcode(status)
        if self.process.returncode != 0:
            say(self.log.read_text()[-2000:])
            raise subprocess.CalledProcessError(self.process.returncode, self.command)
        return Outcome(seconds, usage.ru_maxrss * 1024.0, self.folder)


def strain(folder: Path) -> list[dict[str, float]]:
    with (folder / "timeseries.csv").open() as table:
        rows = csv.DictReader(line for line in table if not line.startswith("#"))
        return [{name: float(value) for name, value in row.items() if name.startswith("h_")}
                for row in rows]


def strain_error(folder: Path, finer: Path) -> float:
    """The largest norm of the difference while the finer run lasts, over the peak. A mode that one
    run lacks is zero."""
    rows, truth = strain(folder), strain(finer)
    gaps = [math.hypot(*(row.get(name, 0) - exact.get(name, 0) for name in row | exact))
            for row, exact in zip(rows[:len(truth)], truth, strict=True)]
    return max(gaps) / max(math.hypot(*exact.values()) for exact in truth)
