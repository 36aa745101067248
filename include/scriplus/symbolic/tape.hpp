// A graph lowered to a straight list of steps on a few reused slots, and the one evaluator of it.
// The evaluator's number type makes it a kernel, a table of coefficients or a series at scri.
#pragma once

#include <cmath>
#include <span>
#include <type_traits>
#include <vector>

#include "scriplus/symbolic/symbols.hpp"

namespace scriplus::detail {

// Op::number loads coefficient a, and Op::symbol input a. Any other step reads slots a and b.
struct Step {
  Op op;
  int to, a, b;
  bool store;  // instead: output `to` is b times slot a, where b is -1, 0 or 1
};

struct Tape {
  std::vector<Step> steps;
  std::vector<int> coefficients;  // their nodes
  std::vector<int> inputs;        // the codes of their symbols
  int slots = 1;
};

// Which needs fewer registers: a long formula as its author wrote it, but short ones one at a time.
enum class Order { as_written, by_output };

class Lowering {
 public:
  // What depends on none of the `varying` sorts becomes a coefficient. With no such sorts given,
  // only plain numbers do.
  constexpr Lowering(Graph& graph, std::span<const Expr> outputs, Dependence varying)
      : graph_(graph), varying_(varying), uses_{}, slot_{}, spare_{}, order_{}, stored_{} {
    take(outputs), use_outputs();
  }
  // A constant evaluation gets those zeros for nothing. A run clears only what the graph needs.
  struct AtRunTime {};
  Lowering(AtRunTime, Graph& graph, std::span<const Expr> outputs, Dependence varying)
      : graph_(graph), varying_(varying) {
    take(outputs);
    for (int i = 0; i < graph.size; ++i) uses_[i] = slot_[i] = 0, stored_[i] = false;
    use_outputs();
  }

  // Each load comes just before its first use.
  constexpr Tape tape(Order order) {
    Tape tape;
    tape.steps.reserve(live_ + outputs_.size());
    for (int k = 0; k < static_cast<int>(outputs_.size()); ++k) {
      const int node = outputs_[k] < 0 ? -outputs_[k] : outputs_[k];
      if (node == 0) tape.steps.push_back({Op::number, k, 0, 0, true});
      stored_[node] = true;
    }
    for (int i = 1, next = 0; order == Order::as_written && next < live_; ++i) {
      if (uses_[i] != 0) order_[next++] = i;
    }
    for (int next = 0; next < live_; ++next) {
      const int i = order_[next];
      if (!stored_[i] && is_load(i)) continue;
      if (is_load(i)) {
        load(tape, i);
      } else {
        const int a = graph_.nodes[i].a;
        const int b = graph_.nodes[i].b;
        load(tape, a), load(tape, b);
        release(a), release(b);
        tape.steps.push_back({graph_.nodes[i].op, claim(tape, i), slot_[a], slot_[b], false});
      }
      for (int k = 0; stored_[i] && k < static_cast<int>(outputs_.size()); ++k) {
        if (outputs_[k] != i && outputs_[k] != -i) continue;
        tape.steps.push_back({Op::number, k, slot_[i], outputs_[k] < 0 ? -1 : 1, true});
        release(i);
      }
    }
    return tape;
  }

