// A 1/R term in C+ acts as a mass that the slices do not follow.
// expect: field c: its 1/R term changes C+
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"c"> c;
constexpr auto background = [](Scope& scope) {
  return Metric{.Rc = scope.radius(), .C_plus = 1 + scope(c)};
};

constexpr auto model = compose(background, Hyperboloidal{}, ugly<2>(c));
static_assert(well_posed<model>);
