// A massive field does not reach scri.
// expect: field g: its source falls off like R^-1, too slowly
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(g, 4 * g));
static_assert(well_posed<model>);
