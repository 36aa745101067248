// What a user chooses about the grid and the gauge of a collapse.
#pragma once

#include <algorithm>
#include <cmath>

#include "scriplus/grid/grid.hpp"

namespace scriplus::einstein {

struct CollapseSettings {
  int subdomains = 6;       // at first, and never fewer
  int points = 24;          // in each
  double tolerance = 1e-8;  // a subdomain with a larger spectral tail is halved
  double finest = 0.01;     // unless it is narrower than this part of its radius
  double p = 5;
  double damping = 1;  // of the reduction constraints, in units of the shell's own scale
  double courant = 1;
  double lapse_damping = 4;  // near a regular centre, in the same units

  // The run's Settings::tolerance and Settings::estimate_error. The first sets none of the members
  // above, as `for_accuracy` does, and leaves the step alone, which is far more accurate than the
  // grid.
  double accuracy = 0;
  bool estimate_error = false;

  // These are for Collapse alone.
  int lmax = 0;              // with 0 it follows `accuracy`
  bool axisymmetric = true;  // keep m = 0 alone, if the shells allow it
  int threads = 0;           // 0 fits them to the cores

  double core = 8;  // the radius at which the gauges blend, in units of the shell's own scale
  Symmetries symmetry = Symmetries::automatic;

  // A grid that gives the signal at scri to this part of its peak.
  static CollapseSettings for_accuracy(double accuracy) {
    const int points = 4 * static_cast<int>(std::lround(-0.75 * std::log10(accuracy) + 1.3));
    return {.points = std::clamp(points, 16, 32),
            .tolerance = std::clamp(accuracy / 100, 1e-12, 1e-7),
            .accuracy = accuracy};
  }
  // The same for Collapse. Its time step falls with the square of the points, so it takes fewer.
  static CollapseSettings for_shapes(double accuracy) {
    const int points = 4 * static_cast<int>(std::lround(-0.5 * std::log10(accuracy) + 1.2));
    return {.points = std::clamp(points, 12, 24),
            .tolerance = std::clamp(accuracy / 10, 1e-12, 1e-4),
            .accuracy = accuracy};
  }
};

}  // namespace scriplus::einstein
