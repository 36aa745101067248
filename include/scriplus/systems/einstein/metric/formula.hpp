// Expressions of a run's system as functions of one point, which need not be on its grid.
#pragma once

#include "scriplus/equations/terms.hpp"
#include "scriplus/evolution/evolution.hpp"
#include "scriplus/kernel/arithmetic.hpp"

namespace scriplus::detail::metric {

// Far out, the fields are small differences of a metric's components.
using Number = long double;

// What a function of the run's scope returns. It must hold no Expr.
template <std::floating_point Real, std::invocable<Scope&> Ask>
auto ask(BasicEvolution<Real>& run, Ask question) {
  std::optional<std::invoke_result_t<Ask, Scope&>> answer;
  run.evaluate(term([&](Scope& scope) { return answer.emplace(question(scope)), Expr(); }));
  return std::move(*answer);
}

// The present values of the system's parameters.
template <std::floating_point Real>
std::vector<double> parameters_of(const BasicEvolution<Real>& run) {
  return RunAccess::decomposed(run).model.analysis->parameters;
}

inline void refuse_areal_map(const Traced& system) {
  if (!system.areal) return;
  throw std::invalid_argument(
      "the slices of an areal map move with the metric; use a map in the coordinate R");
}

struct Direction {
  Number theta = 0, phi = 0;
  std::array<std::array<Number, 3>, 3> axes{};  // the normal and the dyad, in x, y and z

  Direction() = default;
  Direction(Number polar, Number azimuth) : theta(polar), phi(azimuth) {
    const Place place{0, 0, std::cos(theta), std::sin(theta), std::cos(phi), std::sin(phi)};
    for (int k = 0; k < 9; ++k) axes[k / 3][k % 3] = place.direction(k % 3, k / 3);
  }
};

// Of its points, ring by ring.
template <std::floating_point Real>
std::vector<Direction> directions_of(const Sphere<Real>& sphere) {
  std::vector<Direction> all;
  for (int ring = 0; ring < sphere.rings(); ++ring) {
    for (int j = 0; j < sphere.longitudes(); ++j)
      all.emplace_back(sphere.theta(ring), sphere.phi(j));
  }
  return all;
}

// A point of the slice.
struct Site {
  Number x = 0, R = 0, retarded = 0;
  Direction direction{};
};

// A real component of a field, with d_T, d_R and its covariant gradient on the unit sphere.
struct FieldJet {
  Number value = 0;
  Four<Number> d{};
};

// Here the symbols of first derivatives stand for those of a FieldJet, and not for the frame's.
class CoordinateCalculus {
 public:
  explicit CoordinateCalculus(Scope& scope)
      : scope_(scope),
        graph_(ScopeAccess::system(scope).graph),
        dx_dR_(1 /
               partial(graph_, {Sort::coordinate})({graph_, ScopeAccess::system(scope).radius})) {}

  // Along d_T, d_R or a vector of the dyad.
  Expr along(int c, const Expr& x) {
    auto rule = [&](Symbol symbol) -> Expr {
      if (symbol.sort == Sort::field) return leaf(graph_, {Sort::first, symbol.index, c});
      if (symbol.sort == Sort::direction)
        return c < 2 ? Expr() : direction_derivative(graph_, symbol, c - 2);
      return c != 1 ? Expr() : symbol.sort == Sort::radius ? Expr(1) : dx_dR_;
    };
    return {graph_,
            differentiate(graph_, x.in(graph_), on_position | on(Sort::field), memo_[c], rule)};
  }

  // Along frame vector H.
  Expr on_frame(int H, const Expr& x) {
    const Frame& frame = scope_.frame();
    return frame.T[H] * along(0, x) + frame.R[H] * along(1, x) + (H < 2 ? Expr() : along(H, x));
  }

