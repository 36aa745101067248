// The longest step that is accurate, from estimates of the error of single steps. Those cost work,
// so they are made more rarely the further the step is from its limit.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>

namespace scriplus::detail {

template <std::floating_point Real>
struct StepControl {
  Real accurate = std::numeric_limits<Real>::max();
  int until_check = 0;  // steps

  [[nodiscard]] bool is_due() const { return until_check <= 0; }

  // `excess` is the error of a step of this length, over what is allowed, and goes like the length
  // to this power. Returns whether the step may stand. A new length needs new matrices, so it
  // changes only by a good part.
  bool judge(Real dt, Real excess, int power, Real shortest) {
    const Real suitable =
        dt * std::clamp(Real(0.85) * std::pow(excess + Real(1e-30), Real(-1) / Real(power)),
                        Real(0.25), Real(2));
    const bool too_long = excess > 1 && accurate > shortest;
    if (too_long) accurate = std::max(suitable, shortest);
    if (suitable / Real(1.2) > accurate) accurate = suitable;
    const bool stands = !too_long || excess < 4;
    until_check = !stands               ? 0
                  : too_long            ? 6
                  : excess > Real(0.3)  ? 12
                  : excess > Real(0.03) ? 24
                                        : 48;
    return stands;
  }
};

}  // namespace scriplus::detail
