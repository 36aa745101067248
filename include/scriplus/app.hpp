// Makes a command-line solver of a system: keys, checkpoints, files and a report. This layer is
// optional, and needs HDF5 and toml++; see docs/solver.md.
#pragma once

#if !defined(SCRIPLUS_EXTERN_APP) && !(__has_include(<hdf5.h>) && __has_include(<toml++/toml.h>))
#error \
    "scriplus/app.hpp needs HDF5 and toml++: install both, and link the CMake target scriplus::app"
#endif

#include "scriplus/app/base/files.hpp"
#include "scriplus/app/fits/mean.hpp"
#include "scriplus/app/fits/tail.hpp"
#include "scriplus/app/parameters/volume_keys.hpp"
#include "scriplus/app/report/plots.hpp"
#include "scriplus/app/report/radial_axis.hpp"
#include "scriplus/app/run/solver.hpp"
#include "scriplus/scriplus.hpp"

#ifndef SCRIPLUS_EXTERN_APP
#include "scriplus/app/run/driver.hpp"
#include "scriplus/app/run/solver_program.hpp"
#endif
