// What the gauges and the diagnostics need to know of a system's matter; see docs/matter.md.
#pragma once

#include <algorithm>
#include <numbers>

#include "scriplus/equations/operators.hpp"

namespace scriplus {
namespace detail {

// The field equations make R_ab 8 pi times the trace-reversed stress, and keep that in the system.
constexpr void record_matter(Scope& scope, const FourByFour<Expr>& ricci) {
  std::array<Complex, 8> pairs;
  for (int k = 0; k < 8; ++k) pairs[k] = {ricci[k / 2][k % 2], ricci[k / 2][k % 2 + 2]};
  const auto is_zero = [](const Complex& z) { return z.re.is_zero() && z.im.is_zero(); };
  if (!std::ranges::all_of(pairs, is_zero)) scope.remembered("Ricci", [&] { return pairs; });
}

constexpr bool has_matter(const Traced& system) {
  return find_name(system.quantities, "Ricci#0") >= 0;
}

// On the frame. It holds no second derivative.
constexpr FourByFour<Expr> ricci_of_matter(Scope& scope) {
  FourByFour<Expr> ricci;
  if (!has_matter(ScopeAccess::system(scope))) return ricci;
  const auto pairs = scope.remembered("Ricci", [] { return std::array<Complex, 8>(); });
  for (int k = 0; k < 8; ++k) {
    ricci[k / 2][k % 2] = pairs[k].re, ricci[k / 2][k % 2 + 2] = pairs[k].im;
  }
  return ricci;
}

// What x becomes if every wave field is an outgoing wave with `share` times its rate in T.
constexpr Expr for_outgoing_waves(Scope& scope, const Expr& x, int share) {
  Traced& system = ScopeAccess::system(scope);
  Substitution outgoing(system.graph, on(Sort::first), [&](Symbol symbol) {
    if (symbol.slot != 1 || system.fields[system.owner[symbol.index]].ordinary) return Expr();
    const Expr field = leaf(system.graph, {Sort::field, symbol.index});
    return 2 * share * scope(d_T(term([&](Scope&) { return field; })));
  });
  return outgoing(x);
}

}  // namespace detail

namespace einstein {

// The energy that the system's matter carries outwards through unit area in unit time, as far away:
// (d_T chi)^2 for a scalar, and 0 in vacuum. A gauge driver takes it with the waves' own flux, as
// in |d_T J|^2 + 16 pi matter_flux. It holds no derivative but d_T, and vanishes for static matter.
inline constexpr auto matter_flux = term([](Scope& scope) {
  const Expr along_psib = detail::ricci_of_matter(scope)[1][1];
  if (along_psib.is_zero()) return Expr();
  return (detail::for_outgoing_waves(scope, along_psib, 1) -
          detail::for_outgoing_waves(scope, along_psib, 0)) /
         (32 * std::numbers::pi);
});

}  // namespace einstein
}  // namespace scriplus
