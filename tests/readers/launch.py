"""Runs one module of this folder in a Python that has the readers, which micromamba can make."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

SKIPPED = 77
ENVIRONMENT = Path(os.environ["SCRIPLUS_BUILD"]) / "readers"
PACKAGES = {"sxs": "sxs", "scri": "scri", "vtkmodules": "vtk-base"}


def python():
    if "SCRIPLUS_READERS_PYTHON" in os.environ:
        return os.environ["SCRIPLUS_READERS_PYTHON"]
    if all(map(importlib.util.find_spec, PACKAGES)):
        return sys.executable
    if not (ENVIRONMENT / "bin/python").exists():
        if not shutil.which("micromamba"):
            print("Install micromamba, or set SCRIPLUS_READERS_PYTHON to a Python that has",
                  ", ".join(PACKAGES.values()))
            sys.exit(SKIPPED)
        subprocess.run(["micromamba", "create", "--yes", "--quiet", "--prefix", ENVIRONMENT,
                        "--override-channels", "--channel", "conda-forge", *PACKAGES.values()],
                       check=True)
    return ENVIRONMENT / "bin/python"


if __name__ == "__main__":
    sys.exit(subprocess.call([python(), "-B", "-m", "unittest", "--verbose", sys.argv[1]]))
