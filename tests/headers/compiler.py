"""The build's compiler, on a source given as text."""

import os
import subprocess
from pathlib import Path

INCLUDE = Path(os.environ["SCRIPLUS_SOURCE"]) / "include"
HEADERS = sorted(str(path.relative_to(INCLUDE)) for path in INCLUDE.rglob("*.hpp"))


def compile_text(source, *options):
    includes = [f"-I{path}" for path in os.environ["SCRIPLUS_INCLUDES"].split(":")]
    command = [os.environ["SCRIPLUS_CXX"], *os.environ["SCRIPLUS_CXX_FLAGS"].split(), *options,
               *includes, "-fsyntax-only", "-x", "c++", "-"]
    return subprocess.run(command, input=source, capture_output=True, text=True, check=False)
