// Nodes of a graph as formulas: a sum over products of the variables, each with its coefficient in
// lowest terms.
#pragma once

#include <functional>

#include "scriplus/report/notation.hpp"
#include "scriplus/symbolic/symbols.hpp"

namespace scriplus::detail::report {

// What formulas are polynomials in: a symbol, or a function that is not rational.
struct Atom {
  std::string text;
  bool variable = false;  // or else it belongs to a coefficient
  bool positive = false;
  int radicand = 0;  // the node that it stands for, if only its fractional powers are kept
};

class Printer {
 public:
  // Terms are sorted by the order in which `declare` or a formula first meets their symbols.
  Printer(Graph& graph, Notation notation, std::function<Atom(Symbol)> atom_of)
      : graph_(graph), notation_(notation), atom_of_(std::move(atom_of)) {}

  void declare(Symbol symbol) { index_of(atom_of_(symbol)); }

  // Nothing if the formula would have more than so many terms.
  std::optional<std::string> operator()(const Expr& x, std::size_t most_terms) {
    const std::optional<Fraction> fraction = expand(x.in(graph_));
    if (!fraction) return {};
    std::size_t terms = 0;
    const std::string text = write(*fraction, terms);
    return terms <= most_terms ? std::optional(text) : std::nullopt;
  }

 private:
  static constexpr std::size_t most_products = 4000, most_expanded = 400;

  struct Fraction {
    Polynomial above;
    std::map<int, int> below{};  // the power of each of `divisors_`
  };

  int index_of(const Atom& atom) {
    const auto known = std::ranges::find(atoms_, atom.text, &Atom::text);
    if (known != atoms_.end()) return static_cast<int>(known - atoms_.begin());
    atoms_.push_back(atom);
    return static_cast<int>(atoms_.size()) - 1;
  }
  Fraction fraction_of(const Atom& atom, long double exponent = 1) {
    return {
        Polynomial(Coefficient::of(1), Monomial(index_of(atom), Monomial::unit).power(exponent))};
  }

  void cancel(Fraction& x) const {
    for (auto& [divisor, power] : x.below) {
      for (; power > 0; --power) {
        const std::optional<Polynomial> quotient = x.above.divided_by(divisors_[divisor]);
        if (!quotient) break;
        x.above = *quotient;
      }
    }
    std::erase_if(x.below, [](const auto& entry) { return entry.second == 0; });
  }

  // Multiplies above and below until x has all the divisors of y.
  bool extend(Fraction& x, const Fraction& y) const {
    for (const auto& [divisor, power] : y.below) {
      for (; x.below[divisor] < power; ++x.below[divisor]) {
        if (x.above.terms.size() * divisors_[divisor].terms.size() > most_products) return false;
        x.above = x.above * divisors_[divisor];
      }
    }
    return true;
  }

  static std::optional<Fraction> product(std::optional<Fraction> x,
                                         const std::optional<Fraction>& y) {
    if (!x || !y || x->above.terms.size() * y->above.terms.size() > most_products) return {};
    x->above = x->above * y->above;
    for (const auto& [divisor, power] : y->below) x->below[divisor] += power;
    return x;
  }

  [[nodiscard]] std::optional<Fraction> sum(std::optional<Fraction> x,
                                            std::optional<Fraction> y) const {
    if (!x || !y || !extend(*x, *y) || !extend(*y, *x)) return {};
    x->above += y->above;
    return x;
  }

  // The factors of a product are inverted one by one, so that they stay factors.
  std::optional<Fraction> inverse(int i) {
    const Node node = graph_.nodes[i];
    if (node.op == Op::multiply) return product(inverse(node.a), inverse(node.b));
    std::optional<Fraction> x = expand(i);
    if (!x || x->above.terms.empty()) return {};
    const auto [scale, common] = x->above.take_content();
    Fraction result{Polynomial(scale.inverse(), common.power(-1))};
    if (!extend(result, *x)) return {};
    result.below.clear();
    for (int k = 0; x->above.terms.size() > 1; ++k) {
      if (k == static_cast<int>(divisors_.size())) divisors_.push_back(x->above);
      for (; const auto quotient = x->above.divided_by(divisors_[k]); ++result.below[k]) {
        x->above = *quotient;
      }
    }
    const auto& [monomial, factor] = *x->above.terms.begin();
    result.above = result.above * Polynomial(factor.inverse(), monomial.power(-1));
    return result;
  }