 private:
  constexpr void take(std::span<const Expr> outputs) {
    for (const Expr& output : outputs) outputs_.push_back(output.in(graph_));
  }
  constexpr void use_outputs() {
    for (const Ref output : outputs_) {
      if (output != zero) use(output < 0 ? -output : output);
    }
  }
  [[nodiscard]] constexpr bool is_coefficient(int i) const {
    const Node& node = graph_.nodes[i];
    return varying_ == 0 ? node.op == Op::number : (node.depends & varying_) == 0;
  }
  [[nodiscard]] constexpr bool is_load(int i) const {
    return is_leaf(graph_.nodes[i].op) || is_coefficient(i);
  }
  constexpr void use(int i) {
    if (uses_[i]++ != 0) return;
    if (!is_load(i)) use(graph_.nodes[i].a), use(graph_.nodes[i].b);
    order_[live_++] = i;
  }
  constexpr void load(Tape& tape, int i) {
    if (slot_[i] != 0) return;
    const bool coefficient = is_coefficient(i);
    std::vector<int>& list = coefficient ? tape.coefficients : tape.inputs;
    tape.steps.push_back({coefficient ? Op::number : Op::symbol, claim(tape, i),
                          static_cast<int>(list.size()), 0, false});
    list.push_back(coefficient ? i : graph_.nodes[i].a);
  }
  // Slot 0 is never used, and marks a node that has none yet.
  constexpr int claim(Tape& tape, int i) {
    return slot_[i] = spares_ > 0 ? spare_[--spares_] : tape.slots++;
  }
  constexpr void release(int i) {
    if (--uses_[i] == 0) spare_[spares_++] = slot_[i];
  }

  Graph& graph_;
  Dependence varying_;
  std::vector<Ref> outputs_;
  int uses_[Graph::capacity], slot_[Graph::capacity], spare_[Graph::capacity];
  int order_[Graph::capacity];
  bool stored_[Graph::capacity];
  int spares_ = 0, live_ = 0;
};

constexpr Tape lower(Graph& graph, std::span<const Expr> outputs, Dependence varying = 0,
                     Order order = Order::by_output) {
  // It is too large for the stack.
  auto* const lowering = std::is_constant_evaluated()
                             ? new Lowering(graph, outputs, varying)
                             : new Lowering(Lowering::AtRunTime{}, graph, outputs, varying);
  Tape tape = lowering->tape(order);
  delete lowering;
  return tape;
}

// A number type T has + - *, and a class of functions: see `Elementary` for the list.
template <class T, class Functions, class Coefficient, class Input, class Store>
constexpr void interpret(const Tape& tape, const Functions& functions, T* v,
                         Coefficient coefficient, Input input, Store store) {
  const Step* const end = tape.steps.data() + tape.steps.size();
  for (const Step* s = tape.steps.data(); s != end; ++s) {
    if (s->store) {
      store(s->to, s->b == 0 ? functions.zero() : s->b < 0 ? -v[s->a] : v[s->a]);
    } else if (s->op == Op::multiply) {
      v[s->to] = v[s->a] * v[s->b];
    } else if (s->op == Op::add) {
      v[s->to] = v[s->a] + v[s->b];
    } else if (s->op == Op::subtract) {
      v[s->to] = v[s->a] - v[s->b];
    } else if (s->op == Op::number) {
      v[s->to] = coefficient(s->a);
    } else if (s->op == Op::symbol) {
      v[s->to] = input(s->a);
    } else {
      v[s->to] = s->op == Op::negate ? -v[s->a] : functions.apply(s->op, v[s->a], v[s->b]);
    }
  }
}

// The values of expressions over any number type, given those of their symbols.
template <class T, class Functions>
class Evaluator {
 public:
  constexpr Evaluator(Graph& graph, std::span<const Expr> outputs, Functions functions = {})
      : graph_(graph),
        tape_(lower(graph, outputs)),
        functions_(functions),
        slots_(tape_.slots, T{}),  // without T{}, clang refuses libstdc++ 12 here
        results_(outputs.size(), T{}) {}

  [[nodiscard]] constexpr const std::vector<int>& symbols() const { return tape_.inputs; }

  template <class Rule>
  constexpr const std::vector<T>& operator()(Rule value_of) {
    interpret(
        tape_, functions_, slots_.data(),
        [&](int i) { return functions_.number(graph_.value(graph_.nodes[tape_.coefficients[i]])); },
        [&](int i) -> T { return value_of(Symbol::of(tape_.inputs[i])); },
        [&](int k, const T& value) { results_[k] = value; });
    return results_;
  }

 private:
  Graph& graph_;
  Tape tape_;
  Functions functions_;
  std::vector<T> slots_, results_;
};

}  // namespace scriplus::detail
