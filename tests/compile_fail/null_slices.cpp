// Slices of constant T - R.
// expect: map: the outgoing speed of every field diverges at scri
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{.lead = 0}, good(g));
static_assert(well_posed<model>);
