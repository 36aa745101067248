// The derived equations for another evolution code, on its own memory, grid and stepper. It brings
// none of ours, and needs xsimd alone; see docs/host.md.
#pragma once

#include "scriplus/equations/compose.hpp"
#include "scriplus/host/equations.hpp"
#include "scriplus/version.hpp"
