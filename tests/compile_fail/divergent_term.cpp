// A null form, but too slow for n = 2.
// expect: field g: its right-hand side diverges at scri like x^-0.5
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"g"> g;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(g, d_T(g) * d_T(g) / sqrt(R)));
static_assert(stratified<model> && regular<model>);
