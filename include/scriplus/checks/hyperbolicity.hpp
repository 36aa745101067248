// Symmetric hyperbolicity. Symmetry is an identity, shown for all states. Positivity is sampled on
// the background, and a run monitors it.
#pragma once

#include "scriplus/checks/positivity.hpp"
#include "scriplus/checks/prolongation.hpp"

namespace scriplus::detail {

// Whether the symmetrizer makes the kernel's principal symbol symmetric on the wave fields.
constexpr Message check_symmetry(Reduction& reduction) {
  const auto& fields = reduction.system.fields;
  const auto arbitrary = [&](int slot) {
    const std::vector<Expr> all = symbolic_state(reduction, Sort::state, slot);
    return reduction.planes(
        [&](int f) { return fields[f].ordinary ? Local{} : field_of(reduction, f, all); });
  };
  const std::vector<Expr> v = arbitrary(1), w = arbitrary(2);
  const Wavevector xi = arbitrary_wavevector(reduction.graph);
  const std::vector<Expr> Cv = principal_symbol(reduction, xi, v);
  const std::vector<Expr> Cw = principal_symbol(reduction, xi, w);
  for (int f = 0; f < fields.size(); ++f) {
    const auto form = [&](const std::vector<Expr>& left, const std::vector<Expr>& right) {
      return symmetrizer(reduction, field_of(reduction, f, left), field_of(reduction, f, right));
    };
    if (!fields[f].ordinary && !(form(w, Cv) - form(v, Cw)).is_zero()) {
      return Message::of("field ", fields[f].name.view(),
                         ": its principal symbol is not symmetric");
    }
  }
  return {};
}

constexpr Message check_hyperbolicity(Reduction& reduction, NearScri& scri, double reach) {
  std::vector<Expr> margins{-reduction.dx_dr};
  for (const Expr& margin : positivity_margins(reduction, reduction.t)) margins.push_back(margin);
  const Positivity sampled(reduction, scri, margins, reach);
  if (sampled.failure == 0) {
    return Message::of("map: R must fall as x grows, but does not at R = ", sampled.radius);
  }
  if (sampled.failure > 0) {
    return Message::of("field ", reduction.system.fields[0].name.view(),
                       ", like every other, is not symmetric hyperbolic at R = ", sampled.radius,
                       ": ", margin_failures[sampled.failure - 1],
                       "; change the map or the background");
  }
  const Message asymmetry = check_symmetry(reduction);
  return asymmetry.empty() ? check_ordinary_fields(reduction) : asymmetry;
}

}  // namespace scriplus::detail
