#include "collapse/equations.hpp"

#include "scriplus/systems/einstein/collapse/spherical.hpp"

scriplus::Compiled<double> collapse::equations() {
  using namespace scriplus;
  static_assert(well_posed<einstein::spherical::system<>>);
  return compile<einstein::spherical::system<>>();
}
