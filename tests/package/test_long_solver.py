"""The example cubic, copied out of the checkout, as a user's own solver."""

import os
import shutil
import subprocess
import time
from pathlib import Path

from project import BUILD, CMAKE, SOURCE, Project, dependencies


class Solver(Project):
    def check_solver(self, *options):
        shutil.copytree(Path(__file__).parent / "solver", self.work / "solver")
        shutil.copy(SOURCE / "examples/cubic.cpp", self.work / "solver")
        self.call(CMAKE, "-S", "solver", "-B", "build", *options, *dependencies(),
                  f"-DCMAKE_CXX_COMPILER={os.environ['SCRIPLUS_CXX']}", "-DCMAKE_CXX_FLAGS=-O1")
        self.call(CMAKE, "--build", "build")

        command = ["build/cubic", "checkpoint.every=1", "run.threads=1"]
        self.assertIn("Tail exponent", self.call(*command, "output.directory=whole"))
        with subprocess.Popen([*command, "output.directory=killed"], cwd=self.work) as process:
            while not (self.work / "killed/checkpoint.bin").exists() and process.poll() is None:
                time.sleep(0.002)
            process.kill()
        self.assertEqual(process.returncode, -9)
        self.call(*command, "output.directory=killed", "checkpoint.resume=true")
        for name in "timeseries.csv", "timeseries.h5":
            self.assertEqual((self.work / "killed" / name).read_bytes(),
                             (self.work / "whole" / name).read_bytes(), name)
        self.assertIn("Tail exponent", (self.work / "killed/report.html").read_text())

    def test_installed_and_header_only(self):
        self.call(CMAKE, "--install", BUILD, "--prefix", self.work / "prefix")
        self.check_solver(f"-DCMAKE_PREFIX_PATH={self.work / 'prefix'}")

    def test_from_git_and_compiled_once(self):
        self.check_solver(f"-DREPOSITORY={self.repository()}", "-DONCE=ON")
