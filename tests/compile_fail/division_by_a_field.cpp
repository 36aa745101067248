// Fields vanish at first, and at scri.
// expect: field h: its equation is singular where the fields vanish
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;
constexpr Field<"h"> h;

constexpr auto model =
    compose(Minkowski{}, Hyperboloidal{}, good(g), good(h, psi(g) * psib(g) * h / g));
static_assert(well_posed<model>);
