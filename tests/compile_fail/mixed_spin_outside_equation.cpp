// An expression that no equation holds, as one given to evaluate, is refused where it is written.
// expect: mixed spin weights: only a scalar can divide
// expect: but a term in g has 0 and a term in v has 1
#include "scriplus/notation.hpp"

using namespace scriplus::notation;

constexpr Field<"g"> g;
constexpr Field<"v", 1> v;

scriplus::Expr value(scriplus::Scope& scope) { return scope(2 * (g / v)); }
