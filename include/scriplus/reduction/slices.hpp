// The geometry of the slices at a point, in terms of the first-order variables and of the radius r,
// which is R or the areal radius.
#pragma once

#include "scriplus/geometry/frame.hpp"

namespace scriplus {

// The vector along which A_A is evolved. Runs use the first. The paper's d_T is spacelike inside a
// horizon, where the system then has no symmetrizer; it is here so that the checks can show that.
enum class Transport { timelike, along_T };

namespace detail {

struct SliceGeometry {
  Expr W, damping;
  Expr dx_dr;
  Frame frame;
  Four<Expr> r, t, x;     // the frame's derivatives of these coordinates
  Expr a = 0.5, b = 0.5;  // A_A is evolved along a psi + b psib

  // The component along that vector, from those along psi and psib.
  template <class T>
  [[nodiscard]] constexpr T mean(const T& along_psi, const T& along_psib) const {
    return (a - b).is_zero() ? a * (along_psi + along_psib) : a * along_psi + b * along_psib;
  }
};

}  // namespace detail
}  // namespace scriplus
