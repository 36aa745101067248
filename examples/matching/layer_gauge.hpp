// The layer's kernel, which is compiled once.
#pragma once

#include "scriplus/kernel/compiled.hpp"

namespace matching {

scriplus::Compiled<double> layer_equations();

}  // namespace matching
