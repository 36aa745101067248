// xtensor's container, from wherever the installed version keeps it.
#pragma once

#include <xtl/xtl_config.hpp>

#include "scriplus/simd/pack.hpp"

#if __has_include(<xtensor/core/xtensor_config.hpp>)
#include <xtensor/core/xtensor_config.hpp>
#else
#include <xtensor/xtensor_config.hpp>
#endif

// Libraries that do not belong together fail deep in their templates. After an #error a compiler
// would go on to those, but a missing file stops it.
#if XTENSOR_VERSION_MAJOR == 0 && XTENSOR_VERSION_MINOR < 24
#error "scriplus needs xtensor 0.24 or later"
#include <see the error above>
#elif XTENSOR_VERSION_MAJOR == 0 && XTENSOR_VERSION_MINOR <= 25 && XSIMD_VERSION_MAJOR >= 13
#error \
    "xtensor 0.24 and 0.25 do not match xsimd 13 or later; take xtensor, xtl and xsimd from one source"
#include <see the error above>
#elif XTENSOR_VERSION_MAJOR == 0 && XTENSOR_VERSION_MINOR >= 26 && XTENSOR_VERSION_MINOR <= 27 && \
    (XSIMD_VERSION_MAJOR != 13 || (XTL_VERSION_MAJOR == 0 && XTL_VERSION_MINOR < 8))
#error "xtensor 0.26 and 0.27 match only xsimd 13 and xtl 0.8; take all three from one source"
#include <see the error above>
#endif

// After <complex.h>, I is a macro, and this library uses the name.
#pragma push_macro("I")
#undef I
#if __has_include(<xtensor/containers/xtensor.hpp>)
#include <xtensor/containers/xtensor.hpp>
#else
#include <xtensor/xtensor.hpp>
#endif
#pragma pop_macro("I")
