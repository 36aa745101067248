// A scalar with a covector as its source.
// expect: field g: mixed spin weights: an equation must have the spin weight of its field
// expect: but it has 0 and a term in v has 1
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;
constexpr Field<"v", 1> v;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(v), good(g, psi(v) / R));
static_assert(well_posed<model>);
