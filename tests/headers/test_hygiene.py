"""What the headers bring into a user's program, and what they ask of it."""

import functools
import re
import tempfile
import unittest
from pathlib import Path

from compiler import HEADERS, INCLUDE, compile_text

LAYERS = ["algebra", "symbolic", "geometry", "equations", "reduction", "checks", "report", "simd",
          "kernel", "spectral", "host", "device", "grid", "stepping", "evolution", "analysis",
          "app", "systems"]
APP_LAYERS = ["base", "parameters", "io", "report", "fits", "run"]


def includes(name):
    return re.findall(r'#include "(scriplus/.*)"', (INCLUDE / name).read_text())


@functools.cache
def reached_from(name):
    return {name}.union(*map(reached_from, includes(name)))


class Hygiene(unittest.TestCase):
    def test_no_header_defines_a_macro(self):
        self.assertGreater(len(HEADERS), 100)
        self.assertEqual([name for name in HEADERS
                          if re.search(r"#\s*define", (INCLUDE / name).read_text())], [])

    def test_no_second_namespace_hides_detail(self):
        self.assertEqual([name for name in HEADERS if re.search(
            r"namespace (?!scriplus::(app::)?detail)[\w:]+::detail\b",
            (INCLUDE / name).read_text())], [])
        # The app layer's own is declared before any of its code, in whatever order it is included.
        self.assertEqual([name for name in HEADERS if name.startswith("scriplus/app/")
                          and "scriplus/app/base/text.hpp" not in reached_from(name)], [])

    def test_all_compile_in_reverse_order_after_the_macros_of_c(self):
        names = ["complex.h", "termios.h", "unistd.h", "signal.h", "sys/param.h", "sys/ioctl.h",
                 *(name for name in reversed(HEADERS) if not re.search("/mpi|_instance", name))]
        source = "".join(f"#include <{name}>\n" for name in names)
        result = compile_text(source + "auto kept = I * 1.0F + B0 * 1.0F;\n", "-std=gnu++20")
        self.assertEqual(result.returncode, 0, result.stderr[:2000])

    def test_includes_point_down(self):
        def layer(name):
            return LAYERS.index(name.split("/")[1]) if name.count("/") > 1 else -1
        self.assertEqual([(name, other) for name in HEADERS for other in includes(name)
                          if 0 <= layer(name) < layer(other)], [])

    def test_the_app_layer_is_optional_and_knows_no_physics(self):
        def layer(name):
            return APP_LAYERS.index(name.split("/")[2]) if name.startswith("scriplus/app/") else -1
        self.assertEqual([(name, other) for name in HEADERS for other in includes(name)
                          if 0 <= layer(name) < layer(other)], [])
        for header, unwanted in [("scriplus.hpp", "/app/"), ("app.hpp", "/(systems|analysis)/"),
                                 ("systems/einstein/black_hole.hpp", "/app/")]:
            self.assertEqual([name for name in reached_from("scriplus/" + header)
                              if re.search(unwanted, name)], [])

    def test_a_host_gets_no_grid(self):
        seen = reached_from("scriplus/host.hpp")
        self.assertIn("scriplus/kernel/kernel.hpp", seen)
        self.assertEqual([name for name in seen if re.search("/(evolution|spectral)/", name)], [])

    def test_a_mismatch_of_versions_gives_one_message(self):
        for xtensor, xsimd, xtl, message in [(23, 8, 7, "needs xtensor 0.24"),
                                             (24, 13, 7, "do not match xsimd 13"),
                                             (27, 8, 8, "only xsimd 13"),
                                             (27, 14, 8, "only xsimd 13"),
                                             (27, 13, 7, "xtl 0.8")]:
            with self.subTest(message), tempfile.TemporaryDirectory() as stand_ins:
                for name, text in {
                    "xtensor/core/xtensor_config.hpp":
                        f"#define XTENSOR_VERSION_MAJOR 0\n#define XTENSOR_VERSION_MINOR {xtensor}",
                    "xtl/xtl_config.hpp":
                        f"#define XTL_VERSION_MAJOR 0\n#define XTL_VERSION_MINOR {xtl}",
                    "xsimd/xsimd.hpp":
                        "#include_next <xsimd/xsimd.hpp>\n#undef XSIMD_VERSION_MAJOR\n"
                        f"#define XSIMD_VERSION_MAJOR {xsimd}",
                }.items():
                    (Path(stand_ins) / name).parent.mkdir(parents=True)
                    (Path(stand_ins) / name).write_text(text + "\n")
                result = compile_text("#include <scriplus/scriplus.hpp>\n", f"-I{stand_ins}")
                first, *rest = re.findall(r"\d: (?:fatal )?error: (.*)", result.stderr)
                self.assertIn(message, first)
                self.assertRegex("\n".join(rest), "^'?see the error above[^\n]*$")
