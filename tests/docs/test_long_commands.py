"""Each run of a solver that the manual shows must pass --check."""

import re
import shlex
import tempfile
import unittest

from snippets import PAGES
from test_manual import EXAMPLES, output


class Commands(unittest.TestCase):
    def test_every_run_is_valid(self):
        text = "".join(page.read_text() for page in PAGES).replace("\\\n", " ")
        commands = set(re.findall(
            r"examples/run ((?:ringdown|gbu|collapse|cubic|orbit|teukolsky)\b[^`#\n]*)", text))
        self.assertGreater(len(commands), 15)
        for example, *arguments in map(shlex.split, commands):
            # Not those with a file, another option, or a placeholder in capitals.
            if any(re.search(r"toml$|^--(?!converge)|=[A-Z]+$", a) for a in arguments):
                continue
            with self.subTest(arguments), tempfile.TemporaryDirectory() as folder:
                self.assertIn("The parameters are valid", output(
                    EXAMPLES / example, *arguments, "--check", f"output.directory={folder}"))
