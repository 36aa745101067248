"""Each way to get scriplus, taken by a project outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from ringdown_runs import AXISYMMETRIC, FREQUENCY, fitted_frequency

SOURCE = Path(os.environ["SCRIPLUS_SOURCE"])
BUILD = Path(os.environ["SCRIPLUS_BUILD"])
CMAKE = Path(os.environ["SCRIPLUS_CMAKE"])


def dependencies():
    """The options that give a consumer this build's copies of xtensor, xtl and xsimd."""
    cache = (BUILD / "CMakeCache.txt").read_text()
    return [f"-D{line}" for line in re.findall(r"^x(?:tensor|tl|simd)_DIR:.*$", cache, re.M)]


class Consumers(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="scriplus consumer ")
        self.addCleanup(scratch.cleanup)
        self.work = Path(scratch.name)

    def call(self, *command):
        # A git hook would pass on the place of the checkout's repository.
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith("GIT_") and name != "CXXFLAGS"}
        result = subprocess.run(command, cwd=self.work, env=environment, capture_output=True,
                                text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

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

    def test_installed_and_then_moved(self):
        self.call(CMAKE, "--install", BUILD, "--prefix", self.work / "first")
        self.check_prefix((self.work / "first").rename(self.work / "moved"))

    def test_archive(self):
        self.call(CMAKE.with_name("cpack"), "--config", BUILD / "CPackConfig.cmake",
                  "-B", self.work)
        [archive] = self.work.glob("scriplus-*.tar.gz")
        self.call(CMAKE, "-E", "tar", "xf", archive)
        self.check_prefix(self.work / archive.name.removesuffix(".tar.gz"))

    def test_add_subdirectory(self):
        self.check_consumer(f"-DCHECKOUT={SOURCE}", SOURCE / "include")

    def test_fetch_content(self):
        # A repository of the files as they are now, committed or not.
        repository = self.work / "repository"
        for folder in "cmake", "include":
            shutil.copytree(SOURCE / folder, repository / folder)
        shutil.copy(SOURCE / "CMakeLists.txt", repository)
        git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost",
               "-c", "commit.gpgsign=false")
        for step in (["init", "--initial-branch=release"], ["add", "."], ["commit", "-m", "All"]):
            self.call(*git, *step)
        self.check_consumer(f"-DREPOSITORY=file://{repository}",
                            self.work / "build/_deps/scriplus-src/include")
