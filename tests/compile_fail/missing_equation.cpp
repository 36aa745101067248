// A field is used and not declared.
// expect: field h: it is used but has no equation
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;
constexpr Field<"h"> h;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(g, psi(g) * psib(h)));
static_assert(well_posed<model>);
