// What the ringdown example shows of the volume: in each snapshot, and in its report.
#pragma once

#include "ringdown/report.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"
#include "support/volume_fields.hpp"

namespace ringdown {

inline std::vector<support::SpectralField> volume_fields(scriplus::einstein::BlackHole<>& hole) {
  using namespace scriplus;
  using namespace scriplus::einstein;
  using support::spectral_field;
  return {spectral_field(hole, {"h_plus", "h_cross"}, R * J),
          spectral_field(hole, {"psi4_re", "psi4_im"}, R * Psi<4, Matter::none>),
          spectral_field(hole, {"psi2_re", "psi2_im"}, R * R * R * Psi<2, Matter::none>),
          spectral_field(hole, {"Z_psi"}, R * R * Z_psi)};
}

// The pulse's own mode of R conj(J), which at scri is the strain.
inline std::vector<double> profile(scriplus::BasicEvolution<>& hole, const support::Parameters& p) {
  using namespace scriplus;
  const auto [l, m] = own_mode(p);
  const auto coefficients = hole.coefficients(R * einstein::J);
  const Collocation<double> grid = hole.collocation();
  std::vector<double> values;
  for (int i = 0; i < hole.radii(); ++i) {
    Modes<double> h(-2, l);
    for (const int order : {m, -m}) {
      const int k = grid.sphere().index(l, order);
      h(l, order) = {coefficients(0, k, i), -coefficients(1, k, i)};
    }
    const std::complex<double> mode = einstein::Multipoles<double>::of(h)(l, m);
    values.push_back(is_real(p) ? mode.real() : mode.imag());
  }
  return radial_axis(p).sample(hole, values);
}

}  // namespace ringdown
