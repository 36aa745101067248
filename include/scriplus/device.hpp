// What goes with an emitted kernel: its tables and the names of its rows; see docs/device.md. Any
// compiler of device code can read this header, from C++17 on.
#pragma once

#include "scriplus/device/column.hpp"
#include "scriplus/device/equations.hpp"
#include "scriplus/version.hpp"
