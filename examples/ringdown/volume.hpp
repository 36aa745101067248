// What the ringdown example shows of the volume: in each snapshot, and in its report.
#pragma once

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
  const auto coefficients =
      has_scalar(p) ? hole.coefficients(R * einstein::chi) : hole.coefficients(R * einstein::J);
  const Collocation<double> grid = hole.collocation();
  std::vector<double> values;
  for (int i = 0; i < hole.radii(); ++i) {
    Modes<double> h(has_scalar(p) ? 0 : -2, l);
    for (const int order : {m, -m}) {
      const int k = grid.sphere().index(l, order);
      h(l, order) = {coefficients(0, k, i), has_scalar(p) ? 0 : -coefficients(1, k, i)};
    }
    const std::complex<double> mode = einstein::Multipoles<double>::of(h)(l, m);
    values.push_back(is_real(p) ? mode.real() : mode.imag());
  }
  return radial_axis(p).sample(hole, values);
}

}  // namespace ringdown
