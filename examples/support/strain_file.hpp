#pragma once

#include <string>
#include <vector>

#include "support/strain_modes.hpp"

namespace support {

/// The readers of SXS waveforms choose their loader by this name.
inline constexpr const char* strain_file_name = "rhOverM_Asymptotic_GeometricUnits.h5";

/// Writes the modes of r h / M, atomically, as HDF5 in the layout of the SXS catalogue. That layout
/// needs every mode from l = 2 to the highest, so those not given are written as zeros.
/// Throws std::invalid_argument unless the times increase and every mode has a value at each.
void write_strain_file(const std::string& path, const std::vector<double>& times,
                       const StrainModes& modes);

}  // namespace support
