// A function near a point, as far as a wave equation sees it.
#pragma once

#include "scriplus/geometry/frame.hpp"

namespace scriplus {

// Its value, its derivatives along the frame, and g^ab d_a d_b of it. An Expr converts to a
// constant jet, so that a tensor's components on the frame of the point itself can be
// differentiated.
struct Jet {
  Expr value{};
  Four<Expr> d{};
  Expr box{};
  const Frame* frame = nullptr;

  constexpr Jet() = default;
  constexpr Jet(double number) : value(number) {}
  constexpr Jet(const Expr& constant) : value(constant) {}

  friend constexpr Jet operator-(const Jet& x) { return x.times(-1); }
  friend constexpr Jet operator+(Jet x, const Jet& y) {
    x.value += y.value;
    if (y.frame == nullptr) return x;
    for (int H = 0; H < 4; ++H) x.d[H] += y.d[H];
    x.box += y.box, x.frame = y.frame;
    return x;
  }
  friend constexpr Jet operator-(const Jet& x, const Jet& y) { return x + -y; }
  friend constexpr Jet operator*(const Jet& x, const Jet& y) {
    if (y.frame == nullptr) return x.times(y.value);
    if (x.frame == nullptr) return y.times(x.value);
    Jet product = x.times(y.value);
    for (int H = 0; H < 4; ++H) product.d[H] += x.value * y.d[H];
    product.box += x.value * y.box + 2 * x.frame->dot(x.d, y.d);
    return product;
  }
  friend constexpr Jet operator/(const Jet& x, const Jet& y) {
    const Expr f = 1 / y.value;
    return x * y.composed(f, -(f * f), 2 * (f * f) * f);
  }
  friend constexpr Jet sqrt(const Jet& x) {
    const Expr f = sqrt(x.value);
    const Expr slope = 0.5 / f;
    return x.composed(f, slope, -(slope * slope) / f);
  }

  // f of this jet, given f, f' and f'' at its value.
  [[nodiscard]] constexpr Jet composed(const Expr& f, const Expr& slope, const Expr& bend) const {
    Jet result = times(slope);
    result.value = f;
    if (frame != nullptr) result.box += bend * frame->dot(d, d);
    return result;
  }

 private:
  [[nodiscard]] constexpr Jet times(const Expr& factor) const {
    Jet result(value * factor);
    result.frame = frame;
    if (frame == nullptr || factor.is_zero()) return result;
    for (int H = 0; H < 4; ++H) result.d[H] = d[H] * factor;
    result.box = box * factor;
    return result;
  }
};

}  // namespace scriplus
