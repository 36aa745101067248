"""Runs of the example ringdown, for the tests beside this file."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

PROGRAM = Path(os.environ["SCRIPLUS_EXAMPLES"]) / "ringdown"
AXISYMMETRIC = "grid.axisymmetric=true"
FREQUENCY = {2: 0.3736716844 - 0.0889623157j, 3: 0.5994432884 - 0.0927030479j}


def launch(*arguments, directory=None):
    with tempfile.TemporaryDirectory() as scratch:
        directory = Path(directory or scratch)
        result = subprocess.run([PROGRAM, f"output.directory={directory}", *arguments],
                                capture_output=True, text=True, check=False)
        table = directory / "timeseries.csv"
        if not table.exists():
            return result, None
        return result, np.genfromtxt(table, delimiter=",", names=True, deletechars="")


def run(*arguments, **options):
    result, table = launch(*arguments, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout, table


def fitted_frequency(summary):
    real, imaginary = re.search(r"Fitted frequency +(\S+) - (\S+)i", summary).groups()
    return complex(float(real), -float(imaginary))


def balance_error(table):
    """The largest change of Bondi mass plus radiated energy, over all that is radiated."""
    total = table["bondi_mass"] + table["radiated_energy"]
    return np.abs(total - total[0]).max() / table["radiated_energy"][-1]


def mode(table, field, degree, order):
    return table[f"{field}_{degree}_{order}_re"] + 1j * table[f"{field}_{degree}_{order}_im"]
