// What a run will ask of the machine, from its parameters alone.
#pragma once

#include <string>
#include <vector>

#include "scriplus/app/base/text.hpp"

namespace scriplus::app {

struct Demand {
  double memory = 0;   // bytes that the simulation holds at its peak, without snapshots
  double state = 0;    // numbers in a checkpoint
  double columns = 0;  // of the time series
  double files = 0;    // bytes in the program's own files
  double work = 1;     // of one step, in any unit
  // The run takes as many steps as a plain one that is longer by this time.
  double extra_time = 0;

  // Changes of keys, as key=value, that give runs which are quick to set up. The first is timed,
  // and must refuse what the real run would. The second, if any, gives the time step.
  std::vector<std::string> timing_probe{}, step_probe{};
  double step_ratio = 1;  // the real time step over that
  std::string caveat{};   // a line for --check to add
};

}  // namespace scriplus::app
