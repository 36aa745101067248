// Numbers and words as files and messages need them. Every header of this layer includes this one,
// so that `detail` means the same in all of them.
#pragma once

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cstdio>
#include <numeric>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace scriplus::app {

// The shortest decimal that reads back as the same double, in any locale.
inline std::string exact(double number) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
}

// With at most so many significant digits.
inline std::string rounded(double number, int digits) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number,
                                     std::chars_format::general, digits)
                           .ptr};
}

}  // namespace scriplus::app

namespace scriplus::app::detail {

// Levenshtein's distance, ignoring case.
inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto lower = [](unsigned char letter) { return std::tolower(letter); };
  std::vector<std::size_t> costs(b.size() + 1);
  std::iota(costs.begin(), costs.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = costs[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t substitute = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
      diagonal = std::exchange(costs[j], std::min({substitute, costs[j] + 1, costs[j - 1] + 1}));
    }
  }
  return costs.back();
}

inline std::string_view without_section(std::string_view key) {
  return key.substr(key.rfind('.') + 1);
}

// The text, safe inside an element or a quoted attribute of HTML or XML.
inline std::string escaped(std::string_view text) {
  std::string result;
  for (const char letter : text) {
    const bool special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    result += special ? "&#" + std::to_string(letter) + ';' : std::string(1, letter);
  }
  return result;
}

// The text as a TOML string, with quotes, backslashes and control characters escaped.
inline std::string quote(std::string_view text) {
  std::string result = "\"";
  for (const unsigned char byte : text) {
    if (byte < 0x20 || byte == 0x7f) {
      std::array<char, 8> escape{};
      std::snprintf(escape.data(), escape.size(), "\\u%04X", byte);
      result += escape.data();
    } else {
      if (byte == '"' || byte == '\\') result += '\\';
      result += static_cast<char>(byte);
    }
  }
  return result + '"';
}

inline std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string result;
  for (const std::string& word : words) {
    if (&word != words.data()) result += separator;
    result += word;
  }
  return result;
}

// The candidate that `word` was most probably meant to be. There must be at least one.
inline std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  // A forgotten or wrong section costs little more than one typing mistake.
  const auto cost = [word](std::string_view candidate) {
    const std::size_t whole = 2 * edit_distance(word, candidate);
    const std::size_t last =
        3 + 4 * edit_distance(without_section(word), without_section(candidate));
    return std::pair{std::min(whole, last), whole};
  };
  return *std::ranges::min_element(candidates, {}, cost);
}

}  // namespace scriplus::app::detail
