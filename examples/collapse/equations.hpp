// The spherical Einstein-scalar system, compiled once for the example and the tests.
#pragma once

#include "scriplus/kernel/compiled.hpp"

namespace collapse {

scriplus::Compiled<double> equations();

}  // namespace collapse
