#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/equations.hpp"

scriplus::Compiled<double> ringdown::settling_gauge() {
  using namespace scriplus;
  static_assert(well_posed<einstein::vacuum<einstein::SettlingGauge>>);
  return compile<einstein::vacuum<einstein::SettlingGauge>>();
}
