// From a command line and a parameter file to the values of the keys.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <concepts>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/app/parameters/keys.hpp"
#include "scriplus/app/parameters/lists.hpp"
#include "scriplus/app/parameters/parameter_file.hpp"

namespace scriplus::app::detail {

template <std::convertible_to<Value> T>
bool holds(const AnyKey& key) {
  return std::holds_alternative<T>(key.fallback.value);
}

inline std::string describe(const Range& range) {
  std::vector<std::string> limits;
  if (scriplus::detail::is_finite(range.low)) {
    limits.push_back((range.excludes_low ? " > " : " >= ") + exact(range.low));
  }
  if (scriplus::detail::is_finite(range.high)) {
    limits.push_back((range.excludes_high ? " < " : " <= ") + exact(range.high));
  }
  return join(limits, " and");
}

inline std::string allowed_values(const AnyKey& key) {
  if (holds<int>(key)) return "an integer" + describe(key.range);
  if (holds<double>(key)) return "a finite number" + describe(key.range);
  if (holds<bool>(key)) return "true or false";
  return key.choices.empty() ? "text" : "one of " + join(key.choices, ", ");
}

inline bool contains(const Range& range, double x) {
  return scriplus::detail::is_finite(x) && (range.excludes_low ? x > range.low : x >= range.low) &&
         (range.excludes_high ? x < range.high : x <= range.high);
}

// The value in the key's own type, if the key allows it.
inline std::optional<Value> admit(const AnyKey& key, Value value) {
  if (holds<double>(key) && std::holds_alternative<int>(value)) {
    value = static_cast<double>(std::get<int>(value));
  }
  if (value.index() != key.fallback.value.index()) return std::nullopt;
  if (holds<int>(key) && !contains(key.range, std::get<int>(value))) return std::nullopt;
  if (holds<double>(key) && !contains(key.range, std::get<double>(value))) return std::nullopt;
  if (const auto* text = std::get_if<std::string>(&value)) {
    const bool chosen = key.choices.empty() || std::ranges::count(key.choices, *text) != 0;
    if (!chosen || text->find('\0') != std::string::npos) return std::nullopt;
  }
  return value;
}

template <std::convertible_to<Value> T>
std::optional<Value> read_number(const std::string& text) {
  return number_in<T>(text.starts_with('+') && !text.starts_with("+-") ? text.substr(1) : text);
}

// On the command line the key's type decides, so that a directory may be called 2024 or true.
inline std::optional<Value> read_argument(const AnyKey& key, const std::string& text) {
  if (holds<int>(key)) return read_number<int>(text);
  if (holds<double>(key)) return read_number<double>(text);
  if (holds<bool>(key)) {
    if (text != "true" && text != "false") return std::nullopt;
    return text == "true";
  }
  if (!unquote(quote(text))) {
    throw std::invalid_argument(key.name + " is not UTF-8, so it cannot be recorded. Rename it.");
  }
  const bool is_quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return is_quoted ? unquote(text).value_or(text) : text;
}

inline const AnyKey& find(const std::vector<AnyKey>& keys, const Assignment& assignment) {
  const auto key = std::ranges::find(keys, assignment.key, &AnyKey::name);
  if (key != keys.end()) return *key;
  std::vector<std::string> names;
  for (const AnyKey& known : keys) names.push_back(known.name);
  throw std::invalid_argument(assignment.origin + "unknown key " + quote(assignment.key) +
                              ". Did you mean " + nearest(assignment.key, names) +
                              "? --help lists the keys.");
}

// A section without keys sets nothing, but a mistake in its name still shows a wrong belief.
inline void check_empty_section(const std::vector<AnyKey>& keys, const Assignment& section) {
  std::vector<std::string> names;
  for (const AnyKey& key : keys) {
    if (key.name.starts_with(section.key + '.')) return;
    if (key.name == section.key) {
      throw std::invalid_argument(section.origin + key.name + " cannot be a section. It must be " +
                                  allowed_values(key) + ".");
    }
    names.push_back(key.name.substr(0, key.name.rfind('.')));
  }
  throw std::invalid_argument(section.origin + "unknown section " + quote(section.key) +
                              ". Did you mean " + nearest(section.key, names) +
                              "? --help lists the keys.");
}

inline void assign(const AnyKey& key, const Assignment& assignment,
                   std::map<std::string, Value>& values) {
  const std::optional<Value> value =
      assignment.value ? admit(key, *assignment.value) : std::nullopt;
  if (!value) {
    throw std::invalid_argument(assignment.origin + key.name + " cannot be " + assignment.written +
                                ". It must be " + allowed_values(key) + ".");
  }
  if (!values.emplace(key.name, *value).second) {
    throw std::invalid_argument(assignment.origin + key.name + " is given twice. Remove one.");
  }
}

// A path may hold "=" too, as runs/l=2/parameters.toml does, but no key holds a slash.
inline bool is_assignment(const std::string& argument) {
  const std::size_t equals = argument.find('=');
  return equals != std::string::npos && equals < argument.find('/') &&
         (!argument.ends_with(".toml") || argument.find('.') < equals);
}

inline std::map<std::string, Value> values_in(const std::vector<AnyKey>& keys,
                                              const ParameterFile& file) {
  std::map<std::string, Value> values;
  for (const Assignment& assignment : file.assignments) {
    if (assignment.is_empty_section) {
      check_empty_section(keys, assignment);
    } else {
      assign(find(keys, assignment), assignment, values);
    }
  }
  for (const AnyKey& key : keys) {
    if (file.is_signed && key.formerly) values.try_emplace(key.name, *key.formerly);
  }
  return values;
}

inline std::map<std::string, Value> given_values(const std::vector<AnyKey>& keys,
                                                 const std::vector<std::string>& arguments,
                                                 std::string_view program) {
  std::map<std::string, Value> from_arguments;
  std::map<std::string, Value> from_file;
  const std::string* file = nullptr;
  for (const std::string& argument : arguments) {
    if (is_assignment(argument)) {
      const std::size_t equals = argument.find('=');
      const std::string text = argument.substr(equals + 1);
      Assignment assignment{argument.substr(0, equals), {}, quote(text), ""};
      const AnyKey& key = find(keys, assignment);
      assignment.value = read_argument(key, text);
      assign(key, assignment, from_arguments);
    } else if (file != nullptr) {
      throw std::invalid_argument(quote(argument) + " would be a second file, after " +
                                  quote(*file) +
                                  ". Give one file at most, and key=value without spaces.");
    } else {
      file = &argument;
      from_file = values_in(keys, read_parameter_file(argument, program));
    }
  }
  from_arguments.merge(from_file);
  return from_arguments;
}

// Resolves `[FILE.toml] [key=value ...]`, in which the command line overrides the file.
// Throws std::invalid_argument with the cause and the cure.
inline Parameters parse(const Keys& keys, const std::vector<std::string>& arguments,
                        std::string_view program) {
  const std::map<std::string, Value> given = given_values(keys.declared(), arguments, program);
  Parameters parameters;
  const auto use_default = [&parameters](const AnyKey& key, const Value& value) {
    if (!admit(key, value)) {
      throw std::invalid_argument(key.name + " would default to " + to_toml(value) +
                                  ", but must be " + allowed_values(key) + ". Set it yourself.");
    }
    parameters.settings().push_back(
        {key.name, value, false, key.physical, true, key.fallback.is_automatic});
  };
  for (const AnyKey& key : keys.declared()) {
    if (given.contains(key.name)) {
      parameters.settings().push_back({key.name, given.at(key.name), true, key.physical});
    } else if (!key.fallback.rule) {
      use_default(key, key.fallback.value);
    }
  }
  for (const AnyKey& key : keys.declared()) {
    if (key.fallback.rule && !given.contains(key.name))
      use_default(key, key.fallback.rule(parameters));
  }
  for (Setting& setting : parameters.settings()) {
    const AnyKey& key = *std::ranges::find(keys.declared(), setting.key, &AnyKey::name);
    setting.formerly = key.formerly;
    if (!setting.given) continue;
    const Default<Value>& fallback = key.fallback;
    setting.is_default =
        !fallback.is_automatic &&
        setting.value == (fallback.rule ? fallback.rule(parameters) : fallback.value);
  }
  return parameters;
}

// The same parameters but for these `key=value`. No default follows the change.
inline Parameters changed(const Keys& keys, const Parameters& parameters,
                          std::vector<std::string> changes) {
  const std::map<std::string, Value> given = given_values(keys.declared(), changes, "");
  for (const Setting& setting : parameters.settings()) {
    if (given.contains(setting.key) || setting.automatic) continue;
    changes.push_back(setting.key + '=' + to_toml(setting.value));
  }
  return parse(keys, changes, "");
}

// Every key with its default, unit, range and help.
inline std::string help(const Keys& keys) {
  std::string text;
  for (const AnyKey& key : keys.declared()) {
    const std::string fallback =
        !key.fallback.description.empty() ? key.fallback.description : to_toml(key.fallback.value);
    const std::string unit = key.unit.empty() ? "no unit" : "unit: " + key.unit;
    text += "  " + key.name + " = " + fallback + "  (" + allowed_values(key) + "; " + unit +
            ")\n      " + key.help + '\n';
  }
  return text;
}

// Replaces the value of a key, unchecked. No default follows.
inline void set_value(Parameters& parameters, std::string_view key, Value value) {
  std::ranges::find(parameters.settings(), key, &Setting::key)->value = std::move(value);
}

// Gives an automatic key this value, as TOML writes it. No default follows.
inline void fix(Parameters& parameters, std::string_view key, const std::string& toml) {
  Setting& setting = *std::ranges::find(parameters.settings(), key, &Setting::key);
  const auto read = [&]<class T>(T& value) {
    if constexpr (std::same_as<T, std::string>) {
      value = unquote(toml).value_or(toml);
    } else if constexpr (!std::same_as<T, bool>) {
      std::from_chars(toml.data(), toml.data() + toml.size(), value);
    }
  };
  std::visit(read, setting.value);
  setting.given = true, setting.automatic = setting.is_default = false;
}

}  // namespace scriplus::app::detail
