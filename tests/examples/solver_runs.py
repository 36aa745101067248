"""Runs of any of the three solvers with their verdicts, and their true errors."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

EXAMPLES = Path(os.environ["SCRIPLUS_EXAMPLES"])
AXISYMMETRIC = "grid.axisymmetric=true"


class Outcome(NamedTuple):
    status: int
    out: str
    log: str
    table: np.ndarray
    summary: dict
    report: str
    seconds: float


def solve(example, *keys, directory=None):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(directory or scratch)
        start = time.monotonic()
        result = subprocess.run(
            [EXAMPLES / example, f"output.directory={folder}", "run.threads=1", *keys],
            capture_output=True, text=True, check=False)
        seconds = time.monotonic() - start
        if not (folder / "summary.json").exists():
            return Outcome(result.returncode, result.stdout, result.stderr, None, {}, "", seconds)
        return Outcome(result.returncode, result.stdout, result.stderr,
                       np.genfromtxt(folder / "timeseries.csv", delimiter=",", names=True,
                                     deletechars=""),
                       json.loads((folder / "summary.json").read_text()),
                       (folder / "report.html").read_text(), seconds)


def signal(table):
    return {name: table[name] for name in table.dtype.names
            if name.startswith("h_") or name in ("signal", "scalar")}


def error_between(found, right):
    """The largest difference of two signals over the sphere, over the peak of the second."""
    def norm(columns):
        return np.sqrt(sum(column ** 2 for column in columns)).max()
    return norm(found.get(name, 0) - column for name, column in right.items()) / norm(
        right.values())


def exact_gbu(times, degree=2, amplitude=1):
    y = times - 5
    hermite = np.polynomial.hermite.hermval(-y, [0] * degree + [1])
    return {"signal": amplitude * hermite * np.exp(-y * y)
            / np.prod(np.sqrt(np.arange(1, 2 * degree, 2)))}
