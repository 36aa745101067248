// What a program needs to write a system, check it and run it. The systems that ship with the
// library, the fits, the solver layer and the interfaces for other codes have headers of their own.
#pragma once

#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"
#include "scriplus/evolution/evolution.hpp"
#include "scriplus/geometry/curvature.hpp"
#include "scriplus/notation.hpp"
#include "scriplus/report/describe.hpp"
#include "scriplus/version.hpp"
