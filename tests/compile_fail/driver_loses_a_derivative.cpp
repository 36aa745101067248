// The gradient of f would need second derivatives of g.
// expect: field f: the system has no symmetrizer
// expect: drives field g
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;
constexpr Field<"f"> f;

constexpr auto model =
    compose(Minkowski{}, Hyperboloidal{}, good(g, d_R(f) / (R * R)), ordinary(f, d_R(g)));
static_assert(well_posed<model>);
