#include <doctest/doctest.h>

#include <algorithm>

#include "equations/systems.hpp"
#include "scriplus/report/describe.hpp"

namespace report_tests {
namespace {

using namespace scriplus;
using testing::flat;
using testing::holds;
using testing::made;

constexpr Field<"g"> g;
constexpr Field<"u"> u;
constexpr Field<"b"> b;
constexpr auto wave = compose(Minkowski{}, Hyperboloidal{}, good(g));

// Without its line breaks, but for those that end a formula.
std::string unwrapped(std::string text) {
  for (std::size_t k = 0; (k = text.find('\n', k)) != std::string::npos; ++k) {
    if (text.compare(k, 7, "\n      ") == 0) text.replace(k, 7, " ");
    if (text[k] == '\n' && std::islower(text[k + 1]) != 0) text[k] = ' ';
  }
  return text;
}

// Evaluates a printed formula, given the values of its names.
struct Reader {
  std::string_view text;
  const std::map<std::string, double>& names;

  bool take(std::string_view token) {
    if (!text.starts_with(token)) return false;
    text.remove_prefix(token.size());
    return true;
  }
  double sum() {
    double total = take("-") ? -term() : term();
    while (text.starts_with(" + ") || text.starts_with(" - ")) {
      total += take(" + ") ? term() : (take(" - "), -term());
    }
    return total;
  }
  double term() {
    double product = factor();
    while (!text.starts_with(" + ") && !text.starts_with(" - ") && take(" ")) {
      product *= take("/ ") ? 1 / factor() : factor();
    }
    return product;
  }
  double number() {
    std::size_t length = 0;
    const double value = std::stod(std::string(text.substr(0, 20)), &length);
    text.remove_prefix(length);
    return value;
  }
  double closed(double value) {
    REQUIRE(take(")"));
    return value;
  }
  double base() {
    if (take("(")) return closed(sum());
    if (take("log(")) return std::log(closed(sum()));
    if (take("d_1(") || take("d_2(")) return 0 * closed(sum());
    for (const auto& [name, value] : names) {
      if (take(name)) return value;
    }
    return number();
  }
  double factor() {
    const double value = base();
    if (!take("^")) return value;
    if (!take("(")) return std::pow(value, number());
    const double above = number();
    REQUIRE(take("/"));
    return std::pow(value, above / closed(number()));
  }
};

// At a point where no variable changes with angle.
void check_printed_rates(const System& system) {
  using namespace detail;
  const std::string text = unwrapped(describe(system));
  const auto analysis = std::make_unique<Analysis>(system);
  Reduction& r = analysis->reduction;
  Place place{0.375};
  place.radius = value_of(r.graph, Expr(r.graph, r.system.radius), analysis->parameters, place);
  std::map<std::string, double> names{{"x", 0.375}, {"R", place.radius}, {"gamma", 1}};
  std::vector<std::string> variables;
  for (int k = 0; k < r.layout.planes(); ++k) {
    static constexpr const char* letters[] = {"U", "P", "Q", "A_1", "A_2"};
    variables.push_back(letters[k % 5] +
                        ("[" + std::string(r.system.fields[k / 5].name.view()) + "]"));
    names[variables[k]] = testing::arbitrary({Sort::state, k});
    names["d_x(" + variables[k] + ")"] = testing::arbitrary({Sort::slope, k});
  }
  const std::vector<Wide> rates = WideEvaluator(r.graph, r.rates())([&](Symbol s) -> Wide {
    if ((on(s.sort) & on_grid) == 0) return at(place, analysis->parameters)(s);
    return s.index < r.layout.planes() ? testing::arbitrary(s) : 0;
  });
  for (int k = 0; k < r.layout.planes(); ++k) {
    const std::string left = "d_t " + variables[k] + " = ";
    CAPTURE(left);
    REQUIRE(holds(text, left));
    Reader reader{std::string_view(text).substr(text.find(left) + left.size()), names};
    CHECK(reader.sum() == doctest::Approx(static_cast<double>(rates[k])).epsilon(1e-12));
    CHECK(reader.take("\n"));
  }
}

}  // namespace

TEST_CASE("the report of a flat wave holds its equations, limits, speeds and symmetrizer") {
  // With R = 1/x and T = t + R + x, psi is x^2 (d_t - d_x) and psib is (2 - x^2) d_t + x^2 d_x.
  const std::string text = unwrapped(describe<wave>());
  for (const char* line :
       {"R = 1 / x\n", "T - t - R = x\n", "g: good; no logarithm.",
        "d_t U[g] = Q[g] / (2 - x^2) - x^2 d_x(U[g]) / (2 - x^2)\n",
        " + d_x(Q[g]) + d_1(A_1[g]) + d_2(A_2[g])\n",
        "d_t A_2[g] = -gamma A_2[g] / 2 + gamma d_2(U[g]) / 2 + x d_2(P[g]) / 2 + d_2(Q[g]) / 2\n",
        "  P[g] = 0\n", "d_t Q[g] holds x^-1 times (P[g])\n",
        "d_t Q[g] -> -Q[g] / 2 + d_x(U[g]) + d_x(P[g]) + d_x(Q[g]) + d_1(A_1[g]) + d_2(A_2[g])\n",
        "outgoing speed = 1\n", "field = gamma U[g] + Q[g]\n",
        "incoming speed = -x^2 / (2 - x^2)\n", " + x^2 (2 - x^2) P[g]^2 / 2 + "}) {
    CHECK_MESSAGE(holds(text, line), std::string(line));
  }
}

TEST_CASE("the printed equations have the values of the kernel") {
  check_printed_rates(*flat(good(g, psi(g) * psib(u) / (1 + g)), ugly(u, 2.5, g * g * g)));
  check_printed_rates(*made(Schwarzschild{0.75}, Hyperboloidal{1.4, 0.75}, ugly<2>(u)));
  check_printed_rates(*made(Minkowski{}, RegularOrigin{2}, good(g), ugly<3>(u)));
}

TEST_CASE("the report follows the parameters, and says where symmetrizers fail") {
  const Parameter M{"M", 1};
  const auto system = made(Schwarzschild{M}, Hyperboloidal{.mass = M}, good(g),
                           bad(b, d_T(g) * d_T(g)), ugly(u, {"p", 1}));
  const std::string text = unwrapped(describe(*system, Format::text, {{"p", 4}, {"M", 2}}, 3));
  CHECK(holds(text, "u: ugly, p = 4; first logarithm at order 4"));
  CHECK(holds(text, "b: bad; first logarithm at order 0"));
  CHECK(holds(text, "P[u] = Q[u] = 0"));
  CHECK(holds(text, "positive at all samples from scri to R = 3."));
  CHECK(holds(text, "positive outside R = 4 and fails there"));
  CHECK(holds(describe(*system, Format::text, {{"p", -1}}), "Refused: field u"));
  CHECK_THROWS_AS(describe(*system, Format::text, {{"q", 1}}), std::invalid_argument);
  CHECK_THROWS_AS(describe(*flat(good(g, u))), std::invalid_argument);
}

TEST_CASE("in LaTeX a user's names stay text") {
  const std::string text =
      describe(*flat(ugly(Field<"\\input{x}_$%">{}, {"a^#&~", 2})), Format::latex);
  CHECK(text.starts_with("\\documentclass"));
  CHECK(text.ends_with("\\end{document}\n"));
  CHECK(holds(text, "Q[\\textrm{\\textbackslash{}input\\{x\\}\\_\\$\\%}]"));
  CHECK(holds(text, "a\\textasciicircum{}\\#\\&\\textasciitilde{}"));
  CHECK_FALSE(holds(text, "\\input"));
  CHECK(std::ranges::count(text, '{') == std::ranges::count(text, '}'));
}

}  // namespace report_tests
