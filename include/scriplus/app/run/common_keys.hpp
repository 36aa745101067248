// The keys that every program has.
#pragma once

#include "scriplus/app/run/cores.hpp"
#include "scriplus/app/run/program.hpp"

namespace scriplus::app::detail {

inline Keys with_common_keys(Keys keys, const About& about) {
  keys.real({.name = "time.end",
             .fallback = about.end,
             .range = at_least(0),
             .unit = about.time_unit,
             .help = "The time at which the run ends",
             .physical = false});
  keys.text({.name = "output.directory",
             .fallback = "output/" + about.name,
             .help = "Where to write; earlier results there are moved to a subfolder",
             .physical = false});
  // Physical, because the time steps are cut to land on the output times.
  keys.real({.name = "output.every",
             .fallback = about.output_every,
             .range = above(0),
             .unit = about.time_unit,
             .help = "The time between rows of timeseries.csv"});
  keys.real({.name = "checkpoint.every",
             .fallback = about.checkpoint_every,
             .range = at_least(0),
             .unit = about.time_unit,
             .help = "The time between checkpoints; 0 writes one only at the end or on a stop",
             .physical = false});
  keys.boolean({.name = "checkpoint.resume",
                .fallback = false,
                .help = "Go on from the last checkpoint in output.directory",
                .physical = false});
  keys.integer({.name = "run.threads",
                .fallback = {"OMP_NUM_THREADS, or else the cores allotted to the process",
                             [](const Parameters&) { return default_threads(); }},
                .range = between(1, max_threads),
                .help = "The number of threads",
                .physical = false});
  keys.real(
      {.name = "run.wall_time",
       .fallback = 0,
       .range = at_least(0),
       .unit = "s",
       .help = "Stop with a checkpoint and status 75 before this much has passed; 0 never does",
       .physical = false});
  return keys;
}

}  // namespace scriplus::app::detail
