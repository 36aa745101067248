// The equation has another p than is declared.
// expect: field u: it is declared ugly with p = 3, but its equation has p = 2
#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"

using namespace scriplus;

constexpr Field<"u"> u;

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, ugly<3>(u, box(u) == 4 / R * d_T(u)));
static_assert(stratified<model>);
