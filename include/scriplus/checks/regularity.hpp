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
  if (falloff.holds_second_slope(limit)) {
    return Message::of("has a singular term that holds a derivative, whose limit no grid holds");
  }
  return {};
}

constexpr Message check_regularity(Reduction& reduction, Falloff& falloff,
                                   std::span<const Series> rates) {
  // What is left of a bad field holds x log x, whose derivative is a logarithm. That is tolerated
  // in the rates that hold the subtracted logarithm, which alone depends on the inner weight.
  const Traced& system = reduction.system;
  bool has_bad_field = false;
  for (const FieldEntry& field : system.fields) has_bad_field |= field.logarithm >= 0;
  auto d_weight = partial(reduction.graph, {Sort::parameter, inner_weight_parameter});
  const std::vector<Expr> whole = reduction.rates();
  for (int k = 0; k < reduction.layout.planes(); ++k) {
    const bool subtracted = has_bad_field && !d_weight(whole[k]).is_zero();
    const Message why = divergence(reduction.graph, falloff, rates[k], subtracted);
    if (why.empty()) continue;
    return Message::of(
        "field ", system.declared_name(reduction.layout.variable_at(k).field),
        ": its right-hand side ", why.view(),
        "; its source must fall off faster, like R^-(n+1) for a wave and 1/R for an ",
        "ordinary equation");
  }
  return {};
}

}  // namespace scriplus::detail
