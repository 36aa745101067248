#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/equations.hpp"

scriplus::Compiled<double> ringdown::paper_gauge() {
  using namespace scriplus;
  static_assert(well_posed<einstein::vacuum<einstein::PaperGauge>>);
  return compile<einstein::vacuum<einstein::PaperGauge>>();
}
