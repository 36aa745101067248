// What a solver wants drawn in its report. Every horizontal axis is the run's time.
#pragma once

#include <string>
#include <vector>

#include "scriplus/app/base/text.hpp"

namespace scriplus::app {

struct Curve {
  std::string label;
  std::vector<double> times, values;
  // Drawn dashed, over the curve before it. It does not widen the axes.
  bool is_fit = false;
};

struct Plot {
  std::string title, caption;
  std::string quantity;      // names the vertical axis
  bool logarithmic = false;  // of the moduli
  std::vector<Curve> curves;
};

struct Tick {
  double position;  // along the axis, from 0 to 1
  std::string label;
};

// How to label the picture that is made of Simulation::profile().
struct Picture {
  std::string quantity, radius;
  std::vector<Tick> radii;  // scri is at 0
};

struct Figures {
  Plot waveform;  // it stands on top of the picture, where scri is
  Picture picture;
  std::vector<Plot> plots;
};

}  // namespace scriplus::app
