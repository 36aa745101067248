// A released path, kept for the programs that include it.
#pragma once

#include "scriplus/systems/einstein/initial_data/sphere_constraints.hpp"
