#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/kerr_gauge.hpp"
#include "scriplus/systems/einstein/scalar.hpp"

scriplus::Compiled<double> ringdown::scalar_gauge() {
  using namespace scriplus;
  static_assert(well_posed<einstein::with_scalar<einstein::BlendedKerrGauge>>);
  return compile<einstein::with_scalar<einstein::BlendedKerrGauge>>();
}
