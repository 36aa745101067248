// Adds the Kerr backgrounds, and the calculus of functions of position, to namespace scriplus.
#pragma once

#include "scriplus/equations/kerr_metric.hpp"
#include "scriplus/equations/position.hpp"

namespace scriplus {

using notation::BlendedKerr, notation::Kerr;

}  // namespace scriplus
