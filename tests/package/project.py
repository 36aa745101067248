"""A project outside the checkout."""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["SCRIPLUS_SOURCE"])
BUILD = Path(os.environ["SCRIPLUS_BUILD"])
CMAKE = Path(os.environ["SCRIPLUS_CMAKE"])


def dependencies():
    """The options that give a consumer this build's copies of xtensor, xtl and xsimd."""
    cache = (BUILD / "CMakeCache.txt").read_text()
    return [f"-D{line}" for line in re.findall(r"^x(?:tensor|tl|simd)_DIR:.*$", cache, re.M)]


class Project(unittest.TestCase):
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

    def repository(self):
        """The URL of a repository of the files as they are now, committed or not."""
        repository = self.work / "repository"
        for folder in "cmake", "include":
            shutil.copytree(SOURCE / folder, repository / folder)
        shutil.copy(SOURCE / "CMakeLists.txt", repository)
        git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost",
               "-c", "commit.gpgsign=false")
        for step in (["init", "--initial-branch=release"], ["add", "."], ["commit", "-m", "All"]):
            self.call(*git, *step)
        return f"file://{repository}"
