"""The names that the headers declare at namespace scope, outside `detail`.

As a program, this lists them with their headers. It reads declarations and needs no compiler.
"""

import re
from pathlib import Path

INCLUDE = Path(__file__).resolve().parents[2] / "include"
IGNORED = r'''(?x) //[^\n]* | /\*.*?\*/ | R"(\w*)\(.*?\)\1" | "(?:\\.|[^"\\])*"
    | (?<!\w)'(?:\\.|[^'\\])+' | ^[ ]*\#(?:\\\n|[^\n])*'''
ATTRIBUTE = r"\[\[.*?\]\]"
TOKEN = r"\d[\w.']*|operator\s*(?:\(\)|\[\]|[^\w\s(]+)|\w+|::|->|&&|\|\||[<>=!]=|<<|\S"
CLOSING = {"(": ")", "[": "]", "{": "}"}
TYPES = {"struct", "class", "union", "enum", "concept"}
NOT_NAMES = {"decltype", "alignas", "__attribute__"}


def grouped(tokens, end=None):
    """The tokens, with each pair of brackets as a list that begins with its opening one."""
    result = []
    for token in tokens:
        if token == end:
            return result
        result.append([token, *grouped(tokens, CLOSING[token])] if token in CLOSING else token)
    assert end is None, f"a bracket lacks its {end}"
    return result


def bracket(item):
    return item[0] if isinstance(item, list) else None


def without_angles(items):
    """Drops the parameters and arguments of templates from what stands before an initialiser."""
    result, depth = [], 0
    for k, item in enumerate(items):
        if item == "=" and depth == 0:
            return result + items[k:]
        depth += item == "<"
        if depth == 0:
            result.append(item)
        depth -= item == ">"
    return result


def without_constraint(items):
    """Drops `template` and the requires-clause after it."""
    while items[:1] == ["template"]:
        items = items[1:]
    while items and items[0] in ("requires", "&&", "||", "::"):
        items = items[2:] if items[1] != "requires" else items[3 + (bracket(items[2]) == "("):]
    return items


def ends(items):
    """Whether a declaration is complete: at a semicolon, or after the body of a function."""
    if bracket(items[-1]) != "{":
        return items[-1] == ";"
    head = without_constraint(without_angles(items))[:-1]
    if head[:1] == ["namespace"] or head[:2] == ["inline", "namespace"]:
        return True
    if ":" in head and not bracket(head[-1]):  # a member's initialiser, in a constructor
        return False
    typed = any(item in NOT_NAMES for item in head[:-1] if not bracket(item))
    calls = sum(bracket(item) == "(" for item in head)
    return calls > typed and "=" not in head and (bracket(head[0]) or head[0] not in TYPES)


def declarators(items):
    """The names of a declaration's types, functions or variables."""
    def unqualified(places):  # any other was declared elsewhere, or is a member
        return [items[k] for k in places if "::" not in (items[k - 1], items[k + 1])]

    if not bracket(items[0]) and items[0] in TYPES:
        k = next(k for k, item in enumerate(items)
                 if not bracket(item) and item not in TYPES | NOT_NAMES)
        plain = items[0] == "enum" and items[1] not in TYPES and bracket(items[-2]) == "{"
        body = items[-2] if plain else []
        return unqualified([k]) + [word for sign, word in zip(body, body[1:]) if sign in ("{", ",")]
    named = [k for k, (item, after) in enumerate(zip(items, items[1:]))
             if not bracket(item) and re.match(r"[A-Za-z_]", item) and item not in NOT_NAMES
             and (bracket(after) or after in ("=", ",", ";"))]
    # In an initialiser, a comma may also stand between the arguments of a template.
    later = [k for k in named[1:] if items[k - 1] == "," and items[-1] == ";"
             and ("<" not in items[:k] or items[k + 1] == "=")]
    return unqualified(named[:1] + later)


def declared(items, scope):
    pending = []
    for item in items:
        pending.append(item)
        if not ends(pending):
            continue
        head, pending = without_constraint(without_angles(pending)), []
        if "namespace" in head[:2] and bracket(head[-1]) == "{":
            inner = [word for word in head[:-1] if word not in ("inline", "namespace", "::")]
            yield from declared(head[-1][1:], scope + inner)
        elif head[0] == "using" and head[1] != "namespace" and "=" not in head:
            yield from ((*scope, word) for word, sign in zip(head, head[1:]) if sign in (",", ";"))
        elif head[0] not in (";", "static_assert") and head[:2] != ["using", "namespace"]:
            yield from ((*scope, name) for name in declarators(head))
    assert not pending, f"an unfinished declaration: {pending}"


def names_in(source):
    """The public names of a source, qualified. Operators belong to their operands."""
    code = re.sub(IGNORED, " ", source, flags=re.S | re.M)
    tokens = re.findall(TOKEN, re.sub(ATTRIBUTE, " ", code))
    return {"::".join(path) for path in declared(grouped(iter(tokens)), [])
            if "detail" not in path and path[0] != "std" and not re.match(r"operator\b", path[-1])}


def public_names():
    """Each public name, with the first header that declares it."""
    found = {}
    for header in sorted(INCLUDE.rglob("*.hpp")):
        for name in sorted(names_in(header.read_text())):
            found.setdefault(name, header.relative_to(INCLUDE))
    return found


if __name__ == "__main__":
    for name, header in public_names().items():
        print(header, name)
