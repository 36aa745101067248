// The slices of flat space, around a black hole.
// expect: map: the outgoing speed of every field vanishes at scri
// expect: needs the mass term
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;

constexpr auto model = compose(Schwarzschild{}, Hyperboloidal{}, good(g));
static_assert(well_posed<model>);
