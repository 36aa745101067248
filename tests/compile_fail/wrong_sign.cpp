// With this sign the equation is elliptic in the angles.
// expect: field g: its equation is not hyperbolic
// expect: D_1(D_1(g)) is left over, with the coefficient 0.6667 at R = 3
// expect: check signs and factors
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;

constexpr auto model =
    compose(Minkowski{}, Hyperboloidal{}, good(g, psi(psib(R* g)) + laplacian(g) / R == 0));
static_assert(well_posed<model>);
