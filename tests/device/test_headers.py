"""What an emitted header holds, and what nvcc says of the other headers."""

import itertools
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

KERNELS = Path(os.environ["SCRIPLUS_BUILD"]) / "scriplus_kernels"
NVCC = os.environ["SCRIPLUS_NVCC"]


def most_live(function):
    """The most values that are held at once, from their definitions to their last uses."""
    first, last = {}, {}
    for place, line in enumerate(function.splitlines()):
        for name in re.findall(r"\bv\d+", line):
            first.setdefault(name, place)
            last[name] = place
    changes = sorted([(place, 1) for place in first.values()]
                     + [(place, -1) for place in last.values()])
    return max(itertools.accumulate(change for _, change in changes))


class Headers(unittest.TestCase):
    def test_a_kernel_is_plain(self):
        for name in "assorted", "sourced", "einstein":
            text = (KERNELS / f"{name}_kernel.hpp").read_text(encoding="ascii")
            self.assertEqual(re.findall(r"#include (.*)", text), ["<cmath>", "<type_traits>"])
            self.assertNotRegex(text, r"xsimd|\bnew\b|alloc|throw|long double|__float128|#define")

    def test_einsteins_rates_hold_few_values(self):
        text = (KERNELS / "einstein_kernel.hpp").read_text()
        inside, on_scri = re.findall(r"void rates\(.*?\n    }\n", text, re.S)[:2]
        self.assertGreater(inside.count("\n"), 3000)
        self.assertLess(most_live(inside), 190)  # as written, they hold 450
        self.assertLess(most_live(on_scri), 140)

    @unittest.skipUnless(NVCC, "needs nvcc")
    def test_nvcc_gets_one_message_from_the_headers_that_trace(self):
        for header in "scriplus.hpp", "host.hpp", "notation.hpp":
            with self.subTest(header), tempfile.TemporaryDirectory() as folder:
                source = Path(folder) / "wave.cu"
                source.write_text(f"#include <scriplus/{header}>\n"
                                  "using namespace scriplus::notation;\n"
                                  "constexpr System wave = compose(Minkowski{}, Hyperboloidal{},"
                                  ' good(Field<"g">{}));\n')
                includes = [f"-I{path}" for path in os.environ["SCRIPLUS_INCLUDES"].split(":")]
                result = subprocess.run([NVCC, "-std=c++20", *includes, "-c", source], cwd=folder,
                                        capture_output=True, text=True, check=False)
                self.assertNotEqual(result.returncode, 0)
                [message] = re.findall(r"error: .*", result.stdout + result.stderr)
                self.assertIn("docs/device.md", message)
