// Which motions of the sphere a set of pointwise expressions commutes with. They are evaluated
// modulo a prime at one pseudo-random point and at its image, so no term is too small or too far
// away to be seen. An identity among functions that are not rational is missed, which costs speed
// and never correctness.
#pragma once

#include "scriplus/checks/analysis.hpp"
#include "scriplus/spectral/symmetry.hpp"

namespace scriplus::detail {

class InvarianceTest {
 public:
  // The outputs are the planes of fields with these shapes. With no shapes, each of them may change
  // sign.
  [[gnu::cold]] static Invariance of(Analysis& analysis, std::span<const Expr> outputs,
                                     std::span<const Shape> shapes) {
    InvarianceTest test(analysis, outputs);
    Invariance kept{.axisymmetric = true, .spherical = true};
    for (const int code : test.evaluate_.symbols()) {
      const Symbol symbol = Symbol::of(code);
      if (symbol.sort == Sort::prescribed) return {};
      if (symbol.sort == Sort::direction) kept.spherical = false;
      if (symbol.sort == Sort::direction && symbol.index != 2) kept.axisymmetric = false;
    }
    const Numbers here = test.at(0, 1, 0), other = test.at(0, 0, 1), sum = test.at(0, 1, 1);
    kept.linear = true;
    for (std::size_t k = 0; k < here.size(); ++k) kept.linear &= here[k] + other[k] == sum[k];
    kept.under.set(0);
    for (int motion = 1; motion < motions; ++motion) {
      kept.under[motion] = kept.axisymmetric && holds(motion, by_half_period)
                               ? static_cast<bool>(kept.under[motion - by_half_period])
                               : is_image(here, test.at(motion, 1, 0), motion, shapes);
    }
    return kept;
  }

 private:
  struct Number {
    modular::Residue value = 0;

    bool operator==(const Number&) const = default;
    Number operator-() const { return {modular::negate(value)}; }
    Number operator+(Number y) const { return {modular::add(value, y.value)}; }
    Number operator-(Number y) const { return *this + -y; }
    Number operator*(Number y) const { return {modular::multiply(value, y.value)}; }
  };
  using Numbers = std::vector<Number>;

  struct Functions {
    static Number zero() { return {}; }
    static Number number(double x) { return {modular::from(x)}; }
    static Number apply(Op op, Number x, Number y) {
      if (op == Op::reciprocal) return {modular::reciprocal(x.value)};
      if (op == Op::sin && x == zero()) return x;
      const bool turned = (op == Op::sin || op == Op::cos) && (-x).value < x.value;
      if (turned) x = y = -x;
      const modular::Residue seed = modular::random(static_cast<unsigned>(op));
      const Number result{modular::random(modular::random(seed + x.value) + y.value)};
      return turned && op == Op::sin ? -result : result;
    }
  };

  InvarianceTest(Analysis& analysis, std::span<const Expr> outputs)
      : analysis_(analysis), evaluate_(analysis.system.graph, outputs) {}

  // A reflection reverses one vector of the dyad, so it conjugates a field. That in the equator
  // also multiplies it by (-1)^spin.
  static Number moved(Number x, int motion, const Shape& shape, int plane) {
    const bool conjugated = plane > shape.first && reverses_orientation(motion);
    return conjugated != (holds(motion, in_equator) && shape.spin % 2 != 0) ? -x : x;
  }

  static bool is_image(const Numbers& here, const Numbers& there, int motion,
                       std::span<const Shape> shapes) {
    for (std::size_t k = 0; shapes.empty() && k < here.size(); ++k) {
      if (there[k] != here[k] && there[k] != -here[k]) return false;
    }
    for (const Shape& shape : shapes) {
      for (int k = shape.first; k < shape.first + shape.planes; ++k) {
        if (there[k] != moved(here[k], motion, shape, k)) return false;
      }
    }
    return true;
  }

  // At the image of the point, where the variables are this combination of two random sets.
  Numbers at(int motion, modular::Residue first, modular::Residue second) {
    const Layout& layout = analysis_.reduction.layout;
    const bool meridian = holds(motion, in_meridian), equator = holds(motion, in_equator);
    const bool turn = holds(motion, by_half_period);
    return evaluate_([&](Symbol symbol) -> Number {
      const auto [sort, index, slot] = symbol;
      const Number random{modular::random(static_cast<std::uint64_t>(symbol.code()) << 20)};
      if (sort == Sort::parameter) return Functions::number(analysis_.parameters[index]);
      if (sort == Sort::direction) {
        const bool of_axis[] = {turn, turn != meridian, equator};
        const bool of_vector[] = {false, equator, meridian};
        const Number component{rotation_witness(index, slot)};
        return of_axis[index] != of_vector[slot] ? -component : component;
      }
      if ((on(sort) & on_grid) == 0) return random;
      const Shape& shape = index < layout.planes() ? layout.variable_at(index).shape
                                                   : layout.channel_of(index).shape;
      return moved(Number{first} * random + Number{second} * Number{modular::random(random.value)},
                   motion, shape, index);
    });
  }

  Analysis& analysis_;
  Evaluator<Number, Functions> evaluate_;
};

}  // namespace scriplus::detail
