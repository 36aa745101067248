// A scalar is added to a covector.
// expect: field v: mixed spin weights: the terms of a sum
// expect: but a term in g has 0 and a term in v has 1
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;
constexpr Field<"v", 1> v;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(g), good(v, psi(g) + v));
static_assert(well_posed<model>);
