// The source of a bad field, given to a good one.
// expect: field h: its source is no stratified null form
// expect: declare it with bad(field, slow source)
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;
constexpr Field<"h"> h;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(g), good(h, d_T(g) * d_T(g)));
static_assert(well_posed<model>);
