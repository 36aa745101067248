// What the ringdown example writes in each snapshot.
#pragma once

#include "scriplus/systems/einstein/black_hole.hpp"
#include "support/volume_fields.hpp"

namespace ringdown {

inline constexpr std::size_t volume_field_count = 7;

inline std::vector<support::SpectralField> volume_fields(scriplus::einstein::BlackHole<>& hole) {
  using namespace scriplus;
  using namespace scriplus::einstein;
  using support::spectral_field;
  return {spectral_field(hole, {"h_plus", "h_cross"}, R * J),
          spectral_field(hole, {"psi4_re", "psi4_im"}, R * Psi<4, Matter::none>),
          spectral_field(hole, {"psi2_re", "psi2_im"}, R * R * R * Psi<2, Matter::none>),
          spectral_field(hole, {"Z_psi"}, R * R * Z_psi)};
}

}  // namespace ringdown
