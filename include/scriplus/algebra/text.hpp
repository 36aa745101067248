// Strings that live in constant expressions and in template arguments.
#pragma once

#include <cstddef>
#include <string_view>

namespace scriplus {

// A string literal as a template argument, so that a diagnostic prints the user's own words.
template <std::size_t size>
struct Name {
  char text[size]{};

  constexpr Name() = default;
  constexpr Name(const char (&literal)[size]) {
    for (std::size_t i = 0; i < size; ++i) text[i] = literal[i];
  }
  [[nodiscard]] constexpr std::string_view view() const { return {text, size - 1}; }
};

namespace detail {

// Text of bounded length, built by appending. What does not fit is dropped.
template <std::size_t capacity>
class Text {
 public:
  constexpr Text() = default;
  template <class... Parts>
  static constexpr Text of(const Parts&... parts) {
    Text text;
    (text.append(parts), ...);
    return text;
  }

  [[nodiscard]] constexpr std::string_view view() const { return {letters_, size_}; }
  [[nodiscard]] constexpr bool empty() const { return size_ == 0; }

 private:
  constexpr void put(char letter) {
    if (size_ < capacity) letters_[size_++] = letter;
  }
  constexpr void append(std::string_view words) {
    for (const char letter : words) put(letter);
  }
  constexpr void digits(long long number) {
    if (number >= 10) digits(number / 10);
    put(static_cast<char>('0' + number % 10));
  }
  // To four decimals, which is enough for an exponent or a radius in a message.
  constexpr void append(double number) {
    if (!(number < 1e14 && number > -1e14)) return append("infinity");
    const double size = (number < 0 ? -number : number) * 1e4 + 0.5;
    auto scaled = static_cast<long long>(size);
    if (number < 0 && scaled != 0) put('-');
    digits(scaled / 10000);
    if ((scaled %= 10000) != 0) put('.');
    for (; scaled != 0; scaled = scaled % 1000 * 10) digits(scaled / 1000);
  }

  char letters_[capacity]{};
  std::size_t size_ = 0;
};

inline constexpr std::size_t longest_name = 32;
using Label = Text<longest_name>;
using Message = Text<400>;

}  // namespace detail
}  // namespace scriplus
