"""The public names of the headers against docs/api.md.

A name is documented if it stands as code in the first column of a table whose heading is "Names".
It belongs to the namespace in the last title of level two, as in "## `scriplus::host`", and to
`scriplus` if that title has none. Further qualifiers may stand before the name.
"""

import re
import unittest

from public_names import names_in, public_names
from snippets import RELEASE, ROOT, snippets

PLANTED = r'''
#define NOT_A_NAME(x) \
  struct x {};
namespace scriplus {
// struct InComment {};
struct Declared;
template <class T = std::pair<int, int>, int n = (1 > 0)>
class [[nodiscard]] Type : public Base<T, n> { int member; friend void hidden(Type) {} };
template <class T>
struct Type<T, 0>::Nested {};
template <class T>
Deduced(T) -> Deduced<T>;
enum class Scoped : int { inside };
enum Plain { first, second = 2, third };
template <class T>
concept Concept = requires(T x) { { x < x } -> std::same_as<bool>; } && Other<T, int>;
template <class T>
using Alias = std::map<T, std::vector<T>>;
using detail::imported, detail::also_imported;
using namespace std::literals;
namespace shorthand = std::ranges;
inline constexpr Field<"};", 1> variable;
inline constexpr Parameter braced{"p", 1'000}, beside{"q", '}'};
inline constexpr double one = 1, two = 2;
inline constexpr char text[] = R"x(")}; struct InText {)x";
extern int external;
template <class T>
inline constexpr bool trait = Verdict<T, Check::map, Check::falloff>::none;
inline constexpr auto lambda = [](int x) { return x; };
inline const decltype(one) typed{};
static_assert(sizeof(int) > 1);
[[gnu::cold]] inline std::function<void(int)> function(int argument = {}) { int local; }
[[gnu::target("arch=x86-64"), gnu::cold]] void prototype(int, double);
template <class X, class Y>
  requires detail::Operands<X, Y> && (sizeof(X) > 1)
constexpr auto constrained(X x, Y) -> std::pair<X, Y> { return {}; }
template <class X>
  requires requires(X x) { x + x; }
decltype(auto) twice_constrained(X x) { return x; }
constexpr bool operator<(Declared, Declared) { return true; }
inline Type<>::Type() : member{1}, other(2) {}
inline void Type<>::method() {}
namespace detail { struct Private {}; namespace deeper { int private_too; } }
inline namespace v1 { int versioned; }
}  // namespace scriplus
namespace scriplus::einstein::detail { void internal(); }
namespace scriplus::einstein { namespace spherical { int nested; } }
template <>
struct std::hash<scriplus::Declared> {};
int global;
'''


def documented(page):
    names = set()
    for section in re.split(r"^## ", page, flags=re.M):
        title = re.match(r".*`(scriplus(?:::\w+)+)`", section)
        for table in re.findall(r"^\| Names \|.*\n((?:\|.*\n)*)", section, re.M):
            cells = " ".join(row.split("|")[1] for row in table.splitlines())
            names |= {f"{title[1] if title else 'scriplus'}::{name}"
                      for name in re.findall(r"`([\w:]+)[^`]*`", cells)}
    return names


class Names(unittest.TestCase):
    public = public_names()
    listed = documented((ROOT / "docs/api.md").read_text())

    def test_every_public_name_is_documented(self):
        missing = [f"{name} ({header})" for name, header in self.public.items()
                   if name not in self.listed]
        self.assertFalse(missing, "move these to `detail`, or add them to docs/api.md")

    def test_every_documented_name_exists(self):
        self.assertGreater(len(self.listed), 200)
        self.assertEqual(self.listed - set(self.public), set())

    def test_a_planted_name_of_each_kind_is_found_and_nothing_else(self):
        planted = """Declared Type Deduced Scoped Plain first second third Concept Alias imported
            also_imported shorthand variable braced beside one two text external trait lambda typed
            function prototype constrained twice_constrained v1::versioned
            einstein::spherical::nested"""
        self.assertEqual(names_in(PLANTED),
                         {"global", *(f"scriplus::{name}" for name in planted.split())})

    def test_a_name_counts_only_where_it_is_listed_for_its_namespace(self):
        page = ("## Runs\nThe `prose`.\n\n| Names | Meaning |\n|---|---|\n"
                "| `A<T>`, `host::b(x)` | Like `c` |\n\n| Member | Meaning |\n|---|---|\n"
                "| `d` | |\n\n## `scriplus::model`\n\n| Names | Meaning |\n|---|---|\n| `e` | |\n")
        self.assertEqual(documented(page),
                         {"scriplus::A", "scriplus::host::b", "scriplus::model::e"})

    def test_the_manual_never_opens_the_whole_namespace(self):
        self.assertEqual([snippet.name for snippet in snippets() if snippet.page.parent != RELEASE
                          and "using namespace scriplus;" in snippet.code], [])