  std::optional<Fraction> function(const Node& node, const Fraction& x, const Fraction& y) {
    std::size_t terms = 0;
    const std::string argument = "(" + write(x, terms) + ")";
    const bool variable = (node.depends & (on_fields | on_stage)) != 0;
    if (node.op != Op::sqrt && node.op != Op::power) {
      const std::string name = node.op == Op::log   ? "log"
                               : node.op == Op::exp ? "exp"
                               : node.op == Op::sin ? "sin"
                               : node.op == Op::cos ? "cos"
                                                    : "step";
      return fraction_of({notation_.name(name) + argument, variable});
    }
    if (node.op == Op::power && graph_.depends(node.b) != 0) {
      return fraction_of(
          {notation_.name("pow") + "(" + argument + ", " + write(y, terms) + ")", variable});
    }
    const long double exponent = node.op == Op::sqrt ? 0.5L : y.above.terms.begin()->second.value;
    bool simple =
        x.below.empty() && x.above.terms.size() == 1 && x.above.terms.begin()->second.witness == 1;
    for (int k = 0; simple && k < x.above.terms.begin()->first.atoms(); ++k) {
      simple = x.above.terms.begin()->first[k] == 0 || atoms_[k].positive;
    }
    if (!simple) return fraction_of({argument, variable, true, node.a}, exponent);
    return Fraction{Polynomial(Coefficient::of(1), x.above.terms.begin()->first.power(exponent))};
  }

  std::optional<Fraction> expand_node(const Node& node) {
    if (node.op == Op::number) return Fraction{Polynomial(Coefficient::of(graph_.value(node)))};
    if (node.op == Op::symbol) return fraction_of(atom_of_(Symbol::of(node.a)));
    if (node.op == Op::negate) return expand(-node.a);
    if (node.op == Op::reciprocal) return inverse(node.a);
    std::optional<Fraction> x = expand(node.a);
    if (!x) return {};
    std::optional<Fraction> y = expand(node.op == Op::subtract ? -node.b : node.b);
    if (!y) return {};
    if (node.op == Op::multiply) return product(x, y);
    if (node.op != Op::add && node.op != Op::subtract) return function(node, *x, *y);
    return sum(x, y);
  }

  // Multiplies out the whole powers of what stands under a root.
  std::optional<Fraction> fold_roots(const Fraction& x) {
    std::optional<Fraction> total = Fraction{};
    for (const auto& [monomial, factor] : x.above.terms) {
      std::optional<Fraction> term = Fraction{Polynomial(factor, monomial), x.below};
      for (int k = 0; k < monomial.atoms(); ++k) {
        const int radicand = atoms_[k].radicand;
        for (long long e = monomial[k]; radicand != 0 && (e < 0 || e >= Monomial::unit);) {
          const long long whole = e < 0 ? Monomial::unit : -Monomial::unit;
          term = product(term, Fraction{Polynomial(Coefficient::of(1), Monomial(k, whole))});
          term = product(term, e < 0 ? inverse(radicand) : expand(radicand));
          e += whole;
        }
      }
      total = sum(std::move(total), std::move(term));
    }
    return total;
  }

  std::optional<Fraction> expand(Ref x) {
    if (x == zero) return Fraction{};
    if (x < 0) return product(expand(-x), Fraction{Polynomial(Coefficient::of(-1))});
    if (const auto known = expanded_.find(x); known != expanded_.end()) return known->second;
    std::optional<Fraction> result = expand_node(graph_.nodes[x]);
    if (result && result->above.terms.size() > most_expanded) result.reset();
    if (result) result = fold_roots(*result);
    if (result) cancel(*result);
    return expanded_[x] = result;
  }

  using Factors = std::vector<std::string>;

