#include "collapse/equations.hpp"

#include "scriplus/systems/einstein/centre_gauge.hpp"

scriplus::Compiled<double> collapse::centre_equations() {
  using namespace scriplus;
  static_assert(well_posed<einstein::centre::with_scalar<>>);
  return compile<einstein::centre::with_scalar<>>();
}
