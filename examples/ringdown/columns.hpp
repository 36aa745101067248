// What the ringdown example writes in each row of its time series.
#pragma once

#include <optional>

#include "ringdown/keys.hpp"
#include "scriplus/app.hpp"
#include "scriplus/systems/einstein/horizon/horizon.hpp"
#include "scriplus/systems/einstein/scri/radiation.hpp"

namespace ringdown {

namespace app = scriplus::app;

namespace einstein = scriplus::einstein;

// Without l = 0 and 1, which hold the mass and the spin.
inline double wave_norm(const einstein::Multipoles<double>& field) {
  double sum = 0;
  for (int l = 2; l <= field.lmax(); ++l) {
    for (int m = -l; m <= l; ++m) sum += std::norm(field(l, m));
  }
  return std::sqrt(sum);
}

inline void add_horizon(einstein::BlackHole<>& hole, app::Observations& row) {
  std::optional<einstein::Horizon<>> horizon;
  try {
    horizon = einstein::apparent_horizon(hole);
  } catch (const einstein::NoHorizon&) {
    horizon.reset();  // the columns hold zeros
  }
  row.add("horizon_area", horizon ? horizon->area : 0);
  row.add("horizon_mass", horizon ? horizon->mass() : 0);
  row.add("horizon_spin", horizon ? horizon->spin() : 0);
  row.add("horizon_angular_momentum",
          horizon ? horizon->angular_momentum : std::array<double, 3>{});
}

// What every run has.
inline void observe_waves(const app::Parameters& p, einstein::Spacetime<>& hole,
                          app::Observations& row) {
  const einstein::Vitals<> vitals = hole.vitals();
  row.add("bondi_mass", vitals.bondi_mass);
  const double in_scalar = has_scalar(p) ? hole.radiated(einstein::chi) : 0;
  row.add("radiated_energy", hole.radiated_energy() + in_scalar);
  row.add("gauge_constraint", vitals.gauge_constraint);
  row.add("reduction_constraint", vitals.reduction_constraint);
  const app::Kept every_m{.lmax = row.kept().lmax, .every_m = true};
  row.add("h", hole.strain(), every_m);
  if (has_scalar(p)) {
    row.add("chi", hole.at_scri(einstein::chi), every_m);
    row.add("radiated_scalar_energy", in_scalar);
  }
  row.add("frame_error", hole.frame_error());
}

// What the keys of add_scri_keys ask for.
inline void observe_scri(const app::Parameters& p, einstein::Spacetime<>& hole,
                         const std::optional<einstein::Radiation<>>& radiation,
                         app::Observations& row) {
  if (radiation) {
    const einstein::Charges<double> charges = hole.charges();
    row.add("momentum", charges.momentum);
    row.add("radiated_momentum", radiation->total().momentum);
    row.add("angular_momentum", charges.angular_momentum);
    row.add("radiated_angular_momentum", radiation->total().angular_momentum);
    row.add("memory", radiation->total().memory);
  }
  if (p.boolean("output.weyl")) {
    row.add("news", hole.news());
    for (int k = 0; k <= 4; ++k) row.add("psi" + std::to_string(k), hole.weyl(k));
  } else {
    row.add("psi4", hole.psi4_from_news());
  }
}

inline void observe(const app::Parameters& p, einstein::BlackHole<>& hole,
                    const std::optional<einstein::Radiation<>>& radiation, app::Observations& row) {
  observe_waves(p, hole, row);
  if (p.boolean("output.horizon")) add_horizon(hole, row);
  observe_scri(p, hole, radiation, row);
  for (const double R : app::radii(p, "output.weyl_radii")) {
    for (int k = 0; k <= 4; ++k) {
      row.add("psi" + std::to_string(k) + "_R" + app::exact(R), wave_norm(hole.weyl(k, R)));
    }
  }
}

}  // namespace ringdown
