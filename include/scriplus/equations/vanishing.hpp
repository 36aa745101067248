// Identities that the graph's witnesses miss, as they know nothing of square roots: on Kerr the
// frame is full of roots that cancel from the metric.
#pragma once

#include <limits>
#include <optional>
#include <vector>
#include "scriplus/symbolic/numbers.hpp"

namespace scriplus::detail {

// A value, and a bound on its round-off.
struct Rounded {
  long double value = 0, error = 0;

  [[nodiscard]] constexpr long double size() const { return value < 0 ? -value : value; }
  [[nodiscard]] constexpr bool is_zero() const { return size() <= 16 * error; }
};

// Whether an expression vanishes for all values of its symbols. Two tests must agree. Exact
// arithmetic shows that it does so for some choice of the signs of its roots; this sees a term
// however small or local. Real numbers at scattered points show that the positive roots are such a
// choice. Identities of exp and log go unseen, so "no" means "not shown".
class Vanishing {
  // clang needs a member template defined before a constant expression in the class can call it.
  // Nothing, if `compute` fails at some node.
  template <class T, class Compute>
  constexpr std::optional<T> evaluate(Compute compute) const {
    std::vector<T> storage(steps_.size(), T{});
    T* const values = storage.data();
    const Node* const steps = steps_.data();
    const auto count = static_cast<int>(steps_.size());
    for (int k = 0; k < count; ++k) {
      const Node& node = steps[k];
      const int a = is_leaf(node.op) ? k : node.a;
      const int b = is_leaf(node.op) ? k : node.b;
      if (!compute(node, values[a], values[b], values[k])) return {};
    }
    return values[count - 1];
  }

 public:
  // The expression must not be a plain zero.
  constexpr Vanishing(Graph& graph, const Expr& x) : graph_(graph), negated_(x.in(graph) < 0) {
    const int last = negated_ ? -x.in(graph) : x.in(graph);
    std::vector<int> storage(last + 1, 0);
    int* const place = storage.data();
    place[last] = 1;
    for (int i = last; i > 0; --i) {
      const Node& node = graph.nodes[i];
      if (place[i] != 0 && !is_leaf(node.op)) place[node.a] = place[node.b] = 1;
    }
    for (int i = 0; i <= last; ++i) {
      if (place[i] == 0) continue;
      Node node = graph.nodes[i];
      if (!is_leaf(node.op)) node.a = place[node.a], node.b = place[node.b];
      has_root_ |= node.op == Op::sqrt || node.op == Op::power;
      place[i] = static_cast<int>(steps_.size());
      steps_.push_back(node);
    }
  }

  // Nothing, outside the domain of the expression.
  template <class Rule>
  constexpr std::optional<Rounded> at(Rule value_of) const {
    auto result = evaluate<Rounded>([&](const Node& node, Rounded x, Rounded y, Rounded& z) {
      if (node.op == Op::symbol) {
        z.value = value_of(Symbol::of(node.a));
      } else if (node.op == Op::number) {
        z.value = graph_.value(node);
      } else if (!apply(node.op, x, y, z)) {
        return false;
      }
      z.error += epsilon * z.size();
      return z.size() < 1e100L && z.error < 1e100L;
    });
    if (result && negated_) result->value = -result->value;
    return result;
  }

  // The value of a symbol at one of a sequence of points, spread over many scales and both signs.
  static constexpr long double scattered(Symbol symbol, int point) {
    const auto uniform = [point](int code) {
      return static_cast<long double>(random(point, code)) / modular::prime;
    };
    if (symbol.sort == Sort::direction) {
      const long double t = 2 * uniform(-1);  // the tangents of half the angles
      const long double p = 6 * uniform(-2) - 3;
      const Place place{.cos_theta = (1 - t * t * t * t) / (1 + t * t * t * t),
                        .sin_theta = 2 * t * t / (1 + t * t * t * t),
                        .cos_phi = (1 - p * p) / (1 + p * p),
                        .sin_phi = 2 * p / (1 + p * p)};
      return place.direction(symbol.index, symbol.slot);
    }
    const modular::Residue bits = random(point, symbol.code());
    const long double size = (1 + uniform(symbol.code())) * (1 << bits / 2 % 12);
    if (symbol.sort == Sort::radius || symbol.sort == Sort::coordinate) return size / 4;
    return (bits % 2 == 0 ? size : -size) / 32;
  }

  [[nodiscard]] constexpr bool everywhere() const {
    return has_root_ && at_real_points() && on_some_branch();
  }

 private:
  static constexpr long double epsilon = std::numeric_limits<long double>::epsilon();

