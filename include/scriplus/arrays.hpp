// Views of a run's fields, and the parts of xtensor that compute with them, from wherever the
// installed version keeps those. scriplus.hpp leaves this out, since it is slow to compile.
#pragma once

#include "scriplus/evolution/evolution.hpp"

// After <complex.h>, I is a macro, and xtensor uses the name.
#pragma push_macro("I")
#undef I
#if __has_include(<xtensor/views/xview.hpp>)
#include <xtensor/core/xmath.hpp>
#include <xtensor/views/xview.hpp>
#else
#include <xtensor/xmath.hpp>
#include <xtensor/xview.hpp>
#endif
#pragma pop_macro("I")

namespace scriplus::detail {

template <std::floating_point Real>
struct Views {
  // The planes of one variable, without the padding of the radii.
  static auto of(const Planes<Real>& array, const Shape& shape, int radii) {
    return xt::view(array, xt::range(shape.first, shape.first + shape.planes), xt::all(),
                    xt::range(0, radii));
  }
};

}  // namespace scriplus::detail
