"""Runs of the example collapse, for its quick and long tests."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

PROGRAM = Path(os.environ["SCRIPLUS_EXAMPLES"]) / "collapse"
FREQUENCY = 0.1104549391 - 0.1048957171j  # M omega of Schwarzschild's scalar l = 0 mode


def launch(*arguments):
    return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, check=False)


def series_in(directory, *arguments):
    result = launch(f"output.directory={directory}", "run.threads=1", *arguments)
    assert result.returncode == 0, result.stderr
    return np.genfromtxt(Path(directory) / "timeseries.csv", delimiter=",", names=True)


def series(*arguments):
    with tempfile.TemporaryDirectory() as directory:
        return series_in(directory, *arguments)


def balance(table):
    """The largest error of Bondi mass plus radiated energy, over all that is radiated."""
    total = table["bondi_mass"] + table["radiated_energy"]
    return np.abs(total - total[0]).max() / table["radiated_energy"][-1]


def frequency(table, start, end, poles):
    """M omega of the mode nearest the known one, by a matrix pencil. Most poles fit the tail."""
    window = table[(table["t"] >= start) & (table["t"] <= end)]
    rows = np.lib.stride_tricks.sliding_window_view(window["scalar"], len(window) // 2)
    basis = np.linalg.svd(rows, full_matrices=False)[2][:poles].T
    ratios = np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:]).astype(complex)
    found = 1j * np.log(ratios) / (window["t"][1] - window["t"][0]) * table["horizon_mass"][-1]
    return found[np.argmin(np.abs(found - FREQUENCY))]


def tail_exponent(table, times):
    """d log(scalar) / d log t at these times, extrapolated in 1/t to infinity."""
    slopes = table["t"] * np.gradient(table["scalar"], table["t"])
    local = np.interp(times, table["t"], slopes) / np.interp(times, table["t"], table["scalar"])
    return np.polyfit(1 / np.array(times), local, len(times) - 1)[-1]
