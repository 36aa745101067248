"""Under -ffast-math a run still stops at a NaN, in its data or on its way."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = """
#include <cstdio>
#include <scriplus/evolution/evolution.hpp>
#include <scriplus/equations/compose.hpp>
using namespace scriplus;
constexpr Field<"g"> g;
int main(int count, char**) {
  const auto system = std::make_unique<System>(compose(Minkowski{}, Hyperboloidal{}, good(g)));
  BasicEvolution<> run(interpret(*system), {.radial = 12, .lmax = 0}, {.time_step = 1});
  try {
    run.set(g, [&](const Event& e) { return std::sqrt(-1.0 * count) / e.R; });
  } catch (const std::invalid_argument& error) { std::puts(error.what()); }
  run.set(g, [](const Event& e) { return 1 / (e.R * e.R); });
  try {
    run.advance_to(1000);
  } catch (const EvolutionError& error) { std::puts(error.what()); }
}
"""


class FastMath(unittest.TestCase):
    def test_both_errors_come(self):
        includes = [f"-I{path}" for path in os.environ["SCRIPLUS_INCLUDES"].split(":")]
        with tempfile.TemporaryDirectory() as scratch:
            program = Path(scratch) / "program"
            subprocess.run([os.environ["SCRIPLUS_CXX"], *os.environ["SCRIPLUS_CXX_FLAGS"].split(),
                            "-O1", "-ffast-math", *includes, "-o", program, "-x", "c++", "-"],
                           input=SOURCE, text=True, check=True)
            printed = subprocess.run([program], capture_output=True, text=True, check=True).stdout
        self.assertIn("the data of field g or their derivatives are not finite", printed)
        self.assertIn("field g stops being finite", printed)
