// One field is declared twice.
// expect: field g: it has two equations
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(g), ugly<1>(g));
static_assert(well_posed<model>);
