#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace support::detail {

/// The shortest decimal that reads back as the same double, in any locale.
std::string exact(double number);

/// With at most so many significant digits.
std::string rounded(double number, int digits);

/// The text, safe inside an element or a quoted attribute of HTML or XML.
std::string escaped(std::string_view text);

/// The text as a TOML string, with quotes, backslashes and control characters escaped.
std::string quote(std::string_view text);

std::string join(const std::vector<std::string>& words, std::string_view separator);

/// The candidate that `word` was most probably meant to be. There must be at least one.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace support::detail
