// Formally singular terms: each must vanish at scri by the conditions that hold there, and leave a
// limit that a grid can compute.
#pragma once

#include "scriplus/checks/falloff.hpp"

namespace scriplus::detail {

// Why an expansion has no limit at scri, or nothing. A logarithm may be tolerated.
constexpr Message divergence(Graph& graph, Falloff& falloff, const Series& series,
                             bool logarithm_allowed) {
  for (int k = 0; k < series.count && series.exponent[k] < -Series::tolerance; ++k) {
    if (!falloff.on_solutions(series.coefficient[k]).is_zero()) {
      return Message::of("diverges at scri like x^", series.exponent[k]);
    }
  }
  if (series.known < Series::tolerance) return Message::of("has no expansion at scri");
  const Expr limit = falloff.on_solutions(series[0]);
  if (!logarithm_allowed && !partial(graph, log_x)(limit).is_zero()) {
    return Message::of("diverges at scri like log x");
  }
  Substitution on_grid_alone(graph, on(Sort::slope), [&](Symbol symbol) {
    return NearScri::is_second_slope(symbol) ? Expr() : leaf(graph, symbol);
  });
  if (!(on_grid_alone(limit) - limit).is_zero()) {
    return Message::of("has a singular term that holds a derivative, whose limit no grid holds");
  }
  return {};
}

constexpr Message check_regularity(Reduction& reduction, Falloff& falloff,
                                   std::span<const Series> rates) {
  // What is left of a bad field holds x log x, whose derivative is a logarithm.
  bool has_bad_field = false;
  for (const FieldEntry& field : reduction.system.fields) has_bad_field |= field.logarithm >= 0;
  for (int k = 0; k < reduction.layout.planes(); ++k) {
    const Message why = divergence(reduction.graph, falloff, rates[k], has_bad_field);
    if (why.empty()) continue;
    return Message::of(
        "field ", reduction.system.fields[reduction.layout.variable_at(k).field].name.view(),
        ": its right-hand side ", why.view(),
        "; its source must fall off faster, like R^-(n+1) for a wave and 1/R for an ",
        "ordinary equation");
  }
  return {};
}

}  // namespace scriplus::detail
