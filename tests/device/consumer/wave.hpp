#pragma once

#include <scriplus/notation.hpp>

using namespace scriplus::notation;

constexpr System wave =
    compose(Minkowski{}, Hyperboloidal{.lead = {"lead", 1}}, good(Field<"g">{}));
