// The first-order variables of given data.
#pragma once

#include "scriplus/reduction/reduction.hpp"

namespace scriplus::detail {

// In terms of U and its gradient, with the slope of P standing for d_t U.
constexpr std::vector<Expr> reduced_data(Reduction& r) {
  return r.planes([&](int f) {
    const Complex& U_t = r.slopes(f).P;
    return Local{r.values(f).U,
                 r.W * r.along(0, f, U_t),
                 r.along(1, f, U_t),
                 {r.along(2, f, U_t), r.along(3, f, U_t)}};
  });
}

// With an areal map the frame holds the variables in turn, so that must be iterated.
constexpr int data_sweeps(const Traced& system) { return system.areal ? 30 : 1; }

}  // namespace scriplus::detail
