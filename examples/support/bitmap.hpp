#pragma once

#include <functional>
#include <string>

namespace support::detail {

/// An image as a data: address. `shade` gives a number from -1 (blue) through 0 (dark) to 1
/// (orange), or NaN (grey), for a place from 0 to 1 across and from 0 to 1 down.
std::string bitmap(int width, int height, const std::function<double(double, double)>& shade);

}  // namespace support::detail
