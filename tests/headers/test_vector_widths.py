"""A program whose sources are compiled for vectors of different widths is refused."""

import platform
import subprocess
import tempfile
import unittest
from pathlib import Path

from compiler import run_compiler

# The two halves of what a run does, without the minute that it takes to compile one.
LIBRARY = """
#include <scriplus/simd/pack.hpp>
int stride() { return scriplus::detail::padded<double>(1); }
"""
PROGRAM = """
#include <cstdio>
#include <scriplus/kernel/compiled.hpp>
scriplus::System* system_of_waves = new scriplus::System;
int main() {
  try {
    scriplus::interpret(*system_of_waves);
  } catch (const std::invalid_argument& error) {
    std::puts(error.what());
  }
}
"""


@unittest.skipUnless(platform.machine() == "x86_64", "the flags are those of x86")
class Widths(unittest.TestCase):
    def build(self, source, *options):
        result = run_compiler(source, "-O1", "-march=x86-64", "-mno-avx", *options)
        self.assertEqual(result.returncode, 0, result.stderr[:2000])

    def test_a_mixture_is_refused(self):
        with tempfile.TemporaryDirectory() as folder:
            main, program = Path(folder) / "main.o", Path(folder) / "program"
            self.build(PROGRAM, "-c", "-o", main)
            for flag, expected in [("-msse2", "^$"), ("-mavx", "vectors of 128 and 256 bits")]:
                self.build(LIBRARY, flag, main, "-o", program)
                result = subprocess.run(program, capture_output=True, text=True, check=True)
                self.assertRegex(result.stdout, expected)
