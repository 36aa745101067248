// What is left of a program after the constant evaluation that made it.
#pragma once

#include <array>

#include "scriplus/kernel/program.hpp"

namespace scriplus::detail {

struct FrozenProgram {
  List<Step, Graph::capacity> steps;
  int slots = 0, inputs = 0, outputs = 0;
  bool angular = false;  // whether any coefficient depends on angle

  // For its `Needs`.
  List<int, most_channels> channels;
  List<Step, Graph::capacity> formulas;
  List<double, Graph::most_numbers> numbers;
  int formula_slots = 0, coefficients = 0;

  constexpr FrozenProgram() = default;
  constexpr FrozenProgram(Graph& graph, const Tape& tape, int inputs, int outputs,
                          std::span<const int> read = {})
      : slots(tape.slots), inputs(inputs), outputs(outputs) {
    const Step* source = tape.steps.data();
    for (std::size_t i = 0, size = tape.steps.size(); i < size; ++i) steps.push(source[i]);
    if (steps.size() <= most_short_steps) hold_reused_inputs();
    for (const int k : read) channels.push(k);

    std::vector<Expr> functions;
    for (const Ref x : tape.coefficients) {
      angular |= (graph.depends(x) & on(Sort::direction)) != 0;
      functions.emplace_back(graph, x);
    }
    const Tape table = lower(graph, functions);
    for (const int node : table.coefficients) numbers.push(graph.value(graph.nodes[node]));
    for (Step step : table.steps) {
      if (step.op == Op::symbol) step.a = table.inputs[step.a];
      formulas.push(step);
    }
    formula_slots = table.slots, coefficients = static_cast<int>(functions.size());
  }

 private:
  // A short kernel waits for its loads, so it should read each input once. A long one has no
  // registers to spare, and would only copy its inputs to the stack.
  static constexpr int most_short_steps = 1000;

  // Sets b in the step of each input that has several uses.
  constexpr void hold_reused_inputs() {
    std::vector<int> uses(slots, 0);  // from here until the slot is written again
    for (int i = steps.size() - 1; i >= 0; --i) {
      Step& step = steps[i];
      if (step.store) {
        ++uses[step.a];
        continue;
      }
      if (step.op == Op::symbol) step.b = uses[step.to] > 1 ? 1 : 0;
      uses[step.to] = 0;
      if (!is_leaf(step.op)) ++uses[step.a], uses[step.b] += step.a == step.b ? 0 : 1;
    }
  }
};

constexpr FrozenProgram freeze(const System& system) {
  if (!system.detail.fault.empty()) return {};
  Traced traced = system.detail;
  Reduction reduction(traced);
  const Program program(reduction);
  return {traced.graph, program.tape, program.inputs, reduction.layout.planes(), program.channels};
}

template <const System& system>
inline constexpr FrozenProgram frozen = freeze(system);

// A copy of a list without its megabytes of spare room, which would go into the executable.
template <const FrozenProgram& program, auto list>
inline constexpr auto trimmed = [] {
  constexpr auto& from = program.*list;
  std::array<std::remove_cvref_t<decltype(from[0])>, from.size()> to{};
  auto* next = to.data();
  for (const auto& item : from) *next++ = item;
  return to;
}();

template <const FrozenProgram& program>
inline constexpr Needs needs_of{.channels = trimmed<program, &FrozenProgram::channels>,
                                .formulas = trimmed<program, &FrozenProgram::formulas>,
                                .numbers = trimmed<program, &FrozenProgram::numbers>,
                                .slots = program.formula_slots,
                                .coefficients = program.coefficients,
                                .inputs = program.inputs,
                                .operations = program.steps.size()};

}  // namespace scriplus::detail
