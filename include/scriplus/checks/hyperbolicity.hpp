// Symmetric hyperbolicity. Symmetry is an identity, shown for all states. Positivity is sampled on
// the background, and a run monitors it.
#pragma once

#include "scriplus/reduction/characteristics.hpp"
#include "scriplus/symbolic/numbers.hpp"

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
  Wavevector xi;
  for (int i = 0; i < 3; ++i) xi[i] = leaf(reduction.graph, {Sort::state, i, 3});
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

// Derivatives of an ordinary field f belong to the principal part of the equations that hold them.
// If d_T f holds derivatives only as k d_T u, then d_i f - k d_i u has no principal part at all,
// and its square completes the symmetrizer. Any other derivative in d_T f leaves no such variable.
constexpr Message check_ordinary_fields(Reduction& reduction) {
  Traced& system = reduction.system;
  Graph& graph = reduction.graph;
  Derivative spatial(graph, on(Sort::first), [&](Symbol symbol) {
    const auto arbitrary = [&](int slot) { return leaf(graph, {Sort::state, symbol.index, slot}); };
    const Expr radial = arbitrary(1) * reduction.scope.frame().R[symbol.slot];
    return symbol.slot < 2 ? radial : radial + arbitrary(symbol.slot);
  });
  for (int c = 0; c < system.owner.size(); ++c) {
    const FieldEntry& field = system.fields[system.owner[c]];
    if (!field.ordinary || spatial(Expr(graph, system.source[c])).is_zero()) continue;
    Derivative through(graph, on(Sort::first), [&](Symbol symbol) {
      return symbol.index == c ? leaf(graph, {Sort::state, symbol.slot, 4}) : Expr();
    });
    for (int other = 0; other < system.owner.size(); ++other) {
      if (through(Expr(graph, system.source[other])).is_zero()) continue;
      return Message::of(
          "field ", field.name.view(),
          ": the system is not symmetric hyperbolic, since its rate holds a spatial ",
          "derivative and a derivative of it drives field ",
          system.fields[system.owner[other]].name.view(),
          "; use d_T alone in its rate, or give it a wave equation");
    }
  }
  return {};
}

// The outermost sample at which the symmetrizer on the slices of `time` is not positive.
struct Positivity {
  static constexpr int radii = 48;
  int failure = -1;  // an index into margin_failures
  double radius = 0;

  // Samples lie in 0 < x < reach, and in 14 directions if anything depends on angle.
  constexpr Positivity(Reduction& reduction, const Four<Expr>& time,
                       std::span<const double> parameters, double reach) {
    Graph& graph = reduction.graph;
    std::array margins = positivity_margins(reduction, time);
    Dependence depends = 0;
    for (Expr& margin : margins) {
      margin = reduction.on_background(margin);
      depends |= graph.depends(margin.in(graph));
    }
    WideEvaluator radius_at(graph, std::array{Expr(graph, reduction.system.radius)});
    WideEvaluator margins_at(graph, margins);
    const int directions = (depends & on(Sort::direction)) != 0 ? 14 : 1;
    for (int i = 0; i < radii && failure < 0; ++i) {
      for (int d = 0; d < directions && failure < 0; ++d) {
        Place place = direction(d);
        place.x = reach * (i + 0.5) / radii;
        place.radius = radius_at(at(place, parameters))[0];
        const std::vector<Wide>& values = margins_at(at(place, parameters));
        for (int k = static_cast<int>(values.size()) - 1; k >= 0; --k) {
          if (!(values[k] > 0)) failure = k, radius = static_cast<double>(place.radius);
        }
      }
    }
  }

 private:
  // A spiral from pole to pole, by rational rotations.
  static constexpr Place direction(int d) {
    Place place;
    place.cos_theta = 1 - (2 * d + 1) / 14.0L;
    place.sin_theta = elementary::sqrt(1 - place.cos_theta * place.cos_theta);
    for (int k = 0; k < d; ++k) {
      const long double cosine = -0.8L * place.cos_phi - 0.6L * place.sin_phi;
      place.sin_phi = 0.6L * place.cos_phi - 0.8L * place.sin_phi, place.cos_phi = cosine;
    }
    return place;
  }
};

constexpr Message check_hyperbolicity(Reduction& reduction, std::span<const double> parameters,
                                      double reach) {
  if (const Positivity sampled(reduction, reduction.t, parameters, reach); sampled.failure >= 0) {
    return Message::of("the fields from ", reduction.system.fields[0].name.view(),
                       " on are not symmetric hyperbolic at R = ", sampled.radius, ": ",
                       margin_failures[sampled.failure], "; change the map or the background");
  }
  const Message asymmetry = check_symmetry(reduction);
  return asymmetry.empty() ? check_ordinary_fields(reduction) : asymmetry;
}

}  // namespace scriplus::detail
