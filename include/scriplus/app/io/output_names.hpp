// The names of the files that other programs read. Their readers recognise them by these names.
#pragma once

#include <array>

#include "scriplus/app/base/text.hpp"

namespace scriplus::app::detail {

inline constexpr const char* sxs_strain_name = "rhOverM_Asymptotic_GeometricUnits.h5";
inline constexpr const char* sxs_psi4_name = "rMPsi4_Asymptotic_GeometricUnits.h5";
inline constexpr const char* spectre_cce_name = "CharacteristicExtractReduction.h5";
inline constexpr const char* multipole_name = "mp_psi4.h5";
inline constexpr const char* volume_name = "volume";  // a folder

// A new run sets all of these aside, also those that it will not write itself.
inline constexpr std::array exported_names{sxs_strain_name, sxs_psi4_name, spectre_cce_name,
                                           multipole_name, volume_name};

}  // namespace scriplus::app::detail
