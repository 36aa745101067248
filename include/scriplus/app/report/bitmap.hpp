// The report's picture of a wave.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>

#include "scriplus/app/base/text.hpp"

namespace scriplus::app::detail {

// BMP with a palette: the one format that every browser reads and that needs no compressor.

inline constexpr int shades = 255;  // and one more entry for NaN

inline std::uint32_t colour(int entry) {
  // Lightness grows with the modulus on both sides, and the two hues suit colour-blind readers.
  constexpr std::array<std::uint32_t, 9> stops{0xd9f6ff, 0x5cc1ee, 0x2a76bd, 0x1f3768, 0x10121c,
                                               0x5e2431, 0xbf4a2e, 0xf59e3d, 0xfff2c2};
  if (entry == shades) return 0x9aa0a8;
  const double place = (stops.size() - 1.0) * entry / (shades - 1);
  const auto below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  std::uint32_t result = 0;
  for (const int shift : {0, 8, 16}) {
    const double mixed =
        std::lerp((stops[below] >> shift) & 0xff, (stops[below + 1] >> shift) & 0xff,
                  place - static_cast<double>(below));
    result |= static_cast<std::uint32_t>(std::lround(mixed)) << shift;
  }
  return result;
}

inline std::string base64(std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - i);
    std::uint32_t group = 0;
    for (std::size_t k = 0; k < count; ++k) {
      group |= static_cast<unsigned char>(bytes[i + k]) << (16 - 8 * k);
    }
    for (std::size_t k = 0; k <= count; ++k)
      text[i / 3 * 4 + k] = digits[(group >> (18 - 6 * k)) & 63];
  }
  return text;
}

// An image as a data: address. `shade` gives a number from -1 (blue) through 0 (dark) to 1
// (orange), or NaN (grey), for a place from 0 to 1 across and from 0 to 1 down. It is asked
// column by column, from the left.
std::string bitmap(int width, int height, const std::invocable<double, double> auto& shade) {
  std::string file = "BM";
  const auto put = [&file](std::uint32_t word) {
    for (const int shift : {0, 8, 16, 24}) file += static_cast<char>(word >> shift);
  };
  constexpr int info_size = 40, pixels_start = 14 + info_size + 4 * (shades + 1);
  constexpr int one_plane_of_8_bits = 0x00080001;
  const int pitch = (width + 3) / 4 * 4;
  for (const int word : {pixels_start + pitch * height, 0, pixels_start, info_size, width, height,
                         one_plane_of_8_bits, 0, pitch * height, 0, 0, shades + 1, 0}) {
    put(word);
  }
  for (int entry = 0; entry <= shades; ++entry) put(colour(entry));
  file.resize(pixels_start + pitch * height);
  for (int column = 0; column < pitch; ++column) {
    for (int row = 0; row < height; ++row) {
      const double value = shade(std::min((column + 0.5) / width, 1.0), (row + 0.5) / height);
      const double entry = (std::clamp(value, -1.0, 1.0) + 1) / 2 * (shades - 1);
      file[pixels_start + (height - 1 - row) * pitch + column] =
          static_cast<char>(std::isnan(value) ? shades : static_cast<int>(std::rint(entry)));
    }
  }
  return "data:image/bmp;base64," + base64(file);
}

}  // namespace scriplus::app::detail
