// Limits at scri that hold parameters as symbols, so that a program can choose them after its
// kernel is emitted. A series needs some of them as numbers, such as one in an exponent. So such
// limits count only where they agree with those that are derived from numbers alone.
#pragma once

#include <cstdint>
#include <memory>

#include "scriplus/host/derivation.hpp"

namespace scriplus::detail {

// One bit for each parameter of a system.
using ParameterSet = std::uint32_t;
static_assert(most_parameters <= 32);
constexpr bool holds(ParameterSet set, int parameter) { return (set >> parameter & 1U) != 0; }

// The penalty at scri is one more parameter, which follows the system's own.
inline ScriLimits symbolic_limits(Analysis& analysis, ParameterSet free) {
  Graph& graph = analysis.system.graph;
  NearScri& scri = analysis.scri;
  // A series gives every parameter its value. Meanwhile the free ones stand as fields, of which
  // the reduction has left none.
  Substitution hide(graph, on(Sort::parameter), [&](Symbol symbol) {
    return leaf(graph, holds(free, symbol.index) ? Symbol{Sort::field, symbol.index} : symbol);
  });
  Substitution reveal(graph, on(Sort::field),
                      [&](Symbol symbol) { return leaf(graph, {Sort::parameter, symbol.index}); });
  // The series of R is made beforehand, so it cannot serve if it holds a free parameter.
  const Expr radius(graph, analysis.system.radius), hidden_radius = hide(radius);
  Substitution in_x(graph, (hidden_radius - radius).is_zero() ? 0 : on(Sort::radius),
                    [&](Symbol) { return hidden_radius; });
  const auto expand = [&](std::vector<Expr> expressions) {
    for (Expr& expression : expressions) expression = in_x(hide(expression));
    return scri.expand(expressions);
  };

  std::vector<Series> rates = expand(analysis.reduction.rates());
  ScriLimits limits{scri.limits(rates),
                    scri.limits(expand(Eigenvectors::needed_at_scri(analysis.reduction)))};
  for (Series& series : rates) series = series - Series(series[0]);
  const std::vector<Expr> pushes = scri.limits(rates, 1);
  const Expr penalty = leaf(graph, {Sort::parameter, analysis.system.parameters.size()});
  auto drop_P = without_P(analysis.reduction);
  for (int k = 0; k < std::ssize(rates); ++k) {
    // `limits` drops P where nothing pulls a variable back, but cannot see roots of symbols cancel.
    Expr push = reveal(pushes[k]);
    const Expr pull = analysis.reduction.on_background(partial(graph, {Sort::state, k})(push));
    if (std::abs(value_of(graph, pull, analysis.parameters)) < 1e-13) push = drop_P(push);
    limits.rates[k] = reveal(limits.rates[k]) + penalty * push;
  }
  for (Expr& limit : limits.geometry) limit = reveal(limit);
  return limits;
}

// It makes no checks of the equations.
inline std::unique_ptr<Derivation> derive_with(ParameterSet free, const System& system,
                                               const host::Settings& settings) {
  return std::make_unique<Derivation>(
      system, settings, nullptr, [free](Analysis& a, double) { return symbolic_limits(a, free); });
}

// Whether symbolic limits, with these values of the parameters and the penalty, are the numeric
// ones. Both are evaluated at one pseudo-random state and direction.
inline bool same_limits(Derivation& symbolic, Derivation& numeric, std::span<const double> values) {
  const auto evaluate = [&](Derivation& derivation) {
    std::vector<Expr> limits = derivation.limits.rates;
    for (const Expr& limit : derivation.limits.geometry) limits.push_back(limit);
    const Place place{.cos_phi = 0.28L, .sin_phi = 0.96L};
    return WideEvaluator(derivation.analysis.system.graph, limits)([&](Symbol symbol) -> Wide {
      if ((on(symbol.sort) & on_stage) == 0) return at(place, values)(symbol);
      return static_cast<double>(modular::random(symbol.code()) % 1000 + 1000) / 20011;
    });
  };
  const std::vector<Wide> ours = evaluate(symbolic), theirs = evaluate(numeric);
  for (std::size_t k = 0; k < ours.size(); ++k) {
    const auto error = static_cast<double>(ours[k] - theirs[k]);
    const auto size = std::abs(static_cast<double>(theirs[k]));
    // A value that is within round-off of a simple fraction counts as that fraction in a series.
    if (!is_finite(error) || std::abs(error) > 1e-13 * (1 + size)) return false;
  }
  return true;
}

// The parameters that can stay symbols: all, or else as many as can be added one by one. It makes
// all the checks.
inline ParameterSet free_parameters(const System& system, host::Settings settings) {
  settings.scri_penalty = 1;
  const auto numeric = std::make_unique<Derivation>(system, settings);
  std::vector<double> values = numeric->analysis.parameters;
  values.push_back(settings.scri_penalty);
  const auto serves = [&](ParameterSet free) {
    try {
      return same_limits(*derive_with(free, system, settings), *numeric, values);
    } catch (const std::logic_error&) {  // they outgrow the graph, or divide by zero
      return false;
    }
  };
  const int count = system.detail.parameters.size();
  if (const ParameterSet all = ~ParameterSet{0} >> (32 - count); serves(all)) return all;
  ParameterSet free = 0;
  for (int k = 0; k < count; ++k) {
    if (serves(free | 1U << k)) free |= 1U << k;
  }
  return free;
}

}  // namespace scriplus::detail