  static constexpr modular::Residue random(int point, modular::Residue what) {
    return modular::random(modular::random(point) + what);
  }

  static constexpr bool apply(Op op, const Rounded& x, const Rounded& y, Rounded& z) {
    if (op == Op::add) {
      z = {x.value + y.value, x.error + y.error};
    } else if (op == Op::subtract) {
      z = {x.value - y.value, x.error + y.error};
    } else if (op == Op::negate) {
      z = {-x.value, x.error};
    } else if (op == Op::multiply) {
      z = {x.value * y.value, x.error * (y.size() + y.error) + x.size() * y.error};
    } else {
      const bool needs_positive = op == Op::sqrt || op == Op::log || op == Op::power;
      if (needs_positive && (x.value < 0 || x.is_zero())) return false;
      if (op == Op::reciprocal && x.is_zero()) return false;
      const auto f = [op](long double u, long double v) {
        return Rounded{static_cast<long double>(Elementary::apply(op, u, v))};
      };
      z = f(x.value, y.value);
      z.error = Rounded{f(x.value + x.error, y.value + y.error).value - z.value}.size() +
                (op == Op::reciprocal ? 0 : 64 * epsilon * z.size());
    }
    return true;
  }

  [[nodiscard]] constexpr bool at_real_points() const {
    constexpr int enough = 16;
    int found = 0;
    for (int point = 0; point < 16 * enough && found < enough; ++point) {
      const auto value = at([point](Symbol symbol) { return scattered(symbol, point); });
      if (value && !value->is_zero()) return false;
      found += value ? 1 : 0;
    }
    return found == enough;
  }

  // Half of all residues have roots. Each point draws the symbols and the signs of the roots anew.
  [[nodiscard]] constexpr bool on_some_branch() const {
    using modular::Residue;
    for (int point = 0, found = 0; point < 2048 && found < 48; ++point) {
      const auto value = evaluate<Residue>([&](const Node& node, Residue x, Residue y, Residue& z) {
        return apply(node, point, x, y, z);
      });
      if (value && *value == 0) return true;
      found += value ? 1 : 0;
    }
    return false;
  }

  // The normal and the dyad stay orthonormal: they make a half turn about a random axis.
  static constexpr modular::Residue residue_of(Symbol symbol, int point) {
    using modular::add, modular::multiply;
    if (symbol.sort != Sort::direction) return random(point, symbol.code());
    modular::Residue along = 0;
    modular::Residue norm = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const modular::Residue v = random(point, -1 - axis);
      along = add(along, multiply(v, rotation_witness(axis, symbol.slot)));
      norm = add(norm, multiply(v, v));
    }
    return add(
        multiply(multiply(2 * along, modular::reciprocal(norm)), random(point, -1 - symbol.index)),
        modular::negate(rotation_witness(symbol.index, symbol.slot)));
  }

  static constexpr bool apply(const Node& node, int point, modular::Residue x, modular::Residue y,
                              modular::Residue& z) {
    using modular::prime, modular::raised;
    switch (node.op) {
      case Op::number: z = node.witness; return true;
      case Op::symbol: z = residue_of(Symbol::of(node.a), point); return true;
      case Op::add: z = (x + y) % prime; return true;
      case Op::subtract: z = (x + prime - y) % prime; return true;
      case Op::negate: z = modular::negate(x); return true;
      case Op::multiply: z = modular::multiply(x, y); return true;
      case Op::reciprocal: z = modular::reciprocal(x); return x != 0;
      default: break;
    }
    z = random(point, modular::random(modular::random(x + static_cast<unsigned>(node.op)) + y));
    const modular::Residue halves = node.op == Op::sqrt ? 1 : modular::add(y, y);
    const bool half_integer = node.op == Op::power && (halves < 64 || halves > prime - 64);
    if (node.op != Op::sqrt && !half_integer) return true;
    static_assert(prime % 4 == 3, "this gives the root of a square");
    const modular::Residue root = raised(x, (prime + 1) / 4);
    // No other point gives a constant a root, so it stays an unknown number.
    if (modular::multiply(root, root) != x) return node.depends == 0;
    z = random(point, x) % 2 == 0 ? root : modular::negate(root);
    z = halves < 64 ? raised(z, halves) : modular::reciprocal(raised(z, prime - halves));
    return true;
  }

  Graph& graph_;
  bool negated_, has_root_ = false;
  std::vector<Node> steps_;  // the nodes that it holds; their arguments are places in this list
};

constexpr bool vanishes(Graph& graph, const Expr& x) {
  return x.is_zero() || Vanishing(graph, x).everywhere();
}

}  // namespace scriplus::detail
