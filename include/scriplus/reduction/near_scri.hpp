// Expansions at scri of expressions in the first-order variables.
#pragma once

#include "scriplus/reduction/reduction.hpp"
#include "scriplus/symbolic/series.hpp"

namespace scriplus::detail {

// Sets the variable P of every field to zero.
constexpr auto without_P(Reduction& r) {
  return Substitution(r.graph, on(Sort::state), [&r](Symbol symbol) {
    return r.layout.variable_at(symbol.index).role == Role::P ? Expr() : leaf(r.graph, symbol);
  });
}

// In the coefficients, a state or slope symbol means its value at scri, and parameters have their
// values. A variable is taken to be once differentiable in x there.
class NearScri {
 public:
  constexpr NearScri(Reduction& reduction, std::span<const double> parameters)
      : reduction_(reduction), graph_(reduction.graph), parameters_(parameters) {
    radius_ = expand(Expr(graph_, reduction.system.radius));
    for (int f = 0; f < reduction.fields(); ++f) {
      const FieldEntry& field = reduction.system.fields[f];
      if (field.vanishing) vanish(reduction.layout.shape(f, Role::U));
      if (!reduction.system.areal || field.ordinary) continue;
      // psi(t) holds psi of the areal radius, which must be as small as on any true solution.
      const Expr slope = partial(graph_, {Sort::field, field.first})(reduction.scope.metric().Rc);
      if (slope.is_zero()) continue;
      vanish(reduction.layout.shape(f, Role::P));
      in_radius_[reduction.layout.shape(f, Role::U).first] = true;
    }
  }

  // 1 / R goes like x to this power.
  [[nodiscard]] constexpr double compression() const { return -radius_.order(); }
  [[nodiscard]] constexpr std::span<const double> parameters() const { return parameters_; }
  [[nodiscard]] constexpr const Series& radius() const { return radius_; }

  constexpr std::vector<Series> expand(std::span<const Expr> expressions) {
    Evaluator<Series, SeriesFunctions> evaluate(graph_, expressions, SeriesFunctions(graph_));
    for (int terms = 2;; ++terms) {
      const std::vector<Series>& series =
          evaluate([&](Symbol symbol) { return of_symbol(symbol, terms); });
      // A cancellation may use up the known terms. More of them are affordable in a small system.
      bool known = true;
      for (const Series& one : series) known = known && one.known > Series::tolerance;
      if (known || terms == Series::capacity - 1 || graph_.size > Graph::capacity / 16)
        return series;
    }
  }
  constexpr Series expand(const Expr& expression) { return expand(std::array{expression})[0]; }

  // The sum of the coefficients of negative powers. On a regular solution it is zero.
  static constexpr Expr residue(const Series& series) {
    Expr sum;
    for (int k = 0; k < series.count && series.exponent[k] < -Series::tolerance; ++k) {
      sum += series.coefficient[k];
    }
    return sum;
  }

  // The x-derivative of a slope. No grid holds it, so no limit may need it.
  static constexpr bool is_second_slope(Symbol symbol) {
    return symbol.sort == Sort::slope && symbol.slot != 0;
  }

  // The values at scri, by L'Hopital's rule, plus `penalty` times the residue. Without that term
  // nothing would keep the residue at zero, and an error in it would grow.
  constexpr std::vector<Expr> limits(std::span<const Series> expansions, double penalty = 0) {
    Substitution usable(graph_, on(Sort::slope) | on(Sort::coordinate), [&](Symbol symbol) {
      return is_second_slope(symbol) || symbol == log_x ? Expr() : leaf(graph_, symbol);
    });
    // The damping puts P in the residue of Q. Where no term in p pulls Q back, a push by P would
    // make sixth-order differences unstable; and P vanishes at scri by its own equation.
    auto drop_P = without_P(reduction_);
    std::vector<Expr> result;
    for (const Series& series : expansions) {
      Expr push = penalty * residue(series);
      const Symbol own{Sort::state, static_cast<int>(result.size())};
      if (reduction_.on_background(partial(graph_, own)(push)).is_zero()) push = drop_P(push);
      result.push_back(usable(series[0] + push));
    }
    return result;
  }

 private:
  constexpr void vanish(const Shape& shape) {
    for (int c = 0; c < shape.planes; ++c) vanishing_[shape.first + c] = true;
  }

  // Terms `first` to `end` of the Taylor series of a plane, or of its slope. Slot k of a slope
  // symbol is derivative k + 1.
  constexpr Series taylor(Symbol symbol, int first, int end) {
    const int shift = symbol.sort == Sort::slope ? 0 : -1;
    Series series = Series::remainder(end);
    double factorial = 1;
    for (int k = first; k < end; factorial *= ++k) {
      const Symbol derivative = k == 0 ? symbol : Symbol{Sort::slope, symbol.index, k + shift};
      series.add(leaf(graph_, derivative) / factorial, k);
    }
    return series;
  }

  constexpr Series of_symbol(Symbol symbol, int terms) {
    switch (symbol.sort) {
      case Sort::parameter: return SeriesFunctions(graph_).number(parameters_[symbol.index]);
      case Sort::coordinate: return Series(reduction_.scope(1), 1);
      case Sort::radius: return radius_;
      case Sort::state:
        if (vanishing_[symbol.index]) return taylor(symbol, 1, terms + 1);
        // The first terms of the areal radius cancel in psi(t).
        return taylor(symbol, 0, in_radius_[symbol.index] ? terms + 1 : terms);
      case Sort::slope: return taylor(symbol, 0, terms);
      default: return Series(leaf(graph_, symbol));
    }
  }

  Reduction& reduction_;
  Graph& graph_;
  std::span<const double> parameters_;
  Series radius_;
  bool vanishing_[most_planes]{}, in_radius_[most_planes]{};
};

}  // namespace scriplus::detail
