"""The manual against the product: its snippets, keys and links."""

import os
import re
import subprocess
import unittest
from pathlib import Path

import numpy as np
from snippets import PAGES, ROOT, snippets

EXAMPLES = Path(os.environ["SCRIPLUS_EXAMPLES"])
SNIPPETS = Path(os.environ["SCRIPLUS_BUILD"]) / "tests/docs/test_docs"


def output(*command):
    result = subprocess.run(command, capture_output=True, text=True, check=False, timeout=300)
    assert result.returncode == 0, result.stderr
    return result.stdout


def numbers(text):
    return [float(word) for word in re.findall(r"[-+]?\d+\.?\d*(?:e[-+]?\d+)?", text)]


def key_rows(example):
    entries = re.findall(r"  (\S+) = (.*)  \((.*); (?:no unit|unit: (.*))\)\n +(.*)",
                         output(EXAMPLES / example, "--help"))
    return [f"| `{key}` | " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"
            for key, *cells in entries]


class Manual(unittest.TestCase):
    def test_every_snippet_runs_and_prints_what_the_page_says(self):
        printed_by = {}
        for snippet in snippets():
            with self.subTest(snippet.name):
                if snippet.code not in printed_by:
                    printed_by[snippet.code] = output(SNIPPETS, snippet.name)
                printed = printed_by[snippet.code]
                self.assertNotRegex(printed, r"\bnan\b")
                if snippet.output:
                    np.testing.assert_allclose(numbers(printed), numbers(snippet.output),
                                               rtol=1e-3, atol=2e-6)

    def test_each_solver_on_a_page_is_an_example_and_is_short(self):
        sources = {path.stem: path.read_text() for path in (ROOT / "examples").glob("*.cpp")}
        shown = [code for page in PAGES for code in re.findall(
            r"```cpp\n(.*?)```", page.read_text(), re.S) if "int main(int argc" in code]
        self.assertTrue(shown)
        self.assertRegex(output(EXAMPLES / "wave"), r"t = 50   R g = [-+]0\.\d+ ")
        for code in shown:
            self.assertTrue(any(code in source for source in sources.values()), code)
        for name, most in {"wave_solver": 30, "cubic": 60, "orbit": 60, "teukolsky": 60}.items():
            self.assertLessEqual(sources[name].count("\n"), most, name)
            self.assertNotRegex(sources[name], r'#include "|detail')

    def test_each_excerpt_stands_in_an_example(self):
        sources = [path.read_text() for path in ROOT.glob("examples/*/*.hpp")]
        excerpts = [code for page in PAGES
                    for code in re.findall(r"```c\+\+\n(.*?)```", page.read_text(), re.S)]
        self.assertTrue(excerpts)
        for code in excerpts:
            self.assertTrue(any(code in source for source in sources), code)

    def test_the_reference_has_the_keys_of_help_and_no_others(self):
        listed = re.findall(r"^\| `.*", (ROOT / "docs/keys.md").read_text(), re.M)
        self.assertEqual(set(listed), {row for example in ("ringdown", "gbu", "collapse")
                                       for row in key_rows(example)})

    def test_every_link_and_header_exists(self):
        def anchors(page):
            return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
                    for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)} | {""}
        headers = [str(path) for path in ROOT.glob("[iet]*/**/*.hpp")]
        for page in PAGES:
            text = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
            for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
                target = page.parent / path if path else page
                self.assertTrue(target.exists() and (not anchor or anchor in anchors(target)),
                                (page.name, path, anchor))
            for name in re.findall(r"[\w/]+\.hpp", text):
                self.assertTrue(any(path.endswith("/" + name) for path in headers), name)
