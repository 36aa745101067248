// Only a field that does not radiate can stay zero at scri.
// expect: field g: it radiates, so it cannot vanish at scri
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(g).vanishing_at_scri());
static_assert(well_posed<model>);
