#include "support/parameters.hpp"

#include <algorithm>
#include <charconv>
#include <concepts>
#include <stdexcept>

#include "support/parameter_file.hpp"
#include "support/text.hpp"

namespace support {
namespace {

const detail::Setting& find(const Parameters& parameters, std::string_view key) {
  for (const detail::Setting& setting : parameters.settings()) {
    if (setting.key == key) return setting;
  }
  throw std::logic_error("the program asks for " + std::string(key) +
                         ", which is undeclared or whose default is computed later");
}

template <std::convertible_to<detail::Value> T>
const T& value_of(const Parameters& parameters, std::string_view key) {
  if (const T* value = std::get_if<T>(&find(parameters, key).value)) return *value;
  throw std::logic_error("the program asks for " + std::string(key) + " with the wrong type");
}

}  // namespace

std::string detail::to_toml(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return quote(*text);
  if (const auto* truth = std::get_if<bool>(&value)) return *truth ? "true" : "false";
  if (const auto* whole = std::get_if<int>(&value)) return std::to_string(*whole);
  const std::string digits = exact(std::get<double>(value));
  return digits.find_first_of(".en") == std::string::npos ? digits + ".0" : digits;
}

int Parameters::integer(std::string_view key) const { return value_of<int>(*this, key); }
double Parameters::real(std::string_view key) const { return value_of<double>(*this, key); }
bool Parameters::boolean(std::string_view key) const { return value_of<bool>(*this, key); }
const std::string& Parameters::text(std::string_view key) const {
  return value_of<std::string>(*this, key);
}
void Parameters::fix(std::string_view key, const std::string& toml) {
  detail::Setting& setting = *std::ranges::find(settings_, key, &detail::Setting::key);
  const auto read = [&]<class T>(T& value) {
    if constexpr (std::same_as<T, std::string>) {
      value = detail::unquote(toml).value_or(toml);
    } else if constexpr (!std::same_as<T, bool>) {
      std::from_chars(toml.data(), toml.data() + toml.size(), value);
    }
  };
  std::visit(read, setting.value);
  setting.given = true, setting.automatic = setting.is_default = false;
}

bool Parameters::given(std::string_view key) const { return find(*this, key).given; }

}  // namespace support
