// On a fixed background most of a kernel is linear in its inputs. Collecting like terms moves the
// arithmetic on their factors, which depend on position alone, out of the kernel and into its
// table.
#pragma once

#include "scriplus/symbolic/calculus.hpp"
#include "scriplus/symbolic/tape.hpp"

namespace scriplus::detail {

// It rebuilds expressions in a graph of its own, where each factor is one symbol. In the original
// graph the result would just merge with what it came from.
class Collector {
 public:
  // `radius` is R as a function of x.
  constexpr Collector(Graph& graph, Ref radius) : graph_(graph), radius_(graph, radius) {}

  // Has this sum computed once, divided by `scale`, and not spread over those that hold it.
  constexpr void keep(const Expr& whole, const Expr& scale = 1) {
    const Ref x = whole.in(graph_), by = scale.in(graph_);
    if (x == zero || (graph_.depends(by) & on_stage) != 0) return;
    const Term term = factored(scaled(sum_of(x < 0 ? -x : x), graph_.reciprocal(by)));
    sums_[known_[x < 0 ? -x : x] - 1] = single({term.atom, graph_.multiply(term.factor, by)});
  }

  constexpr Tape tape(std::span<const Expr> outputs) {
    std::vector<Expr> rebuilt;
    for (const Expr& output : outputs)
      rebuilt.emplace_back(skeleton_, emit(sum_of(output.in(graph_))));
    Tape result = lower(skeleton_, rebuilt, on_stage);
    for (int& node : result.coefficients) {
      node = original(node);
    }
    return result;
  }

  // Operations after fusing multiplications with additions, in halves.
  static constexpr int cost(const Tape& tape) {
    int sums = 0, products = 0;
    for (const Step& step : tape.steps) {
      sums += static_cast<int>(step.op == Op::add || step.op == Op::subtract);
      products += static_cast<int>(step.op >= Op::multiply);
    }
    return sums + products + (sums > products ? sums : products);
  }

 private:
  struct Term {
    Ref atom;    // a node of the skeleton
    Ref factor;  // in the original graph
  };
  static constexpr int most_terms = 16;
  using Sum = List<Term, 2 * most_terms>;

  // A coefficient of the skeleton, which is nearly always a single symbol, in the original graph.
  constexpr Ref original(int i) {
    const Node node = skeleton_.nodes[i];
    if (node.op == Op::symbol) return Symbol::of(node.a).index;
    if (node.op == Op::number) return graph_.number(skeleton_.value(node));
    return graph_.apply(node.op, original(node.a), original(node.b));
  }

  constexpr Sum sum_of(Ref x) {
    const int i = x < 0 ? -x : x;
    if (known_[i] == 0) {
      const Sum sum = expand(i);
      sums_.push_back(sum);
      known_[i] = static_cast<int>(sums_.size());
    }
    return scaled(sums_[known_[i] - 1], x < 0 ? -one : one);
  }

  constexpr Sum expand(int i) {
    const Node node = graph_.nodes[i];
    if ((node.depends & on_stage) == 0) return single({one, i});
    if (node.op == Op::symbol)
      return single({skeleton_.symbol(node.a, node.depends, node.witness), one});
    if (node.op == Op::negate) return sum_of(-node.a);
    if (node.op == Op::add || node.op == Op::subtract) {
      Sum sum = sum_of(node.a);
      for (const Term& term : sum_of(node.op == Op::add ? node.b : -node.b)) add(sum, term);
      return sum.size() > most_terms ? single(factored(sum)) : sum;
    }
    if (node.op != Op::multiply) {
      return single({skeleton_.apply(node.op, emit(sum_of(node.a)), emit(sum_of(node.b))), one});
    }
    if ((graph_.depends(node.a) & on_stage) == 0) return scaled(sum_of(node.b), node.a);
    if ((graph_.depends(node.b) & on_stage) == 0) return scaled(sum_of(node.a), node.b);
    const Term x = monic(sum_of(node.a));
    const Term y = monic(sum_of(node.b));
    return single({skeleton_.multiply(x.atom, y.atom), graph_.multiply(x.factor, y.factor)});
  }

  static constexpr Sum single(const Term& term) {
    Sum sum;
    sum.push(term.atom < 0 ? Term{-term.atom, -term.factor} : term);
    return sum;
  }
  constexpr Sum scaled(Sum sum, Ref factor) {
    for (Term& term : sum) term.factor = graph_.multiply(term.factor, factor);
    return sum;
  }
  constexpr void add(Sum& sum, const Term& term) {
    for (Term& like : sum) {
      if (like.atom != term.atom) continue;
      like.factor = graph_.add(like.factor, term.factor);
      return;
    }
    sum.push(term);
  }

  // To the graph, x and R are independent. Of the factors that the map makes equal, one serves.
  constexpr Ref representative(Ref factor) {
    auto of_x = [&](Symbol) { return radius_; };
    const Ref value = substitute(graph_, factor, on(Sort::radius), in_x_, of_x);
    if (value >= -one && value <= one) return value;
    Ref& first = representatives_[value < 0 ? -value : value];
    if (first == zero) first = value < 0 ? -factor : factor;
    return value < 0 ? -first : first;
  }

  // Atoms with the same factor are summed first. If all have it, it stays outside.
  constexpr Term factored(const Sum& sum) {
    Sum groups;
    for (Term term : sum) {
      term.factor = representative(term.factor);
      if (term.factor == zero) continue;
      const Ref factor = term.factor < 0 ? -term.factor : term.factor;
      Term* group = groups.begin();
      while (group != groups.end() && group->factor != factor) ++group;
      if (group == groups.end()) groups.push({zero, factor});
      group->atom = skeleton_.add(group->atom, term.factor < 0 ? -term.atom : term.atom);
    }
    if (groups.size() == 1) return groups[0];
    Ref total = zero;
    for (const Term& group : groups) total = skeleton_.add(total, emit(group));
    return {total, one};
  }

  // The same, with one product less if some factor can be divided out.
  constexpr Term monic(const Sum& sum) {
    for (const Term& term : sum) {
      if (!never_zero(term.factor)) continue;
      const Term rest = factored(scaled(sum, graph_.reciprocal(term.factor)));
      return {rest.atom, graph_.multiply(rest.factor, term.factor)};
    }
    return factored(sum);
  }
  // Numbers and powers of x and R, since no kernel runs on scri or on an origin.
  [[nodiscard]] constexpr bool never_zero(Ref factor) const {
    const Node& node = graph_.nodes[factor < 0 ? -factor : factor];
    if (node.op == Op::multiply || node.op == Op::reciprocal) {
      return never_zero(node.a) && never_zero(node.b);
    }
    const bool of_radius = (node.depends & (on(Sort::coordinate) | on(Sort::radius))) != 0;
    return factor != zero && (node.op == Op::number || (node.op == Op::symbol && of_radius));
  }

  constexpr Ref emit(const Sum& sum) { return emit(factored(sum)); }
  constexpr Ref emit(const Term& term) {
    if (term.factor == one) return term.atom;
    return skeleton_.multiply(leaf(skeleton_, {Sort::parameter, term.factor}).in(skeleton_),
                              term.atom);
  }

  Graph& graph_;
  Expr radius_;
  Graph skeleton_;
  Results in_x_;
  int known_[Graph::capacity]{};
  Ref representatives_[Graph::capacity]{};
  std::vector<Sum> sums_;
};

}  // namespace scriplus::detail
