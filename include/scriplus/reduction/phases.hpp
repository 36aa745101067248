// Expressions that are linear in the time T, as a t + b on the slices. Far out T is huge, and R
// must cancel in a phase such as w T - w R before the kernel sees it. Here that happens within b,
// which depends on position alone and is tabulated in higher precision.
#pragma once

#include <vector>

#include "scriplus/symbolic/calculus.hpp"

namespace scriplus::detail {

class Phases {
 public:
  // Enters that form in the memo of a substitution, for each such node up to x. It must come
  // first, as the graph keeps the earliest of equal expressions.
  constexpr void enter(Graph& graph, Ref x, Ref delay, Results& translated) {
    for (auto i = static_cast<int>(lines_.size()); i <= (x < 0 ? -x : x); ++i) {
      const Line line = line_of(graph, i, delay);
      lines_.push_back(line);
      if (!line.known || line.slope == zero) continue;
      const Ref t = leaf(graph, slice_time).in(graph);
      translated.results[i] =
          graph.add(graph.multiply(line.slope, t), line.offset) + Graph::capacity;
    }
  }

 private:
  struct Line {
    bool known = false;
    Ref slope = zero, offset = zero;
  };

  constexpr Line line_of(Graph& graph, int i, Ref delay) const {
    const Node node = graph.nodes[i];
    if ((node.depends & (on_fields | on_grid | on(Sort::prescribed))) != 0) return {};
    if ((node.depends & on(Sort::time)) == 0) return {true, zero, i};
    if (node.op == Op::symbol) return {Symbol::of(node.a) == retarded_time, one, delay};
    const Line a = lines_[node.a], b = lines_[node.b];
    if (!a.known || !b.known) return {};
    if (node.op == Op::add || node.op == Op::subtract || node.op == Op::negate) {
      return {true, graph.apply(node.op, a.slope, b.slope),
              graph.apply(node.op, a.offset, b.offset)};
    }
    if (node.op != Op::multiply || (a.slope != zero && b.slope != zero)) return {};
    return {true, graph.add(graph.multiply(a.slope, b.offset), graph.multiply(a.offset, b.slope)),
            graph.multiply(a.offset, b.offset)};
  }

  std::vector<Line> lines_;  // for each node so far
};

}  // namespace scriplus::detail
