// The text of an error or a warning, from words and numbers.
#pragma once

#include <locale>
#include <sstream>
#include <string>

namespace scriplus::detail {

template <class... Parts>
[[gnu::cold]] std::string sentence(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());  // whatever the program's own is
  (text << ... << parts);
  return text.str();
}

}  // namespace scriplus::detail
