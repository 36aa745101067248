// A released path, kept for the programs that include it.
#pragma once

#include "scriplus/systems/einstein/collapse/spherical_collapse.hpp"
