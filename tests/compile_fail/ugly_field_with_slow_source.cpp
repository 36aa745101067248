// This source would make an ugly field radiate.
// expect: field u: its source is no stratified null form
// expect: too slow for an ugly field
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;
constexpr Field<"u"> u;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(g), ugly<2>(u, d_T(g) * d_T(g)));
static_assert(well_posed<model>);
