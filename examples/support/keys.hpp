#pragma once

#include <concepts>
#include <functional>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "support/parameters.hpp"

namespace support {

/// The numbers that a key allows, as `between(2, 8)`, `above(0)` or `at_least(0).below(1)`.
struct Range {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool excludes_low = false;
  bool excludes_high = false;

  constexpr Range at_most(double limit) const { return {low, limit, excludes_low, false}; }
  constexpr Range below(double limit) const { return {low, limit, excludes_low, true}; }
};

constexpr Range between(double low, double high) { return {.low = low, .high = high}; }
constexpr Range at_least(double low) { return {.low = low}; }
constexpr Range above(double low) { return {.low = low, .excludes_low = true}; }

/// A key's default: a value, or a rule with its description for --help. A rule may read any key
/// with a plain default, and those with rules that were declared before it.
template <std::convertible_to<detail::Value> T>
struct Default {
  template <std::convertible_to<T> U>
  Default(U plain) : value(std::move(plain)) {}
  Default(std::string description, std::function<T(const Parameters&)> rule)
      : description(std::move(description)), rule(std::move(rule)) {}

  /// For a key that the run chooses unless it is given. This value or rule is then a first guess.
  [[nodiscard]] Default automatic(std::string how = "chosen for accuracy.tolerance") const {
    Default result = *this;
    result.is_automatic = true, result.description = std::move(how);
    return result;
  }

  T value{};
  bool is_automatic = false;
  std::string description;
  std::function<T(const Parameters&)> rule;
};

template <std::convertible_to<detail::Value> T>
struct Key {
  std::string name;
  Default<T> fallback;
  Range range{};                       ///< for numbers
  std::vector<std::string> choices{};  ///< for text; empty allows any
  std::string unit{};
  std::string help;
  bool physical = true;  ///< false if a resumed run may change it
};

/// The keys that a program accepts.
class Keys {
 public:
  void integer(const Key<int>& key);
  void real(const Key<double>& key);
  void boolean(const Key<bool>& key);
  void text(const Key<std::string>& key);

  /// Resolves `[FILE.toml] [key=value ...]`, in which the command line overrides the file.
  /// Throws std::invalid_argument with the cause and the cure.
  Parameters parse(const std::vector<std::string>& arguments, std::string_view example) const;

  /// The same parameters but for these `key=value`. No default follows the change.
  Parameters changed(const Parameters& parameters, std::vector<std::string> changes) const;

  /// Every key with its default, unit, range and help.
  std::string help() const;

 private:
  std::vector<Key<detail::Value>> keys_;
};

}  // namespace support
