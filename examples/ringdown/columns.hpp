// What the ringdown example writes in each row of its time series.
#pragma once

#include <optional>

#include "ringdown/keys.hpp"
#include "scriplus/systems/einstein/horizon/horizon.hpp"
#include "scriplus/systems/einstein/scri/radiation.hpp"
#include "support/strain_modes.hpp"
#include "support/text.hpp"

namespace ringdown {

namespace einstein = scriplus::einstein;

// A row of the time series, with the names of its columns.
struct Row {
  int lmax;  // the grid's may change, and the columns must not
  std::vector<std::string> names{};
  std::vector<double> values{};

  void add(std::string name, double value) {
    names.push_back(std::move(name));
    values.push_back(value);
  }
  void add(const std::string& name, const std::array<double, 3>& vector) {
    for (int axis = 0; axis < 3; ++axis) add(name + '_' + "xyz"[axis], vector[axis]);
  }
  void add(const std::string& name, const einstein::Multipoles<double>& on_grid, bool every_m) {
    const scriplus::Modes<double> field = on_grid.up_to(lmax);
    for (int l = std::abs(field.spin()); l <= field.lmax(); ++l) {
      for (int m = every_m ? -l : 0; m <= (every_m ? l : 0); ++m) {
        const auto [real, imaginary] = support::strain_columns(l, m, name);
        add(real, field(l, m).real());
        add(imaginary, field(l, m).imag());
      }
    }
  }
};

// Without l = 0 and 1, which hold the mass and the spin.
inline double wave_norm(const einstein::Multipoles<double>& field) {
  double sum = 0;
  for (int l = 2; l <= field.lmax(); ++l) {
    for (int m = -l; m <= l; ++m) sum += std::norm(field(l, m));
  }
  return std::sqrt(sum);
}

inline void add_horizon(einstein::BlackHole<>& hole, Row& row) {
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

inline Row observe(const support::Parameters& p, einstein::BlackHole<>& hole,
                   const std::optional<einstein::Radiation<>>& radiation) {
  Row row{p.integer("output.lmax")};
  row.add("bondi_mass", hole.bondi_mass());
  row.add("radiated_energy", hole.radiated_energy());
  row.add("gauge_constraint", hole.gauge_constraint());
  row.add("reduction_constraint", hole.reduction_constraint());
  row.add("h", hole.strain(), true);
  row.add("frame_error", hole.frame_error());
  if (p.boolean("output.horizon")) add_horizon(hole, row);

  const bool every_m = !p.boolean("grid.axisymmetric");
  if (radiation) {
    const einstein::Charges<double> charges = hole.charges();
    row.add("momentum", charges.momentum);
    row.add("radiated_momentum", radiation->total().momentum);
    row.add("angular_momentum", charges.angular_momentum);
    row.add("radiated_angular_momentum", radiation->total().angular_momentum);
    row.add("memory", radiation->total().memory, every_m);
  }
  if (p.boolean("output.weyl")) {
    row.add("news", hole.news(), every_m);
    for (int k = 0; k <= 4; ++k) row.add("psi" + std::to_string(k), hole.weyl(k), every_m);
  } else {
    row.add("psi4", hole.psi4_from_news(), every_m);
  }
  for (const double R : radii(p, "output.weyl_radii")) {
    for (int k = 0; k <= 4; ++k) {
      row.add("psi" + std::to_string(k) + "_R" + support::detail::exact(R),
              wave_norm(hole.weyl(k, R)));
    }
  }
  return row;
}

}  // namespace ringdown
