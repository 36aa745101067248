// The logarithm of b multiplies its own slow source, so b grows like a power of R.
// expect: field b: its slow source holds the logarithm of a bad field
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;
constexpr Field<"b"> b;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(g), bad(b, d_T(g) * d_T(b)));
static_assert(well_posed<model>);
