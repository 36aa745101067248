// Everything but the systems, so that nobody compiles Einstein's equations unasked.
#pragma once

#include "scriplus/checks/checks.hpp"
#include "scriplus/equations/compose.hpp"
#include "scriplus/evolution/evolution.hpp"
#include "scriplus/geometry/curvature.hpp"
#include "scriplus/notation.hpp"
#include "scriplus/report/describe.hpp"
#include "scriplus/version.hpp"
