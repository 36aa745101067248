"""Every header compiles on its own."""

import os
import unittest
from concurrent.futures import ThreadPoolExecutor

from compiler import HEADERS, compile_text


class Alone(unittest.TestCase):
    maxDiff = None

    def test_every_header(self):
        # The one for MPI needs that compiler's flags; the examples include it first.
        headers = [name for name in HEADERS if name != "scriplus/mpi.hpp"]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            results = pool.map(lambda name: compile_text(f"#include <{name}>\n"), headers)
        self.assertEqual({name: result.stderr[:500] for name, result in zip(headers, results)
                          if result.returncode != 0}, {})
