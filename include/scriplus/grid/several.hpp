// A pack at each of a few points. An interpreter that works on them together spends its time on
// arithmetic, and not on finding the next step.
#pragma once

#include "scriplus/kernel/arithmetic.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
struct Several {
  static constexpr int size = 4;
  Pack<Real> at[size];

  [[gnu::always_inline]] static Several each(const auto& of) {
    return {of(0), of(1), of(2), of(3)};
  }

  Several operator-() const {
    return each([&](int k) { return -at[k]; });
  }
  Several operator+(const Several& y) const {
    return each([&](int k) { return at[k] + y.at[k]; });
  }
  Several operator-(const Several& y) const {
    return each([&](int k) { return at[k] - y.at[k]; });
  }
  Several operator*(const Several& y) const {
    return each([&](int k) { return at[k] * y.at[k]; });
  }

  struct Functions {
    static Several zero() {
      return each([](int) { return Arithmetic<Real>::zero(); });
    }
    static Several apply(Op op, const Several& x, const Several& y) {
      return each([&](int k) { return Arithmetic<Real>::apply(op, x.at[k], y.at[k]); });
    }
  };
};

}  // namespace scriplus::detail
