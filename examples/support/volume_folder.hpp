// Snapshots of fields on the whole grid, as HDF5 with an index in XDMF; see docs/output.md.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "support/keys.hpp"
#include "support/simulation.hpp"
#include "support/volume_mesh.hpp"

namespace support {

/// The keys output.volume_*. Declare output.lmax first.
void add_volume_keys(Keys& keys, const std::string& time_unit);

/// The bytes that the snapshots of so many real fields will take; 0 if none are asked for.
/// Throws std::invalid_argument if the keys do not fit together, or ask for too much.
double volume_bytes(const Parameters& p, std::size_t fields);

/// The folder of the snapshots. `grid` and `fields` give them at the present time, and are tried at
/// once. All snapshots reach as far in as the first grid.
/// `parameters` is the text of the run's parameter file. Throws like volume_bytes.
OutputFolder volume_folder(const Parameters& p, const std::string& parameters,
                           std::function<SpectralGrid()> grid,
                           std::function<std::vector<SpectralField>()> fields);

}  // namespace support
