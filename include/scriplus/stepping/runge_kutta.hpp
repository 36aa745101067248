// The classical Runge-Kutta method.
#pragma once

#include "scriplus/stepping/method.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class RungeKutta final : public Method<Real> {
 public:
  [[gnu::cold]] explicit RungeKutta(Problem<Real>& problem)
      : problem_(problem), stage_(problem.space().make_state()), rate_(stage_) {}

  [[nodiscard]] std::unique_ptr<Method<Real>> on(Problem<Real>& sector) const override {
    return std::make_unique<RungeKutta>(sector);
  }

  bool step(Real start, Real end, const Planes<Real>& y, Planes<Real>& next) override {
    constexpr Real nodes[] = {0, 0.5, 0.5, 1};
    constexpr Real sixths[] = {1, 2, 2, 1};
    // The stages are Taylor polynomials of low order. Exact inflow data would disagree with them,
    // and leave an error of second order. So each takes the same polynomial of the data, from four
    // samples across the step.
    static constexpr Real inflow[4][4] = {{1, 0, 0, 0},
                                          {-1.75, 4.5, -2.25, 0.5},
                                          {2.75, -6.75, 6.75, -1.75},
                                          {-2.25, 6.75, -6.75, 3.25}};
    const Real dt = end - start;
    problem_.sample_inflow(std::array{start, start + dt / 3, start + 2 * dt / 3, end});
    for (int s = 0; s < 4; ++s) {
      const Real weight = sixths[s] * dt / 6;
      problem_.evaluate({s == 3 ? end : start + nodes[s] * dt, weight, inflow[s]},
                        s == 0 ? y : stage_, rate_);
      in_parallel(problem_.threads(), [&](Team team) {
        add_scaled(s == 0 ? y : next, weight, rate_, next, team);
        if (s < 3) add_scaled(y, nodes[s + 1] * dt, rate_, stage_, team);
      });
    }
    return true;
  }

 private:
  Problem<Real>& problem_;
  Planes<Real> stage_, rate_;
};

}  // namespace scriplus::detail
