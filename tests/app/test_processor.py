"""A program that was built for another processor says so."""

import os
import platform
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

# Only AMD's processors of 2011 to 2016 have FMA4 and XOP.
SOURCE = r"""
#include <cstdio>
#include "scriplus/app/base/processor.hpp"
const int early = [] {
  std::fputs("initialising\n", stderr);
  ACTION;
  return 0;
}();
int main() { return early; }
"""


def run(action, *flags):
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([os.environ["SCRIPLUS_CXX"], "-std=c++20", "-O2", *flags, "-xc++", "-",
                        f"-I{os.environ['SCRIPLUS_SOURCE']}/include", "-o", f"{scratch}/program"],
                       input=SOURCE.replace("ACTION", action), text=True, check=True)
        return subprocess.run([f"{scratch}/program"], cwd=scratch, capture_output=True, text=True,
                              check=False)


@unittest.skipIf(platform.machine() != "x86_64" or "xop" in Path("/proc/cpuinfo").read_text(),
                 "this needs an x86 without XOP")
class Processor(unittest.TestCase):
    def test_it_is_refused_before_any_initialiser(self):
        result = run("", "-march=bdver2")
        self.assertEqual(result.returncode, 3)
        self.assertRegex(result.stderr, "^error: .*SCRIPLUS_ARCH")

    def test_any_other_missing_instruction_gives_the_same_message(self):
        result = run('asm volatile("vprotd $1, %xmm0, %xmm0")')
        self.assertEqual(result.returncode, 3)
        self.assertIn("SCRIPLUS_ARCH", result.stderr)

    def test_its_own_processor_and_a_trap_are_not_blamed(self):
        result = run("__builtin_trap()", "-march=native")
        self.assertEqual((result.returncode, result.stderr), (-signal.SIGILL, "initialising\n"))
