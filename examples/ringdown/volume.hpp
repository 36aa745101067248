// What the ringdown example shows of the volume: in each snapshot, and in its report.
#pragma once

#include "ringdown/mode_on_nodes.hpp"
#include "ringdown/report.hpp"
#include "scriplus/app.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"

namespace ringdown {

namespace app = scriplus::app;

inline app::Volume volume(scriplus::einstein::BlackHole<>& hole, const app::Parameters& p) {
  using namespace scriplus::einstein;
  using scriplus::R;
  app::Volume volume(hole);
  volume.add("h_plus", R * J, "h_cross");
  volume.add("psi4", R * Psi<4, Matter::none>);
  volume.add("psi2", R * R * R * Psi<2, Matter::none>);
  volume.add("Z_psi", R * R * Z_psi);
  if (has_scalar(p)) volume.add("chi", R * chi);
  return volume;
}

// The pulse's own mode of R conj(J), which at scri is the strain, or of R chi.
inline std::vector<double> profile(scriplus::BasicEvolution<>& hole, const app::Parameters& p) {
  using namespace scriplus;
  const auto [l, m] = own_mode(p);
  const std::vector<double> values = has_scalar(p)
                                         ? mode_on_nodes(hole, R * einstein::chi, l, m, is_real(p))
                                         : mode_on_nodes(hole, R * einstein::J, l, m, is_real(p));
  return radial_axis(p).sample(hole, values);
}

}  // namespace ringdown
