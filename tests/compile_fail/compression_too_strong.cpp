// The compression must have n <= 2.
// expect: map: dR/dx grows like R^n with n = 2.5
// expect: choose 1 < n <= 2
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{.n = 2.5}, good(g));
static_assert(well_posed<model>);
