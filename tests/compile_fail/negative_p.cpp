// Antidamping along outgoing rays.
// expect: field u: its equation has p = -1
// expect: p must not be negative
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"u"> u;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, ugly<-1>(u));
static_assert(well_posed<model>);
