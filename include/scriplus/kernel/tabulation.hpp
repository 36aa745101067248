// Functions of position at many places, with far more digits than a double has. Quadruple precision
// is emulated and slow, so most places are done with pairs of doubles instead, a pack at a time.
#pragma once

#include <algorithm>
#include <optional>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/simd/pack.hpp"
#include "scriplus/symbolic/numbers.hpp"

namespace scriplus::detail {

// The unevaluated sum high + low, which has 106 bits.
struct Doubled {
  using V = Pack<double>;
  using Lanes = std::array<double, lanes<double>>;
  V high, low;

  static Lanes lanes_of(V x) {
    Lanes found;
    detail::store(found.data(), x);
    return found;
  }
  static Doubled each(const auto& wide_number) {
    Lanes high, low;
    for (int k = 0; k < lanes<double>; ++k) {
      const Wide x = wide_number(k);
      high[k] = static_cast<double>(x), low[k] = static_cast<double>(x - high[k]);
    }
    return {load(high.data()), load(low.data())};
  }
  [[nodiscard]] Wide lane(int k) const { return Wide(lanes_of(high)[k]) + lanes_of(low)[k]; }

  // a + b with its rounding error. The compiler must not simplify any step.
  static Doubled sum(V a, V b) {
    const V total = held(a + b), of_b = held(total - a), of_a = held(total - of_b);
    return {total, held(a - of_a) + held(b - of_b)};
  }
  // a b + c, rounded once. That of xsimd may round twice, even where the processor need not.
  static V fused(V a, V b, V c) {
    Lanes x = lanes_of(a);
    const Lanes y = lanes_of(b), z = lanes_of(c);
    for (int k = 0; k < lanes<double>; ++k) x[k] = std::fma(x[k], y[k], z[k]);
    return load(x.data());
  }

  Doubled operator-() const { return {-high, -low}; }
  Doubled operator+(const Doubled& y) const {
    const Doubled leading = sum(high, y.high);
    return sum(leading.high, leading.low + (low + y.low));
  }
  Doubled operator-(const Doubled& y) const { return *this + -y; }
  Doubled operator*(const Doubled& y) const {
    const V product = fused(high, y.high, V(0.0));
    return sum(product, fused(high, y.high, -product) + (high * y.low + low * y.high));
  }

  struct Functions {
    static Doubled number(double x) { return {V(x), V(0.0)}; }
    static Doubled zero() { return number(0); }
    // One step of Newton's method doubles the digits.
    static Doubled apply(Op op, const Doubled& x, const Doubled& y) {
      if (op == Op::reciprocal) {
        const Doubled guess{1.0 / x.high, V(0.0)};
        return sum(guess.high, guess.high * (number(1) - x * guess).high);
      }
      if (op == Op::sqrt) {
        const Doubled guess{xsimd::sqrt(x.high), V(0.0)};
        return sum(guess.high, (x - guess * guess).high / (2.0 * guess.high));
      }
      return each([&](int k) { return Elementary::apply(op, x.lane(k), y.lane(k)); });
    }
  };
};

class Tabulation {
 public:
  Tabulation(Graph& graph, std::span<const Expr> functions, std::span<const double> parameters)
      : graph_(graph),
        functions_(functions.begin(), functions.end()),
        parameters_(parameters),
        doubled_(graph, functions) {}

  [[nodiscard]] const std::vector<int>& symbols() const { return doubled_.symbols(); }

  // Function k at place i goes to values[i * functions + k]. It owes nothing to the other places.
  template <std::floating_point Real>
  void operator()(std::span<const Place> places, Real* values) {
    const std::size_t count = functions_.size();
    for (std::size_t first = 0; first < places.size(); first += lanes<double>) {
      const auto pack =
          places.subspan(first, std::min<std::size_t>(lanes<double>, places.size() - first));
      Real* const to = values + first * count;
      const bool tries = sizeof(Real) <= sizeof(double) && std::ranges::any_of(pack, is_moderate);
      const Doubled::Lanes sums = tries ? in_doubles(pack, to) : Doubled::Lanes{};
      for (std::size_t i = 0; i < pack.size(); ++i) {
        if (tries && is_moderate(pack[i]) && is_finite(sums[i])) continue;
        if (!wide_) wide_.emplace(graph_, functions_);
        for (Real* next = to + i * count; const Wide x : (*wide_)(at(pack[i], parameters_))) {
          *next++ = static_cast<Real>(x);
        }
      }
    }
  }

 private:
  // Elsewhere, high powers of R need the range and the last bits of the widest type.
  static bool is_moderate([[maybe_unused]] const Place& place) {
#ifdef __FAST_MATH__
    return false;
#else
    return place.radius > Wide(1e-2) && place.radius < Wide(1e4);
#endif
  }

  // Returns the sum of the values at each place, which keeps any overflow.
  template <std::floating_point Real>
  Doubled::Lanes in_doubles(std::span<const Place> pack, Real* to) {
    const auto symbol_at = [&](Symbol symbol) {
      return Doubled::each([&](std::size_t i) {
        return at(pack[std::min(i, pack.size() - 1)], parameters_)(symbol);
      });
    };
    Doubled::V sum(0.0);
    for (const Doubled& value : doubled_(symbol_at)) {
      const Doubled::Lanes high = Doubled::lanes_of(value.high);
      for (std::size_t i = 0; i < pack.size(); ++i) {
        to[i * functions_.size()] = static_cast<Real>(high[i]);
      }
      sum += value.high, ++to;
    }
    return Doubled::lanes_of(sum);
  }

  Graph& graph_;
  std::vector<Expr> functions_;
  std::span<const double> parameters_;
  Evaluator<Doubled, Doubled::Functions> doubled_;
  std::optional<WideEvaluator> wide_;
};

}  // namespace scriplus::detail
