// The Einstein-scalar systems, compiled once for the example and the tests.
#pragma once

#include "scriplus/kernel/compiled.hpp"

namespace collapse {

scriplus::Compiled<double> equations();         // einstein::spherical::system
scriplus::Compiled<double> centre_equations();  // einstein::centre::with_scalar

}  // namespace collapse
