// Which modes of the linearised Einstein system are gravitational waves; see docs/modes.md.
#pragma once

#include "scriplus/analysis/eigenmode.hpp"
#include "scriplus/systems/einstein/equations.hpp"

namespace scriplus::einstein {

enum class ModeKind {
  radiative,  // solves Einstein's equations, and has strain at scri
  gauge,      // solves them, and has none
  violating   // has Z != 0, so it solves only the equations that the grid evolves
};

inline ModeKind kind_of(const mode_solver::Eigenmode& mode) {
  // The eigenfunction's largest value is 1. This lies between that and its error.
  const double small = std::clamp(std::sqrt(mode.shape_error), 1e-5, 1e-2);
  if (std::max({mode.largest(R * Z_psi), mode.largest(R * Z_psib), mode.largest(R * Z_A)}) >
      small) {
    return ModeKind::violating;
  }
  const bool has_strain = mode.at_scri(J).conjugate.squared_norm() > small * small;
  return has_strain ? ModeKind::radiative : ModeKind::gauge;
}

// For Search::keep.
inline bool is_radiative(const mode_solver::Eigenmode& mode) {
  return kind_of(mode) == ModeKind::radiative;
}

}  // namespace scriplus::einstein
