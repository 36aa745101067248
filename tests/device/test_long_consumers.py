"""scriplus_add_kernel in a project outside the checkout."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
from project import BUILD, CMAKE, SOURCE, Project, dependencies

NVCC = os.environ["SCRIPLUS_NVCC"]


class Consumers(Project):
    def check(self, *options):
        shutil.copytree(Path(__file__).parent / "consumer", self.work / "consumer")
        self.call(CMAKE, "-S", "consumer", "-B", "build", *options, *dependencies(),
                  f"-DCMAKE_CXX_COMPILER={os.environ['SCRIPLUS_CXX']}")
        self.call(CMAKE, "--build", "build")
        # d_t U is Q / psib(t), with t = T - R - lead / R.
        np.testing.assert_allclose(np.loadtxt(self.call("build/mine").splitlines()),
                                   1 / (2 - 2 * np.array([0, 0.5]) ** 2), rtol=1e-14)

    def test_installed_and_with_nvcc_if_there_is_one(self):
        self.call(CMAKE, "--install", BUILD, "--prefix", self.work / "prefix")
        self.check(f"-DCMAKE_PREFIX_PATH={self.work / 'prefix'}",
                   *([f"-DCMAKE_CUDA_COMPILER={NVCC}"] if NVCC else []))

    def test_add_subdirectory(self):
        self.check(f"-DCHECKOUT={SOURCE}")

    def test_a_wrong_call_is_named(self):
        for arguments, message in [("my-kernel HEADER a SYSTEM b", "C++ struct"),
                                   ("k SYSTEM b", "give HEADER"),
                                   ("k HEADER a SYSTEM b PARAMETERS p=two", "name=number"),
                                   ("k HEADER a SYSTEM b INNER_RADIUS 2M", "give a number")]:
            script = self.work / "call.cmake"
            script.write_text(f'cmake_minimum_required(VERSION 3.22)\n'
                              f'include("{SOURCE}/cmake/kernel.cmake")\n'
                              f"scriplus_add_kernel({arguments})\n")
            result = subprocess.run([CMAKE, "-P", script], capture_output=True, text=True,
                                    check=False)
            self.assertIn(message, " ".join(result.stderr.split()))
