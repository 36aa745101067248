"""Every header path of release 0.1.0 still serves."""

import os
import unittest
from pathlib import Path

INCLUDE = Path(os.environ["SCRIPLUS_SOURCE"]) / "include"
RELEASED = (Path(__file__).parent / "headers.txt").read_text().split()


class Headers(unittest.TestCase):
    # The program of tests/docs includes them all, and tests/headers compiles each on its own.
    def test_each_exists(self):
        self.assertGreater(len(RELEASED), 100)
        self.assertEqual([name for name in RELEASED if not (INCLUDE / name).is_file()], [])
