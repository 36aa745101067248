#pragma once

#include <string_view>

namespace scriplus {

/// The release, as major.minor.patch. CMake reads the project's version from this line.
inline constexpr std::string_view version = "0.2.0";

}  // namespace scriplus
