// Einstein's equations in each gauge, compiled once for the example, the tests and the benchmarks.
#pragma once

#include "scriplus/kernel/compiled.hpp"

namespace ringdown {

scriplus::Compiled<double> settling_gauge();
scriplus::Compiled<double> paper_gauge();
// The settling gauge about Kerr, with the parameter "spin".
scriplus::Compiled<double> kerr_gauge();

}  // namespace ringdown
