// The names that equations are written with: `using namespace scriplus::notation;`. It leaves out
// those that a host code is likely to have, such as R, D, T, real, Complex and Grid. Arithmetic and
// functions of expressions (sqrt, exp, conj, dot, ...) are found through their arguments.
#pragma once

#include "scriplus/equations/angular.hpp"
#include "scriplus/equations/compose.hpp"
#include "scriplus/equations/kerr_metric.hpp"

namespace scriplus::notation {

using scriplus::Field, scriplus::Parameter, scriplus::Quantity, scriplus::Nothing;

using scriplus::bad, scriplus::good, scriplus::ugly, scriplus::driver, scriplus::ordinary;
using scriplus::compose, scriplus::define, scriplus::System;

using scriplus::Areal, scriplus::Hyperboloidal, scriplus::Layer, scriplus::RegularOrigin;
using scriplus::Minkowski, scriplus::Schwarzschild, scriplus::Tilted;

using scriplus::box, scriplus::box_p, scriplus::laplacian, scriplus::reduced_box;
using scriplus::d_R, scriplus::d_T, scriplus::psi, scriplus::psib, scriplus::eth, scriplus::ethbar;
using scriplus::n_x, scriplus::n_y, scriplus::n_z, scriplus::Rc, scriplus::weight;

// R, D, real and imag, under longer names.
inline constexpr auto radius = scriplus::R;
constexpr auto gradient(const ScalarExpression auto& x) { return scriplus::D(x); }
constexpr auto real_part(const ScalarExpression auto& x) { return scriplus::real(x); }
constexpr auto imag_part(const ScalarExpression auto& x) { return scriplus::imag(x); }

// A second opt-in, for a program that has no coordinates of its own by these names.
namespace coordinates {
using scriplus::R;
}  // namespace coordinates

}  // namespace scriplus::notation
