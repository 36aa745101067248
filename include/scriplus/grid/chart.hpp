// The points of a slice, with their angles and harmonics.
#pragma once

#include <map>
#include <tuple>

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

  // The values of a set of functions at an x and a theta, which `compute` gives. A mesh has several
  // spheres with the same rings, and quadruple precision is slow, so the latest are kept.
  using Site = std::tuple<modular::Residue, long double, long double>;
  const std::vector<double>& remembered(const Site& site, const auto& compute) {
    constexpr std::size_t most_numbers = 1 << 20;
    if (const auto known = values_.find(site); known != values_.end()) return known->second;
    if (numbers_ > most_numbers) values_.clear(), numbers_ = 0;
    const auto& exact = compute();
    numbers_ += exact.size();
    return values_.try_emplace(site, exact.begin(), exact.end()).first->second;
  }

 private:
  std::map<Site, std::vector<double>> values_;
  std::size_t numbers_ = 0;
};

}  // namespace detail
}  // namespace scriplus
