"""The C++ snippets of the manual. As a program, this writes them all into one source file.

A snippet is a whole program, declarations, or statements. The last two may use the names in
context.hpp. A ```text block that follows a snippet is what it prints. The snippets of earlier
releases are among them, and the program includes every header that was ever released. Only those
snippets have all of `scriplus` open. Whole solvers are examples, and are built as those.
"""

import re
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RELEASE = ROOT / "tests/release"
# These need MPI, and a source file of their own.
APART = {"scriplus/mpi.hpp", "scriplus/engine_instance.hpp"}
# Lines that may open declarations and statements alike.
PREAMBLE = r"(\s*(#|//|using namespace |namespace \w+ =).*\n)*\s*"


class Snippet(NamedTuple):
    page: Path
    line: int
    code: str
    output: str

    @property
    def name(self):
        return f"{self.page.name}:{self.line}"

    @property
    def form(self):
        """Snippets of one form are compiled once: the code, and the namespace that it stands in."""
        if "int main()" in self.code:
            return self.code, "program"
        return self.code, "context::released" if self.page.parent == RELEASE else "context::manual"


def snippets():
    for page in *PAGES, RELEASE / "programs.md":
        text = page.read_text()
        for block in re.finditer(r"```cpp\n(.*?)```\n(?:\n```text\n(.*?)```)?", text, re.S):
            if "int main(int argc" not in block[1]:
                line = text.count("\n", 0, block.start(1)) + 1
                yield Snippet(page, line, block[1], block[2] or "")


def unit(number, snippet):
    code = f'#line {snippet.line} "{snippet.page}"\n' + re.sub(r"#include.*", "", snippet.code)
    if "int main()" in code:
        code = code.replace("int main()", "void run()")
    elif re.match(PREAMBLE + r"(constexpr|struct|static_assert)", code):
        systems = re.findall(r"constexpr System (\w+)", code)
        checks = "".join(f"context::require_accepted({name});" for name in systems)
        code += f"void run() {{ {checks} }}\n"
    else:
        code = f"void run() {{\n{code}}}\n"
    namespace = f"{snippet.form[1]}::s{number}"
    return f"namespace {namespace} {{\n{code}}}\nnamespace s{number} = {namespace};\n"


def source():
    found = list({snippet.form: snippet for snippet in snippets()}.values())
    forms = [snippet.form for snippet in found]
    includes = {line for code, _ in forms for line in re.findall(r"#include.*\n", code)}
    includes |= {f"#include <{name}>\n"
                 for name in set((RELEASE / "headers.txt").read_text().split()) - APART}
    calls = "".join(
        f'  if (name == "{snippet.name}") return s{forms.index(snippet.form)}::run(), 0;\n'
        for snippet in snippets())
    return ("".join(sorted(includes)) + '#include "context.hpp"\n'
            + "".join(unit(*pair) for pair in enumerate(found))
            + "int main(int, char** argv) {\n  const std::string name = argv[1];\n"
            + calls + "  return 1;\n}\n")


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(source())
