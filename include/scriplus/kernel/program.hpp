// A tape whose inputs are laid out for the grid: whole channels, one after the other.
#pragma once

#include "scriplus/kernel/collect.hpp"
#include "scriplus/reduction/reduction.hpp"

namespace scriplus::detail {

// The rates of P and Q share their sources, and that of Q holds that of U.
constexpr void keep_shared_sums(Reduction& reduction, Collector& collector) {
  for (int f = 0; f < reduction.fields(); ++f) {
    if (reduction.system.fields[f].ordinary) continue;
    const Complex shared = reduction.shared(f);
    for (int part = 0; part < reduction.system.fields[f].components(); ++part) {
      collector.keep(reduction.rates(f).U[part]);
      collector.keep(shared[part], reduction.t[0]);
    }
  }
}

// The cheaper of the two tapes. Large kernels are nonlinear throughout, and would gain nothing.
constexpr Tape lower_for_grid(Reduction& reduction, std::span<const Expr> outputs, bool of_rates) {
  Tape plain = lower(reduction.graph, outputs, on_stage, Order::as_written);
  if (plain.steps.size() > 1000) return plain;
  auto* const collector = new Collector(reduction.graph, reduction.system.radius);  // it is large
  if (of_rates) keep_shared_sums(reduction, *collector);
  Tape collected = collector->tape(outputs);
  delete collector;
  return Collector::cost(collected) < Collector::cost(plain) ? collected : plain;
}

// What a compiled kernel must be given. A run cannot derive that again: the order and signs of the
// coefficients follow the order in which nodes were made, and a compiler may evaluate operands in
// one order in a constant expression and in another at run time.
struct Needs {
  std::span<const int> channels;
  // The tape of the coefficients. A symbol's step holds its code, and a number's its place here.
  std::span<const Step> formulas;
  std::span<const double> numbers;
  int slots, coefficients, inputs, operations;
};

// Steps on expressions, which rebuild a tape in a graph.
struct Rebuilding {
  Graph& graph;

  static constexpr Expr zero() { return {}; }
  [[nodiscard]] constexpr Expr apply(Op op, const Expr& x, const Expr& y) const {
    return {graph, graph.apply(op, x.in(graph), y.in(graph))};
  }
};

struct Program {
  Tape tape;
  std::vector<int> channels;  // those that it reads
  int inputs = 0;             // their planes
  int operations = 0;

  constexpr Program(Reduction& reduction, std::span<const Expr> outputs)
      : Program(reduction.layout, lower_for_grid(reduction, outputs, false)) {}
  // Of the rates.
  constexpr explicit Program(Reduction& reduction)
      : Program(reduction.layout, lower_for_grid(reduction, reduction.rates(), true)) {}

  // For a compiled kernel. Its tape has coefficients, and no steps.
  Program(Graph& graph, const Needs& needs)
      : channels(needs.channels.begin(), needs.channels.end()),
        inputs(needs.inputs),
        operations(needs.operations) {
    Tape formulas;
    formulas.steps.assign(needs.formulas.begin(), needs.formulas.end());
    std::vector<Expr> slots(needs.slots);
    tape.coefficients.resize(needs.coefficients);
    interpret(
        formulas, Rebuilding{graph}, slots.data(),
        [&](int i) { return Expr(graph, graph.number(needs.numbers[i])); },
        [&](int code) { return leaf(graph, Symbol::of(code)); },
        [&](int k, const Expr& x) { tape.coefficients[k] = x.in(graph); });
  }

 private:
  constexpr Program(const Layout& layout, const Tape& lowered)
      : tape(lowered), operations(static_cast<int>(tape.steps.size())) {
    const auto plane_of = [&](Sort sort, int index) {
      if (sort == Sort::state) return index;
      if (sort == Sort::slope) return layout.planes() + index;
      return layout.planes() + layout.slopes() + (sort == Sort::time ? 0 : 1 + index);
    };
    constexpr int unread = -1;
    std::vector<int> position(layout.planes() + layout.slopes() + 1 + layout.prescribed(), unread);
    for (int& input : tape.inputs) {
      input = plane_of(Symbol::of(input).sort, Symbol::of(input).index);
      position[input] = 0;
    }
    for (int k = 0; k < layout.channels.size(); ++k) {
      const Shape& shape = layout.channels[k].shape;
      int* planes = &position[plane_of(layout.channels[k].sort, shape.first)];
      if (planes[0] == unread && planes[shape.planes - 1] == unread) continue;
      channels.push_back(k);
      for (int c = 0; c < shape.planes; ++c) planes[c] = inputs++;
    }
    for (Step *step = tape.steps.data(), *end = step + tape.steps.size(); step != end; ++step) {
      if (step->op == Op::symbol) step->a = position[tape.inputs[step->a]];
    }
  }
};

}  // namespace scriplus::detail
