"""The example ringdown with spin and with horizons, run as a user would."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

EXAMPLES = Path(os.environ["SCRIPLUS_EXAMPLES"])


def launch(directory, *arguments):
    command = [EXAMPLES / "ringdown", f"output.directory={directory}", "run.threads=1", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def run(*arguments):
    with tempfile.TemporaryDirectory() as directory:
        result = launch(directory, *arguments)
        assert result.returncode == 0, result.stderr
        table = np.genfromtxt(Path(directory) / "timeseries.csv", delimiter=",", names=True,
                              deletechars="")  # or h_2_-2 would take the name of h_2_2
        return result.stdout, table


def frequency(table, mode, start):
    """The loudest damped oscillation after `start`, by a matrix pencil of the tests' own."""
    late = table[table["t"] >= start]
    h = late[f"h_{mode}_re"] + 1j * late[f"h_{mode}_im"]
    hankel = np.lib.stride_tricks.sliding_window_view(h, len(h) // 2)
    space = np.linalg.svd(hankel)[0][:, :12]
    poles = np.linalg.eigvals(np.linalg.pinv(space[:-1]) @ space[1:])
    waves = poles ** np.arange(len(h))[:, None]
    loudness = np.abs(np.linalg.lstsq(waves, h, rcond=None)[0]) * np.linalg.norm(waves, axis=0)
    omega = 1j * np.log(poles) / (late["t"][1] - late["t"][0])
    return omega[np.argmax(loudness * (omega.real > 0.1))]


class Kerr(unittest.TestCase):
    def test_axisymmetric_frequency(self):
        _, table = run("data.spin=0.9", "grid.axisymmetric=true", "data.amplitude=1e-4",
                       "time.end=100")
        self.assertLess(abs(frequency(table, "2_0", 40) - (0.4120044663 - 0.0784826954j)), 4e-6)
        self.assertAlmostEqual(table["horizon_spin"][-1], 0.9, delta=1e-7)

    def test_resumed_run_has_the_same_horizons(self):
        keys = ["data.spin=-0.5", "grid.lmax=4", "grid.radial=16", "checkpoint.every=1"]
        with tempfile.TemporaryDirectory() as whole, tempfile.TemporaryDirectory() as parts:
            for directory, more in ((whole, ["time.end=4"]), (parts, ["time.end=2"]),
                                    (parts, ["time.end=4", "checkpoint.resume=true"])):
                result = launch(directory, *keys, *more)
                self.assertEqual(result.returncode, 0, result.stderr)
            text = (Path(whole) / "timeseries.csv").read_text()
            self.assertIn("horizon_area", text)
            self.assertEqual(text, (Path(parts) / "timeseries.csv").read_text())

    def test_bad_keys_are_refused(self):
        for keys in (["data.spin=0.995"], ["data.spin=0.95", "gauge.blend=0"],
                     ["data.spin=0.5", "gauge.kind=paper"]):
            with tempfile.TemporaryDirectory() as directory:
                result = launch(directory, *keys)
                self.assertEqual(result.returncode, 2)
                self.assertIn("data.spin", result.stderr)


if __name__ == "__main__":
    unittest.main()
