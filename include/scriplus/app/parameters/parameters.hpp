// The values of a run's keys.
#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "scriplus/app/base/text.hpp"

namespace scriplus::app {

namespace detail {

using Value = std::variant<int, double, bool, std::string>;

// The value as TOML writes it. Different values give different text.
inline std::string to_toml(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return quote(*text);
  if (const auto* truth = std::get_if<bool>(&value)) return *truth ? "true" : "false";
  if (const auto* whole = std::get_if<int>(&value)) return std::to_string(*whole);
  const std::string digits = exact(std::get<double>(value));
  return digits.find_first_of(".en") == std::string::npos ? digits + ".0" : digits;
}

struct Setting {
  std::string key;
  Value value;
  bool given = false;
  bool physical = true;
  bool is_default = true;  // it may be that even if it was given
  bool automatic = false;  // left to the run, so that the value is only a guess, and is not stored
  std::optional<Value> formerly{};  // as in Key
};

}  // namespace detail

// The checked value of every key of a run. Asking for a key that was not declared, or for another
// type than its own, throws std::logic_error.
class Parameters {
 public:
  Parameters() = default;
  explicit Parameters(std::vector<detail::Setting> settings) : settings_(std::move(settings)) {}

  int integer(std::string_view key) const;
  double real(std::string_view key) const;
  bool boolean(std::string_view key) const;
  // The value of a text or choice key.
  const std::string& text(std::string_view key) const;

  // Whether the user set the key, in the file or on the command line.
  bool given(std::string_view key) const;

  // Whether it is left to the run. Its value is then only a first guess.
  bool is_automatic(std::string_view key) const;
  // Whether the program has such a key.
  bool has(std::string_view key) const {
    return std::ranges::count(settings_, key, &detail::Setting::key) != 0;
  }

  // For the library's own use.
  std::vector<detail::Setting>& settings() { return settings_; }
  const std::vector<detail::Setting>& settings() const { return settings_; }

 private:
  std::vector<detail::Setting> settings_;
};

namespace detail {

inline const Setting& find(const Parameters& parameters, std::string_view key) {
  for (const Setting& setting : parameters.settings()) {
    if (setting.key == key) return setting;
  }
  throw std::logic_error("the program asks for " + std::string(key) +
                         ", which is undeclared or whose default is computed later");
}

template <std::convertible_to<Value> T>
const T& value_of(const Parameters& parameters, std::string_view key) {
  if (const T* value = std::get_if<T>(&find(parameters, key).value)) return *value;
  throw std::logic_error("the program asks for " + std::string(key) + " with the wrong type");
}

}  // namespace detail

inline int Parameters::integer(std::string_view key) const {
  return detail::value_of<int>(*this, key);
}
inline double Parameters::real(std::string_view key) const {
  return detail::value_of<double>(*this, key);
}
inline bool Parameters::boolean(std::string_view key) const {
  return detail::value_of<bool>(*this, key);
}
inline const std::string& Parameters::text(std::string_view key) const {
  return detail::value_of<std::string>(*this, key);
}
inline bool Parameters::is_automatic(std::string_view key) const {
  return detail::find(*this, key).automatic;
}
inline bool Parameters::given(std::string_view key) const { return detail::find(*this, key).given; }

}  // namespace scriplus::app
