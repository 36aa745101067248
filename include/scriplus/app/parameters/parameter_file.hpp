// Parameter files in TOML: those that a user writes, and the one that describes a run.
#pragma once

#include <iconv.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "scriplus/app/base/files.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/app/parameters/parameters.hpp"
#include "scriplus/version.hpp"

namespace scriplus::app::detail {

// One `key = value` of the user's, before it is checked against the key's declaration.
struct Assignment {
  std::string key;
  std::optional<Value> value;  // empty if no key could hold it, as for a list or a date
  std::string written;         // the value, for messages
  std::string origin;          // "FILE, line N: ", or nothing for the command line
  bool is_empty_section = false;
};

inline constexpr int parameter_format = 1;
inline constexpr std::size_t longest_parameter_file = 16384;

// Windows PowerShell and Notepad's "Unicode" save UTF-16, which starts with a byte order mark.
inline std::string to_utf8(std::string text) {
  if (!text.starts_with("\xff\xfe") && !text.starts_with("\xfe\xff")) return text;
  std::string converted(2 * text.size(), '\0');
  char* from = text.data();
  char* to = converted.data();
  std::size_t unread = text.size();
  std::size_t room = converted.size();
  const iconv_t converter = ::iconv_open("UTF-8", "UTF-16");
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return text;
  ::iconv(converter, &from, &unread, &to, &room);
  ::iconv_close(converter);
  // What cannot be converted is left for the parser to refuse.
  return unread == 0 ? converted.substr(0, converted.size() - room) : text;
}

inline std::string read_text(const std::string& path) {
  std::string text;
  try {
    text = read_file(path, longest_parameter_file + 1);
  } catch (const std::system_error& error) {
    throw std::invalid_argument(std::string(error.what()) +
                                ". Give the path of a TOML file, or key=value without spaces.");
  }
  if (text.size() > longest_parameter_file) {
    throw std::invalid_argument(quote(path) +
                                " is larger than the 16 KiB allowed for a parameter "
                                "file. Check that it is the right file.");
  }
  return to_utf8(text);
}

inline std::optional<Value> value_of(const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* truth = node.as_boolean()) return truth->get();
  if (const auto* real = node.as_floating_point()) return real->get();
  if (const auto* whole = node.as_integer()) {
    if (std::in_range<int>(whole->get())) return static_cast<int>(whole->get());
    return static_cast<double>(whole->get());
  }
  return std::nullopt;
}

inline std::string origin(const std::string& path, const toml::source_region& source) {
  return path + ", line " + std::to_string(source.begin.line) + ": ";
}

inline void flatten(const toml::table& table, const std::string& prefix, const std::string& path,
                    std::vector<Assignment>& assignments) {
  for (const auto& [name, node] : table) {
    const std::string key = prefix + std::string(name.str());
    if (const toml::table* section = node.as_table()) {
      if (section->empty()) {
        assignments.push_back({key, {}, "a section", origin(path, node.source()), true});
      }
      flatten(*section, key + '.', path, assignments);
      continue;
    }
    const std::optional<Value> value = value_of(node);
    const std::string other = node.is_array() ? "a list" : "a date or time";
    assignments.push_back(
        {key, value, value ? to_toml(*value) : other, origin(path, node.source())});
  }
}

// Checks and removes the lines with which a run signs its parameters.toml.
inline void remove_stamp(toml::table& table, const std::string& path, std::string_view program) {
  if (const toml::node* version = table.get("format_version");
      version != nullptr && version->value_exact<std::int64_t>() != parameter_format) {
    throw std::invalid_argument(origin(path, version->source()) + "this program reads only " +
                                "format_version 1. Use the scriplus that wrote the file.");
  }
  if (const toml::node* name = table.get("example");
      name != nullptr && name->value<std::string_view>() != program) {
    throw std::invalid_argument(origin(path, name->source()) + "the file is for another solver " +
                                "than " + std::string(program) + ". Run that, or remove the line.");
  }
  if (const toml::node* version = table.get("scriplus_version");
      version != nullptr && !version->is_string()) {
    throw std::invalid_argument(origin(path, version->source()) +
                                "scriplus_version must be text in quotes. Remove the line.");
  }
  for (const char* key : {"format_version", "scriplus_version", "example"}) table.erase(key);
}

// A name, or a dotted path of them, in quotes where TOML needs those.
inline std::string toml_key(const std::string& path) {
  const std::size_t dot = path.find('.');
  if (dot != std::string::npos)
    return toml_key(path.substr(0, dot)) + '.' + toml_key(path.substr(dot + 1));
  const auto is_bare = [](unsigned char c) {
    return c < 128 && (std::isalnum(c) != 0 || c == '_' || c == '-');
  };
  return std::ranges::all_of(path, is_bare) ? path : quote(path);
}

inline std::string section_of(const Setting& setting) {
  const std::size_t dot = setting.key.rfind('.');
  return dot == std::string::npos ? "" : setting.key.substr(0, dot);
}

struct ParameterFile {
  std::vector<Assignment> assignments;
  bool is_signed = false;  // a run wrote it, so it has every key that the run had
};

// Reads a TOML file meant for the named program. Throws std::invalid_argument.
inline ParameterFile read_parameter_file(const std::string& path, std::string_view program) {
  toml::table table;
  try {
    table = toml::parse(read_text(path));
  } catch (const toml::parse_error& error) {
    throw std::invalid_argument(origin(path, error.source()) + std::string(error.description()) +
                                ". Write TOML in UTF-8: each key once, as key = value, with text "
                                "in straight quotes and numbers like 0.5 or 1e-3.");
  }
  ParameterFile file{{}, table.contains("scriplus_version")};
  remove_stamp(table, path, program);
  flatten(table, "", path, file.assignments);
  return file;
}

// A file that read_parameter_file turns back into the same settings.
inline std::string parameter_file_text(std::string_view program, std::vector<Setting> settings) {
  // The file describes the run from t = 0, however often it was resumed.
  for (Setting& setting : settings) {
    if (setting.key == "checkpoint.resume") setting.value = false;
  }
  std::ostringstream text;
  text << "# The parameters of this run. Give this file to the solver to repeat it.\n"
       << "format_version = " << std::to_string(parameter_format) << '\n'
       << "scriplus_version = " << quote(scriplus::version) << '\n'
       << "example = " << quote(program) << '\n';
  std::ranges::sort(settings, {}, [](const Setting& s) { return std::pair(section_of(s), s.key); });
  std::string section;
  for (const Setting& setting : settings) {
    if (std::exchange(section, section_of(setting)) != section_of(setting)) {
      text << "\n[" << toml_key(section) << "]\n";
    }
    const std::string name = toml_key(setting.key.substr(setting.key.rfind('.') + 1));
    text << (setting.automatic ? "# " + name + " is not set"
                               : name + " = " + to_toml(setting.value))
         << '\n';
  }
  return text.str();
}

// The same for a data file to carry. It leaves out the keys that change no number, such as
// run.threads and output.directory, so that equal results are equal files.
inline std::string recorded_parameters(std::string_view program, const Parameters& parameters) {
  std::vector<Setting> settings = parameters.settings();
  std::erase_if(settings, [](const Setting& s) { return !s.physical && s.key != "time.end"; });
  return parameter_file_text(program, settings);
}

// What a quoted TOML string stands for; nothing if it is malformed or not UTF-8.
inline std::optional<std::string> unquote(const std::string& literal) {
  try {
    return toml::parse("text = " + literal)["text"].value_exact<std::string>();
  } catch (const toml::parse_error&) {
    return std::nullopt;
  }
}

}  // namespace scriplus::app::detail
