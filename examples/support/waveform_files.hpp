// The waveform at scri, in the layouts that other programs read; see docs/output.md.
#pragma once

#include <string>
#include <vector>

#include "support/simulation.hpp"

namespace support {

/// The SXS files of the strain and of Psi4, and the Einstein Toolkit's of Psi4. They are made from
/// the columns of the fields h and psi4, and a mode that has none is written as zeros.
/// `parameters` is the text of the run's parameter file.
std::vector<OutputFile> waveform_files(const std::string& parameters);

/// SpECTRE's file of a characteristic extraction, which also needs news and psi0 to psi3.
OutputFile spectre_cce_file(const std::string& parameters);

}  // namespace support
