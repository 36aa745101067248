// An expression is compiled for a system that lacks one of its fields.
// expect: scriplus refuses this expression
// expect: field w: it is used but has no equation
#include "scriplus/equations/compose.hpp"
#include "scriplus/kernel/compiled_expression.hpp"

using namespace scriplus;

constexpr Field<"u"> u;
constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(u));
constexpr auto product = u * Field<"w">{};
constexpr auto compiled = compile<model, product>();
