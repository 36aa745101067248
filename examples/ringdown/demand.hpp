// What a ringdown will ask of the machine.
#pragma once

#include <algorithm>

#include "ringdown/keys.hpp"
#include "scriplus/app.hpp"

namespace ringdown {

namespace app = scriplus::app;

inline app::Demand demand(const app::Parameters& p) {
  const int scalars = has_scalar(p) ? 1 : 0, fields = 11 + scalars, volume_fields = 7 + scalars;
  const int l = highest_l(p);
  const bool is_near = waves(p).packets.empty() && waves(p).modes.empty();
  app::Demand result = app::grid_demand(p, fields, std::max(l, 8));
  if (!result.step_probe.empty()) result.step_probe.emplace_back("data.more=");
  // The constraint solver holds about so many numbers for each point of its own grid.
  const double finer = is_near ? 1 : std::max(1.0, 256.0 / app::grid_from(p).radial);
  result.memory +=
      130 * sizeof(double) * finer * app::grid_points(p) / app::settings_from(p).ranks.size;

  const double degrees = p.integer("output.lmax") + 1, strain = 2 * degrees * degrees;
  const double per_field = p.boolean("grid.axisymmetric") ? 2 * degrees : strain;
  const bool weyl = p.boolean("output.weyl");
  result.columns =
      (1 + scalars) * strain + per_field * ((weyl ? 6 : 1) + (p.boolean("output.charges") ? 1 : 0));
  const double rows = p.real("time.end") / p.real("output.every") + 1;
  // Each mode has a column of times in three of the files. SpECTRE's has eight tables.
  result.files = sizeof(double) * rows * strain * (3 * 1.5 + (weyl ? 8 : 0)) +
                 app::volume_bytes(p, volume_fields);

  const double end = p.real("time.end"), burst = p.real("time.burst");
  result.extra_time = 5 * std::min(end, burst / 2) + 2 * std::min(end, burst);
  if (burst > 0) result.timing_probe.emplace_back("time.burst=0");  // the probe takes plain steps
  return result;
}

}  // namespace ringdown
