#include "matching/layer_gauge.hpp"

#include "scriplus/systems/einstein/layer/gauge.hpp"

scriplus::Compiled<double> matching::layer_equations() {
  using namespace scriplus;
  static_assert(well_posed<einstein::layer::vacuum<>>);
  return compile<einstein::layer::vacuum<>>();
}
