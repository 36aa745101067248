#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace support {

namespace detail {

using Value = std::variant<int, double, bool, std::string>;

/// The value as TOML writes it. Different values give different text.
std::string to_toml(const Value& value);

struct Setting {
  std::string key;
  Value value;
  bool given = false;
  bool physical = true;
  bool is_default = true;  ///< it may be that even if it was given
  bool automatic =
      false;  ///< left to the run, so that the value is only a guess, and is not stored
};

}  // namespace detail

/// The checked value of every key of a run. Asking for a key that was not declared, or for another
/// type than its own, throws std::logic_error.
class Parameters {
 public:
  Parameters() = default;
  explicit Parameters(std::vector<detail::Setting> settings) : settings_(std::move(settings)) {}

  int integer(std::string_view key) const;
  double real(std::string_view key) const;
  bool boolean(std::string_view key) const;
  /// The value of a text or choice key.
  const std::string& text(std::string_view key) const;

  /// Whether the user set the key, in the file or on the command line.
  bool given(std::string_view key) const;

  /// Gives an automatic key this value, as TOML writes it. No default follows.
  void fix(std::string_view key, const std::string& toml);

  const std::vector<detail::Setting>& settings() const { return settings_; }

 private:
  friend class Keys;
  std::vector<detail::Setting> settings_;
};

}  // namespace support
