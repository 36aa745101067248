// Where logarithms can enter the fields.
#pragma once

#include <algorithm>
#include <limits>

#include "scriplus/checks/falloff.hpp"

namespace scriplus::detail {

// For each rescaled field, a power of 1/R before which it holds no logarithm, or infinity. A field
// makes its own at order p, and passes it on through the sources that hold it.
constexpr std::vector<double> logarithm_orders(Reduction& reduction, Falloff& falloff) {
  const Traced& system = reduction.system;
  const int n = reduction.fields();
  constexpr double never = std::numeric_limits<double>::infinity();
  std::vector<double> order(n, never), delay(n * n, never);
  const auto lower_to = [](double& bound, double value) { bound = value < bound ? value : bound; };
  for (int f = 0; f < n; ++f) {
    const FieldEntry& field = system.fields[f];
    const Asymptotics& derived = falloff.derived[f];
    if (derived.p > 0) order[f] = derived.p;
    if (field.logarithm >= 0) order[f] = derived.kind == Kind::bad ? 0 : 1;
    // The logarithms of what a term holds reach this field so many orders later. Returns whether
    // the term has a logarithm of its own.
    const auto mark = [&](const Complex& term, double later) {
      const Tape tape = lower(reduction.graph, std::array{term.re, term.im});
      for (const int code : tape.inputs) {
        const Symbol symbol = Symbol::of(code);
        if ((on(symbol.sort) & on_grid) == 0) continue;
        lower_to(delay[f * n + reduction.layout.field_of(symbol)], later);
      }
      return std::ranges::count(tape.steps, Op::log, &Step::op) != 0;
    };
    if (field.ordinary) {
      mark(reduction.rates(f).U, 0);
    } else if (mark(reduction.forcing(f), 1)) {
      lower_to(order[f], 1);
    }
    const Complex limit{falloff.leading[field.first],
                        falloff.leading[field.first + field.components() - 1]};
    if (field.ordinary) {
      // A limit by L'Hopital's rule holds a slope, and with it the next order of that field.
      const Expr parts[] = {falloff.on_solutions(limit.re), falloff.on_solutions(limit.im)};
      const Tape tape = lower(reduction.graph, parts);
      for (const int code : tape.inputs) {
        const Symbol symbol = Symbol::of(code);
        if (symbol.sort == Sort::slope) delay[f * n + reduction.layout.field_of(symbol)] = -1;
      }
      continue;
    }
    mark(limit, 0);
    // The slices follow outgoing light only as well as the background does.
    mark({reduction.t[0]}, derived.kind == Kind::ugly ? 1 : 0);
  }
  for (int sweep = 0; sweep < n; ++sweep) {
    for (int k = 0; k < n * n; ++k) {
      if (order[k % n] == never || delay[k] == never) continue;
      const double passed = order[k % n] + delay[k];
      lower_to(order[k / n], passed > 0 ? passed : 0);
    }
  }
  return order;
}

}  // namespace scriplus::detail
