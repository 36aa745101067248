// The keys of the grid and of the time step, which all examples share.
#pragma once

#include <string>

#include "scriplus/grid/grid.hpp"
#include "support/demand.hpp"
#include "support/keys.hpp"

namespace support {

/// The defaults that differ between examples.
struct GridDefaults {
  Default<int> radial;
  Default<int> lmax;
  Default<double> inner_radius;
  Range inner_radii;
  Range degrees = between(0, 128);
  std::string length_unit = "M";
};

/// The default of data.l, where data.m follows it.
Default<int> degree_for_order();

void add_tolerance_key(Keys& keys);
/// With that one. The points and lmax are left to the tolerance, so their defaults are first
/// guesses.
void add_grid_keys(Keys& keys, const GridDefaults& defaults);

scriplus::Grid grid_from(const Parameters& parameters);

/// With the tolerance and what it must keep, the step, the threads and the damping. An example adds
/// its system's own parameters.
scriplus::Settings settings_from(const Parameters& parameters);

/// Of an evolution of so many real fields on this grid. Its timing probe has `probe_lmax` at most.
Demand grid_demand(const Parameters& parameters, int fields, int probe_lmax);

/// The points of the sphere, times the radii.
double grid_points(const Parameters& parameters);

}  // namespace support
