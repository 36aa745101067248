// These slices are timelike inside R = 2.
// expect: field g, like every other, is not symmetric hyperbolic at R = 2:
// expect: the slice is timelike
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{.lead = 8}, good(g));
static_assert(symmetric_hyperbolic<model>);
