// The points of a slice, with their angles and harmonics.
#pragma once

#include "scriplus/kernel/coordinates.hpp"
#include "scriplus/spectral/harmonics.hpp"

namespace scriplus {

// A point of space-time, as data see it.
struct Event : Coordinates {
  long double theta = 0, phi = 0;

  // The real scalar harmonic, and that of any spin weight.
  [[nodiscard]] long double Y(int l, int m) const { return Z(0, l, m).real(); }
  [[nodiscard]] std::complex<long double> Z(int spin, int l, int m) const {
    return harmonic(spin, l, m, theta, phi);
  }
};

namespace detail {

class Chart : public Mapping {
 public:
  using Mapping::Mapping;

  // At t = 0; see `later`.
  Event event(long double x, long double theta, long double phi) {
    return {coordinates(x, theta, phi), theta, phi};
  }
};

}  // namespace detail
}  // namespace scriplus
