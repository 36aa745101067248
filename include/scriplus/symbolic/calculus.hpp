// Derivatives and substitutions. A rule says what becomes of each symbol of the given sorts, and a
// memo lets many expressions share the work.
#pragma once

#include <concepts>

#include "scriplus/algebra/boxed.hpp"
#include "scriplus/symbolic/symbols.hpp"

namespace scriplus::detail {

template <class F>
concept SymbolRule = std::convertible_to<std::invoke_result_t<F&, Symbol>, Expr>;

// Results are stored with an offset, so that a zeroed memo is empty.
struct Results {
  Ref results[Graph::capacity]{};
};
using Memo = Boxed<Results>;

template <SymbolRule Rule>
constexpr Ref differentiate(Graph& graph, Ref x, Dependence sorts, Results& memo, Rule& rule) {
  const int i = x < 0 ? -x : x;
  if ((graph.nodes[i].depends & sorts) == 0) return zero;
  if (memo.results[i] == 0) {
    const Op op = graph.nodes[i].op;
    const int a = graph.nodes[i].a;
    const int b = graph.nodes[i].b;
    Ref d = zero;
    if (op == Op::symbol) {
      d = Expr(rule(Symbol::of(a))).in(graph);
    } else {
      const Ref da = differentiate(graph, a, sorts, memo, rule);
      const Ref db = differentiate(graph, b, sorts, memo, rule);
      if (op == Op::multiply) {
        d = graph.add(graph.multiply(da, b), graph.multiply(a, db));
      } else if (op == Op::add || op == Op::subtract || op == Op::negate) {
        d = graph.apply(op, da, db);
      } else if (op != Op::step && (da != zero || db != zero)) {
        const Expr f(graph, i), u(graph, a), du(graph, da), v(graph, b), dv(graph, db);
        if (op == Op::reciprocal) d = (-(f * f) * du).in(graph);
        if (op == Op::sqrt) d = (0.5 / f * du).in(graph);
        if (op == Op::log) d = (du / u).in(graph);
        if (op == Op::exp) d = (f * du).in(graph);
        if (op == Op::sin) d = (cos(u) * du).in(graph);
        if (op == Op::cos) d = (-sin(u) * du).in(graph);
        if (op == Op::power) d = (f * v / u * du + (db == zero ? dv : f * log(u) * dv)).in(graph);
      }
    }
    memo.results[i] = d + Graph::capacity;
  }
  return x < 0 ? Graph::capacity - memo.results[i] : memo.results[i] - Graph::capacity;
}

template <SymbolRule Rule>
constexpr Ref substitute(Graph& graph, Ref x, Dependence sorts, Results& memo, Rule& rule) {
  const int i = x < 0 ? -x : x;
  if ((graph.nodes[i].depends & sorts) == 0) return x;
  if (memo.results[i] == 0) {
    const Op op = graph.nodes[i].op;
    Ref result = zero;
    if (op == Op::symbol) {
      result = Expr(rule(Symbol::of(graph.nodes[i].a))).in(graph);
    } else {
      const Ref a = substitute(graph, graph.nodes[i].a, sorts, memo, rule);
      result = graph.apply(op, a, substitute(graph, graph.nodes[i].b, sorts, memo, rule));
    }
    memo.results[i] = result + Graph::capacity;
  }
  return x < 0 ? Graph::capacity - memo.results[i] : memo.results[i] - Graph::capacity;
}

// Both as function objects that own their memo.
template <SymbolRule Rule>
struct Derivative {
  Graph& graph;
  Dependence sorts;
  Rule rule;
  Memo memo{};

  constexpr Derivative(Graph& graph, Dependence sorts, Rule rule)
      : graph(graph), sorts(sorts), rule(rule) {}
  constexpr Expr operator()(const Expr& x) {
    return {graph, differentiate(graph, x.in(graph), sorts, memo, rule)};
  }
};

template <SymbolRule Rule>
struct Substitution {
  Graph& graph;
  Dependence sorts;
  Rule rule;
  Memo memo{};

  constexpr Substitution(Graph& graph, Dependence sorts, Rule rule)
      : graph(graph), sorts(sorts), rule(rule) {}
  constexpr Expr operator()(const Expr& x) {
    return {graph, substitute(graph, x.in(graph), sorts, memo, rule)};
  }
};

constexpr auto partial(Graph& graph, Symbol variable) {
  return Derivative(graph, on(variable.sort),
                    [variable](Symbol symbol) { return Expr(symbol == variable ? 1 : 0); });
}

// Sets every symbol of the given sorts to zero.
constexpr auto without(Graph& graph, Dependence sorts) {
  return Substitution(graph, sorts, [](Symbol) { return Expr(); });
}

// Whether an expression divides by, or takes the logarithm of, something that `vanishing` makes
// zero.
template <SymbolRule Rule>
constexpr bool is_singular(Ref x, Substitution<Rule>& vanishing, Results& regular) {
  const int i = x < 0 ? -x : x;
  const Node node = vanishing.graph.nodes[i];
  if ((node.depends & vanishing.sorts) == 0 || is_leaf(node.op) || regular.results[i] != 0) {
    return false;
  }
  if (is_singular(node.a, vanishing, regular) || is_singular(node.b, vanishing, regular))
    return true;
  const bool has_pole = node.op == Op::reciprocal || node.op == Op::log;
  if (has_pole && vanishing(Expr(vanishing.graph, node.a)).is_zero()) return true;
  regular.results[i] = 1;
  return false;
}

}  // namespace scriplus::detail
