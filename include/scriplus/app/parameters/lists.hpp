// Text keys that hold a list, such as "10,100".
#pragma once

#include <charconv>
#include <optional>
#include <sstream>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/app/parameters/parameters.hpp"

namespace scriplus::app {

inline std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts(text.empty() ? 0 : 1);
  for (const char c : text) {
    c == separator ? void(parts.emplace_back()) : parts.back().push_back(c);
  }
  return parts;
}

// The finite number that is the whole of this text.
template <class Number>
  requires std::is_arithmetic_v<Number>
std::optional<Number> number_in(const std::string& text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size()) return {};
  return scriplus::detail::is_finite(static_cast<double>(number)) ? std::optional(number)
                                                                  : std::nullopt;
}

// Commas or blanks separate them. Blanks beside a comma or a colon mean nothing.
inline std::vector<std::string> items(const Parameters& p, const std::string& key) {
  constexpr std::size_t most = 64;
  if (p.text(key).empty()) return {};
  std::istringstream words(p.text(key));
  std::string text;
  for (std::string word; words >> word; text += word) {
    const auto joins = [](char c) { return c == ',' || c == ':'; };
    if (!text.empty() && !joins(text.back()) && !joins(word.front())) text += ',';
  }
  std::vector<std::string> result = split(text, ',');
  if (result.size() > most) throw std::invalid_argument(key + " takes at most 64 items.");
  return result;
}

// Radii on the grid, in rising order.
inline std::vector<double> radii(const Parameters& p, const std::string& key) {
  std::vector<double> result;
  for (const std::string& item : items(p, key)) {
    const double radius = number_in<double>(item).value_or(0);
    if (radius <= (result.empty() ? 0 : result.back()) || radius < p.real("grid.inner_radius")) {
      throw std::invalid_argument(key + " cannot hold " + detail::quote(item) +
                                  ". Give finite radii on the grid in rising order, as 10,100.");
    }
    result.push_back(radius);
  }
  return result;
}

}  // namespace scriplus::app
