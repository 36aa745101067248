"""A project that uses the core headers, and the installed solver."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
from project import CMAKE, Project, dependencies
from ringdown_runs import AXISYMMETRIC, FREQUENCY, fitted_frequency


class Consumer(Project):
    def check_consumer(self, option, headers):
        """Builds the consumer with one option, expecting it to read the headers in that place."""
        shutil.copytree(Path(__file__).parent / "consumer", self.work / "consumer")
        self.call(CMAKE, "-S", "consumer", "-B", "build", option, *dependencies(),
                  f"-DCMAKE_CXX_COMPILER={os.environ['SCRIPLUS_CXX']}",
                  "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
        [entry] = json.loads((self.work / "build/compile_commands.json").read_text())
        self.assertIn(str(headers), entry["command"])
        self.assertNotRegex(entry["command"], r" -(march|O|W|ffast-math|ffp-|D)")

        self.call(CMAKE, "--build", "build")
        t, signal = np.loadtxt(self.call("build/consumer").splitlines(), unpack=True)
        np.testing.assert_array_equal(t, [0, 0.5, 1])
        np.testing.assert_allclose(signal, np.exp(-(t / 2) ** 2), atol=1e-5)

    def check_prefix(self, prefix):
        self.check_consumer(f"-DCMAKE_PREFIX_PATH={prefix}", prefix / "include")
        summary = self.call(prefix / "bin/scriplus-ringdown", AXISYMMETRIC, "grid.lmax=2",
                            "data.amplitude=1e-4", "time.end=100")
        self.assertLess(abs(fitted_frequency(summary) - FREQUENCY[2]), 1e-4)
        self.assertTrue((self.work / "output/ringdown/timeseries.csv").exists())
