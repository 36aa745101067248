// The faulty sum holds no field, and lies deep in the source of the second equation.
// expect: field h: mixed spin weights: the terms of a sum
// expect: but a term without fields has 0 and a term without fields has 1
#include "scriplus/notation.hpp"

using namespace scriplus::notation;

constexpr Field<"g"> g;
constexpr Field<"h"> h;

constexpr auto source = good(h, pow(g, 2) * d_T(exp(n_z + sphere_eth(n_z)) * g) + g * g * g);
