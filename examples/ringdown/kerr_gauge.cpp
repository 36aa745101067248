#include "scriplus/systems/einstein/kerr_gauge.hpp"
#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/equations.hpp"

scriplus::Compiled<double> ringdown::kerr_gauge() {
  using namespace scriplus;
  static_assert(well_posed<einstein::vacuum<einstein::BlendedKerrGauge>>);
  return compile<einstein::vacuum<einstein::BlendedKerrGauge>>();
}
