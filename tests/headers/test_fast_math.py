"""Numbers that are not finite are refused even where the compiler assumes that there are none."""

import subprocess
import tempfile
import unittest
from pathlib import Path

from compiler import run_compiler

PROGRAM = """
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <scriplus/symbolic/graph.hpp>
#include <scriplus/systems/einstein/kerr_limits.hpp>
using namespace scriplus::detail;
bool refuses(auto action) {
  try {
    action();
  } catch (const std::exception&) {
    return true;
  }
  return false;
}
int main(int, char** words) {
  while (*++words != nullptr) {
    const double x = 2 * std::strtod(*words, nullptr);
    std::printf("%d%d%d %d%d %d%d\\n", is_finite(static_cast<float>(x)), is_finite(x),
                is_finite(3.0L * x), is_infinite(x), is_nan(x),
                refuses([&] { std::make_unique<Graph>()->number(x); }),
                refuses([&] { require_supported_spin(x); }));
  }
}
"""
EXPECTED = {"0": "111 00 00", "-0.25": "111 00 00", "1e100": "011 00 01", "inf": "000 10 11",
            "-inf": "000 10 11", "nan": "000 01 11", "-nan": "000 01 11"}


class FastMath(unittest.TestCase):
    def test_the_checks_survive(self):
        with tempfile.TemporaryDirectory() as folder:
            program = Path(folder) / "program"
            built = run_compiler(PROGRAM, "-O3", "-ffast-math", "-o", program)
            self.assertEqual(built.returncode, 0, built.stderr[:2000])
            printed = subprocess.check_output([program, *EXPECTED], text=True)
        self.assertEqual(printed.splitlines(), list(EXPECTED.values()))
