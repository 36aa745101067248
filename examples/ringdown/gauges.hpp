// Einstein's equations in each gauge, compiled once for the example, the tests and the benchmarks.
#pragma once

#include "scriplus/kernel/compiled.hpp"

namespace ringdown {

scriplus::Compiled<double> settling_gauge();
scriplus::Compiled<double> paper_gauge();
// BlendedKerrGauge, with the parameters "spin", "blend" and "extra_damping". With 0 for the
// last two it is KerrGauge.
scriplus::Compiled<double> kerr_gauge();
// The same with the scalar chi. With a spin of 0 it is the settling gauge.
scriplus::Compiled<double> scalar_gauge();

}  // namespace ringdown
