"""The build's compiler, on a source given as text."""

import os
import subprocess
from pathlib import Path

INCLUDE = Path(os.environ["SCRIPLUS_SOURCE"]) / "include"
HEADERS = sorted(str(path.relative_to(INCLUDE)) for path in INCLUDE.rglob("*.hpp"))


def run_compiler(source, *options):
    includes = [f"-I{path}" for path in os.environ["SCRIPLUS_INCLUDES"].split(":")]
    command = [os.environ["SCRIPLUS_CXX"], *os.environ["SCRIPLUS_CXX_FLAGS"].split(), *options,
               *includes, "-x", "c++", "-"]
    return subprocess.run(command, input=source, capture_output=True, text=True, check=False)


def compile_text(source, *options):
    return run_compiler(source, *options, "-fsyntax-only")