  // The vector d_T, d_x, d_y or d_z, on d_T, d_R and the dyad.
  Four<Expr> cartesian_vector(int a) {
    if (a == 0) return {1, 0, 0, 0};
    const auto part = [&](int vector) { return leaf(graph_, {Sort::direction, a - 1, vector}); };
    return {0, part(0), part(1) / scope_.radius(), part(2) / scope_.radius()};
  }
  // Along that vector, of something that does not turn with the dyad.
  Expr cartesian(int a, const Expr& x) {
    return Frame::contract(cartesian_vector(a),
                           {along(0, x), along(1, x), along(2, x), along(3, x)});
  }

 private:
  Scope& scope_;
  Graph& graph_;
  Expr dx_dR_;
  Memo memo_[4]{};
};

// It outlives the scope and the run, and several threads may use it at once.
class Formula {
 public:
  Formula(Scope& scope, const std::vector<Expr>& outputs, std::vector<double> parameters)
      : tape_(lower(ScopeAccess::system(scope).graph, outputs)),
        parameters_(std::move(parameters)),
        outputs_(outputs.size()) {
    const Graph& graph = ScopeAccess::system(scope).graph;
    for (const int node : tape_.coefficients) numbers_.push_back(graph.value(graph.nodes[node]));
    for (const int code : tape_.inputs) {
      if (Symbol::of(code).sort != Sort::prescribed) continue;
      throw std::invalid_argument(
          "the gauge holds a prescribed field, which is known on the grid alone; write it with the "
          "time T, or set the fields yourself");
    }
  }

  // `variables` are the planes of a state at this point.
  std::vector<Number> operator()(const Site& site, std::span<const FieldJet> fields = {},
                                 std::span<const Number> variables = {}) const {
    const auto input = [&](Symbol symbol) -> Number {
      const auto [sort, index, slot] = symbol;
      switch (sort) {
        case Sort::coordinate: return site.x;
        case Sort::radius: return site.R;
        case Sort::direction: return site.direction.axes[slot][index];
        case Sort::field: return fields[index].value;
        case Sort::first: return fields[index].d[slot];
        case Sort::state: return variables[index];
        default: return site.retarded;
      }
    };
    std::vector<Number> slots, results(outputs_);
    on_pack<Number>(slots, input, [&](int k, Number value) { results[k] = value; });
    return results;
  }

  // At a pack of points. `input` gives each symbol but the parameters.
  template <std::floating_point Real>
  void on_pack(auto& slots, const auto& input, const auto& output) const {
    const auto constant = [](auto number) { return Pack<Real>(static_cast<Real>(number)); };
    slots.resize(std::max<std::size_t>(slots.size(), tape_.slots));
    detail::interpret(
        tape_, Arithmetic<Real>{}, slots.data(), [&](int k) { return constant(numbers_[k]); },
        [&](int k) -> Pack<Real> {
          const Symbol symbol = Symbol::of(tape_.inputs[k]);
          return symbol.sort == Sort::parameter ? constant(parameters_[symbol.index])
                                                : input(symbol);
        },
        output);
  }

 private:
  Tape tape_;
  std::vector<double> parameters_;
  std::vector<Number> numbers_;
  std::size_t outputs_;
};

// The formula of what `write` gives for the run's system.
template <std::floating_point Real, std::invocable<Scope&, CoordinateCalculus&> Write>
Formula formula_of(BasicEvolution<Real>& run, const std::vector<double>& parameters, Write write) {
  return ask(run, [&](Scope& scope) {
    CoordinateCalculus calculus(scope);
    return Formula(scope, write(scope, calculus), parameters);
  });
}

// Formulas give jets as five numbers each.
inline std::vector<FieldJet> as_jets(const std::vector<Number>& numbers) {
  std::vector<FieldJet> jets(numbers.size() / 5);
  for (const Number* from = numbers.data(); FieldJet & jet : jets) {
    jet = {from[0], {from[1], from[2], from[3], from[4]}}, from += 5;
  }
  return jets;
}

}  // namespace scriplus::detail::metric