  // Appends a term, with its sign, to a sum. `rest` follows the atoms of coefficients.
  void append(std::string& sum, long double factor, const Monomial& monomial, const Factors& rest,
              const Factors& divisors, const Factors& variables) const {
    Factors above, below;
    const long long q = denominator_of(factor);
    const long double size = q > 0 ? std::round(std::abs(factor) * q) : std::abs(factor);
    if (size != 1) above.push_back(notation_.decimal(size));
    if (q > 1) below.push_back(notation_.decimal(q));
    for (int k = 0; k < monomial.atoms(); ++k) {
      if (monomial[k] == 0) continue;
      const long double exponent = std::abs(monomial[k]) / static_cast<long double>(Monomial::unit);
      (monomial[k] > 0 ? above : below).push_back(notation_.power(atoms_[k].text, exponent));
    }
    for (const Factors* list : {&rest, &variables})
      above.insert(above.end(), list->begin(), list->end());
    below.insert(below.end(), divisors.begin(), divisors.end());
    sum += factor < 0 ? (sum.empty() ? "-" : " - ") : (sum.empty() ? "" : " + ");
    sum += notation_.fraction(above, below);
  }

  std::string bracketed(const Polynomial& polynomial, std::size_t& terms) const {
    std::string sum;
    for (const auto& [monomial, factor] : polynomial.terms)
      append(sum, factor.value, monomial, {}, {}, {});
    terms += polynomial.terms.size();
    return "(" + sum + ")";
  }

  [[nodiscard]] bool holds_variables(const Polynomial& polynomial) const {
    for (const auto& [monomial, factor] : polynomial.terms) {
      for (int k = 0; k < monomial.atoms(); ++k) {
        if (atoms_[k].variable && monomial[k] != 0) return true;
      }
    }
    return false;
  }

  std::string write(const Fraction& x, std::size_t& terms) const {
    // A divisor that holds variables is written once, for the whole sum.
    for (const auto& [divisor, power] : x.below) {
      if (!holds_variables(divisors_[divisor])) continue;
      Fraction rest = x;
      rest.below.erase(divisor);
      const std::string above = write(rest, terms);
      return (rest.above.terms.size() > 1 ? "(" + above + ")" : above) + " / " +
             notation_.power(bracketed(divisors_[divisor], terms), power);
    }
    std::map<Monomial, Fraction> groups;
    for (const auto& [monomial, factor] : x.above.terms) {
      Monomial variables;
      for (int k = 0; k < monomial.atoms(); ++k) {
        if (atoms_[k].variable) variables = variables * Monomial(k, monomial[k]);
      }
      groups[variables].above.add(factor, monomial * variables.power(-1));
    }
    std::string sum;
    for (auto& [variables, coefficient] : groups) {
      coefficient.below = x.below;
      cancel(coefficient);
      const auto [scale, common] = coefficient.above.take_content();
      Factors rest, divisors, last;
      if (coefficient.above.terms.size() > 1) rest.push_back(bracketed(coefficient.above, terms));
      for (const auto& [divisor, power] : coefficient.below) {
        divisors.push_back(notation_.power(bracketed(divisors_[divisor], terms), power));
      }
      for (int k = 0; k < variables.atoms(); ++k) {
        if (variables[k] == 0) continue;
        const long double exponent = variables[k] / static_cast<long double>(Monomial::unit);
        (exponent > 0 ? last : divisors)
            .push_back(notation_.power(atoms_[k].text, std::abs(exponent)));
      }
      // A lone sum needs no brackets.
      if (groups.size() == 1 && rest.size() == 1 && divisors.empty() && last.empty() &&
          common.atoms() == 0 && scale.witness == 1) {
        return rest[0].substr(1, rest[0].size() - 2);
      }
      append(sum, scale.value, common, rest, divisors, last), ++terms;
    }
    return sum.empty() ? "0" : sum;
  }

  Graph& graph_;
  Notation notation_;
  std::function<Atom(Symbol)> atom_of_;
  std::vector<Atom> atoms_;
  std::vector<Polynomial> divisors_;
  std::map<int, std::optional<Fraction>> expanded_;
};

}  // namespace scriplus::detail::report
