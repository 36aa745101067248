// A tape whose inputs are laid out for the grid: whole channels, one after the other.
#pragma once

#include "scriplus/kernel/collect.hpp"
#include "scriplus/reduction/reduction.hpp"

namespace scriplus::detail {

struct Program {
  Tape tape;
  std::vector<int> channels;  // those that it reads
  int inputs = 0;             // their planes

  constexpr Program(Reduction& reduction, std::span<const Expr> outputs)
      : tape(lower_for_grid(reduction.graph, outputs)) {
    const Layout& layout = reduction.layout;
    const auto plane_of = [&](Sort sort, int index) {
      return sort == Sort::state ? index : layout.planes() + index;
    };
    constexpr int unread = -1;
    std::vector<int> position(layout.planes() + layout.slopes(), unread);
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
