#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/parameters.hpp"

namespace support::detail {

/// One `key = value` of the user's, before it is checked against the key's declaration.
struct Assignment {
  std::string key;
  std::optional<Value> value;  ///< empty if no key could hold it, as for a list or a date
  std::string written;         ///< the value, for messages
  std::string origin;          ///< "FILE, line N: ", or nothing for the command line
};

/// Reads a TOML file meant for the named example. Throws std::invalid_argument.
std::vector<Assignment> read_parameter_file(const std::string& path, std::string_view example);

/// A file that read_parameter_file turns back into the same settings.
std::string parameter_file_text(std::string_view example, std::vector<Setting> settings);

/// The same for a data file to carry. It leaves out the keys that change no number, such as
/// run.threads and output.directory, so that equal results are equal files.
std::string recorded_parameters(std::string_view example, const Parameters& parameters);

/// What a quoted TOML string stands for; nothing if it is malformed or not UTF-8.
std::optional<std::string> unquote(const std::string& literal);

}  // namespace support::detail
