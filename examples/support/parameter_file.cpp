#include "support/parameter_file.hpp"

#include <iconv.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cstdint>
#include <scriplus/version.hpp>
#include <sstream>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "support/files.hpp"
#include "support/text.hpp"

namespace support::detail {
namespace {

constexpr int format_version = 1;
constexpr std::size_t max_bytes = 16384;

/// Windows PowerShell and Notepad's "Unicode" save UTF-16, which starts with a byte order mark.
std::string to_utf8(std::string text) {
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

std::string read_text(const std::string& path) {
  std::string text;
  try {
    text = read_file(path, max_bytes + 1);
  } catch (const std::system_error& error) {
    throw std::invalid_argument(std::string(error.what()) +
                                ". Give the path of a TOML file, or key=value without spaces.");
  }
  if (text.size() > max_bytes) {
    throw std::invalid_argument(quote(path) +
                                " is larger than the 16 KiB allowed for a parameter "
                                "file. Check that it is the right file.");
  }
  return to_utf8(text);
}

std::optional<Value> value_of(const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* truth = node.as_boolean()) return truth->get();
  if (const auto* real = node.as_floating_point()) return real->get();
  if (const auto* whole = node.as_integer()) {
    if (std::in_range<int>(whole->get())) return static_cast<int>(whole->get());
    return static_cast<double>(whole->get());
  }
  return std::nullopt;
}

std::string origin(const std::string& path, const toml::source_region& source) {
  return path + ", line " + std::to_string(source.begin.line) + ": ";
}

void flatten(const toml::table& table, const std::string& prefix, const std::string& path,
             std::vector<Assignment>& assignments) {
  for (const auto& [name, node] : table) {
    const std::string key = prefix + std::string(name.str());
    if (const toml::table* section = node.as_table()) {
      flatten(*section, key + '.', path, assignments);
      continue;
    }
    const std::optional<Value> value = value_of(node);
    const std::string other = node.is_array() ? "a list" : "a date or time";
    assignments.push_back(
        {key, value, value ? to_toml(*value) : other, origin(path, node.source())});
  }
}

/// Checks and removes the lines with which a run signs its parameters.toml.
void remove_stamp(toml::table& table, const std::string& path, std::string_view example) {
  if (const toml::node* version = table.get("format_version");
      version != nullptr && version->value<int>() != format_version) {
    throw std::invalid_argument(origin(path, version->source()) + "this program reads only " +
                                "format_version 1. Use the scriplus that wrote the file.");
  }
  if (const toml::node* name = table.get("example");
      name != nullptr && name->value<std::string_view>() != example) {
    throw std::invalid_argument(origin(path, name->source()) + "the file is for another example " +
                                "than " + std::string(example) + ". Run that, or remove the line.");
  }
  for (const char* key : {"format_version", "scriplus_version", "example"}) table.erase(key);
}

std::string section_of(const Setting& setting) {
  const std::size_t dot = setting.key.rfind('.');
  return dot == std::string::npos ? "" : setting.key.substr(0, dot);
}

}  // namespace

std::vector<Assignment> read_parameter_file(const std::string& path, std::string_view example) {
  toml::table table;
  try {
    table = toml::parse(read_text(path));
  } catch (const toml::parse_error& error) {
    throw std::invalid_argument(origin(path, error.source()) + std::string(error.description()) +
                                ". Write TOML in UTF-8: each key once, as key = value, with text "
                                "in straight quotes and numbers like 0.5 or 1e-3.");
  }
  remove_stamp(table, path, example);
  std::vector<Assignment> assignments;
  flatten(table, "", path, assignments);
  return assignments;
}

std::string parameter_file_text(std::string_view example, std::vector<Setting> settings) {
  // The file describes the run from t = 0, however often it was resumed.
  for (Setting& setting : settings) {
    if (setting.key == "checkpoint.resume") setting.value = false;
  }
  std::ostringstream text;
  text << "# The parameters of this run. Give this file to the example to repeat it.\n"
       << "format_version = " << format_version << '\n'
       << "scriplus_version = " << quote(scriplus::version) << '\n'
       << "example = " << quote(example) << '\n';
  std::ranges::sort(settings, {}, [](const Setting& s) { return std::pair(section_of(s), s.key); });
  std::string section;
  for (const Setting& setting : settings) {
    if (std::exchange(section, section_of(setting)) != section_of(setting)) {
      text << "\n[" << section << "]\n";
    }
    const std::string name = setting.key.substr(setting.key.rfind('.') + 1);
    text << (setting.automatic ? "# " + name + " is not set"
                               : name + " = " + to_toml(setting.value))
         << '\n';
  }
  return text.str();
}

std::string recorded_parameters(std::string_view example, const Parameters& parameters) {
  std::vector<Setting> settings = parameters.settings();
  std::erase_if(settings, [](const Setting& s) { return !s.physical && s.key != "time.end"; });
  return parameter_file_text(example, settings);
}

std::optional<std::string> unquote(const std::string& literal) {
  try {
    return toml::parse("text = " + literal)["text"].value_exact<std::string>();
  } catch (const toml::parse_error&) {
    return std::nullopt;
  }
}

}  // namespace support::detail
