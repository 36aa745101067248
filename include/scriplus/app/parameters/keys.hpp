// What a program says of each of its keys.
#pragma once

#include <algorithm>
#include <concepts>
#include <functional>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "scriplus/app/base/text.hpp"
#include "scriplus/app/parameters/parameters.hpp"

namespace scriplus::app {

// The numbers that a key allows, as `between(2, 8)`, `above(0)` or `at_least(0).below(1)`.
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

// A key's default: a value, or a rule with its description for --help. A rule may read any key
// with a plain default, and those with rules that were declared before it.
template <std::convertible_to<detail::Value> T>
struct Default {
  template <std::convertible_to<T> U>
  Default(U plain) : value(std::move(plain)) {}
  Default(std::string description, std::function<T(const Parameters&)> rule)
      : description(std::move(description)), rule(std::move(rule)) {}

  // For a key that the run chooses unless it is given. This value or rule is then a first guess.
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
  Range range{};                       // for numbers
  std::vector<std::string> choices{};  // for text; empty allows any
  std::string unit{};
  std::string help{};
  bool physical = true;     // false if a resumed run may change it
  std::string parameter{};  // the Parameter of the equations that this real key sets, if any
  // For a new key whose default changes the results: the value that runs had before it existed.
  // Their parameter files and checkpoints get this value, and a resumed run keeps its own.
  std::optional<T> formerly{};
};

// The usual keys in short.
inline Key<int> integer_key(std::string name, Default<int> fallback, Range range,
                            std::string help) {
  return {.name = std::move(name),
          .fallback = std::move(fallback),
          .range = range,
          .help = std::move(help)};
}
inline Key<double> real_key(std::string name, Default<double> fallback, Range range,
                            std::string help, std::string parameter = "") {
  return {.name = std::move(name),
          .fallback = std::move(fallback),
          .range = range,
          .help = std::move(help),
          .parameter = std::move(parameter)};
}

// The keys that a program accepts.
class Keys {
 public:
  Keys() = default;
  // As {integer_key(...), Key<bool>{...}}.
  template <std::convertible_to<detail::Value>... T>
  Keys(const Key<T>&... keys);

  void integer(const Key<int>& key);
  void real(const Key<double>& key);
  void boolean(const Key<bool>& key);
  void text(const Key<std::string>& key);

  // For the library's own use.
  const std::vector<Key<detail::Value>>& declared() const { return keys_; }

 private:
  std::vector<Key<detail::Value>> keys_;
};

namespace detail {

using AnyKey = Key<Value>;

template <std::convertible_to<Value> T>
void declare(std::vector<AnyKey>& keys, const Key<T>& key) {
  if (std::ranges::count(keys, key.name, &AnyKey::name) != 0) {
    throw std::logic_error("the program declares " + key.name + " twice");
  }
  // TOML cannot hold both a.b = 1 and a.b.c = 1.
  for (const AnyKey& other : keys) {
    if (other.name.starts_with(key.name + '.') || key.name.starts_with(other.name + '.')) {
      throw std::logic_error("the program declares both " + key.name + " and " + other.name +
                             ", so one would be a section and a key. Rename either");
    }
  }
  const bool has_empty_part = ('.' + key.name + '.').find("..") != std::string::npos;
  if (has_empty_part || key.name.starts_with('-') ||
      key.name.find_first_of("=/") != std::string::npos) {
    throw std::logic_error("the program declares the key " + quote(key.name) +
                           ", which no command line could give. Name it like data.amplitude");
  }
  if (key.formerly && (!key.physical || key.fallback.is_automatic)) {
    throw std::logic_error("the program gives " + key.name +
                           " a former value, but runs do not store that key. Remove .formerly");
  }
  // The plain value is kept beside a rule too, because it records the key's type.
  Default<Value> fallback(key.fallback.value);
  fallback.description = key.fallback.description;
  fallback.is_automatic = key.fallback.is_automatic;
  if (key.fallback.rule) fallback.rule = key.fallback.rule;
  keys.push_back({key.name, fallback, key.range, key.choices, key.unit, key.help, key.physical,
                  key.parameter, key.formerly});
}

}  // namespace detail

template <std::convertible_to<detail::Value>... T>
Keys::Keys(const Key<T>&... keys) {
  (detail::declare(keys_, keys), ...);
}

inline void Keys::integer(const Key<int>& key) { detail::declare(keys_, key); }
inline void Keys::real(const Key<double>& key) { detail::declare(keys_, key); }
inline void Keys::boolean(const Key<bool>& key) { detail::declare(keys_, key); }
inline void Keys::text(const Key<std::string>& key) { detail::declare(keys_, key); }

}  // namespace scriplus::app
