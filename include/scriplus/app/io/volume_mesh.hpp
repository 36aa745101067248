// The mesh on which fields are drawn: a spherical shell whose outer face is scri.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "scriplus/app/io/volume.hpp"
#include "scriplus/spectral/harmonics.hpp"

namespace scriplus::app::detail {

// Equal steps in phi, theta and x, each with both ends, so that the shell is closed. The radius
// varies fastest, which makes the cells right-handed.
class VolumeMesh {
 public:
  VolumeMesh(int radial, int polar) : radial_(radial), polar_(polar), azimuthal_(2 * polar - 1) {}

  std::vector<std::size_t> shape() const { return {azimuthal_, polar_, radial_}; }
  std::size_t points() const { return azimuthal_ * polar_ * radial_; }

  // Three Cartesian coordinates for each point. The radius is linear in x, from 1/4 to 1 at scri.
  std::vector<float> positions() const;
  std::vector<float> x(const SpectralGrid& grid) const;
  // The real and the imaginary part at each point, summed from all the modes and nodes.
  std::array<std::vector<float>, 2> sample(const SpectralGrid& grid,
                                           const SpectralField& field) const;

 private:
  // From 1 on the inner face to 0 at scri.
  double depth(std::size_t i) const;
  double theta(std::size_t j) const;
  double phi(std::size_t k) const;

  std::size_t radial_, polar_, azimuthal_;
};

using Amplitude = std::complex<double>;

// E + i B of each mode on the sphere at x.
inline std::vector<Amplitude> interpolate(const SpectralGrid& grid, const SpectralField& field,
                                          long double x) {
  const std::vector<double> weights = grid.interpolation(x);
  std::vector<Amplitude> result(grid.modes.size());
  for (std::size_t row = 0; row * weights.size() < field.coefficients.size(); ++row) {
    const double part = std::inner_product(weights.begin(), weights.end(),
                                           &field.coefficients[row * weights.size()], 0.0);
    result[row % result.size()] += row < result.size() ? Amplitude(part, 0) : Amplitude(0, part);
  }
  return result;
}

// cosine cos(m phi) + sine sin(m phi), for some m >= 0.
struct Wave {
  Amplitude cosine, sine;
};

// Each harmonic on a ring of latitude.
inline std::vector<Wave> harmonics(const SpectralGrid& grid, int spin, double theta) {
  std::vector<Wave> result;
  result.reserve(grid.modes.size());
  for (const auto& [l, m] : grid.modes) {
    result.push_back(
        {scriplus::harmonic(spin, l, m, theta, 0.0),
         m == 0 ? 0 : scriplus::harmonic(spin, l, m, theta, std::numbers::pi / (2 * std::abs(m)))});
  }
  return result;
}

// The field on that ring, as a wave for each m from 0 on.
inline std::vector<Wave> on_ring(const SpectralGrid& grid, const std::vector<Wave>& harmonics,
                                 const std::vector<Amplitude>& sphere) {
  std::vector<Wave> result;
  for (std::size_t mode = 0; mode < sphere.size(); ++mode) {
    const std::size_t m = std::abs(grid.modes[mode].second);
    if (m >= result.size()) result.resize(m + 1);
    result[m].cosine += sphere[mode] * harmonics[mode].cosine;
    result[m].sine += sphere[mode] * harmonics[mode].sine;
  }
  return result;
}

inline Amplitude value_at(const std::vector<Wave>& waves, Amplitude turn) {
  Amplitude value, phase = 1;
  for (const Wave& wave : waves) {
    value += wave.cosine * phase.real() + wave.sine * phase.imag();
    phase *= turn;
  }
  return value;
}

inline double fraction(std::size_t index, std::size_t count) {
  return static_cast<double>(index) / static_cast<double>(count - 1);
}

inline double VolumeMesh::depth(std::size_t i) const { return 1 - fraction(i, radial_); }
inline double VolumeMesh::theta(std::size_t j) const {
  return std::numbers::pi * fraction(j, polar_);
}
// The last meridian is the first again, bit for bit.
inline double VolumeMesh::phi(std::size_t k) const {
  return 2 * std::numbers::pi * fraction(k % (azimuthal_ - 1), azimuthal_);
}

inline std::vector<float> VolumeMesh::positions() const {
  std::vector<float> result;
  result.reserve(3 * points());
  for (std::size_t k = 0; k < azimuthal_; ++k) {
    for (std::size_t j = 0; j < polar_; ++j) {
      const double sine = j + 1 == polar_ ? 0 : std::sin(theta(j));
      const std::array normal{sine * std::cos(phi(k)), sine * std::sin(phi(k)), std::cos(theta(j))};
      for (std::size_t i = 0; i < radial_; ++i) {
        for (const double n : normal) {
          result.push_back(static_cast<float>((1 - 0.75 * depth(i)) * n));
        }
      }
    }
  }
  return result;
}

inline std::vector<float> VolumeMesh::x(const SpectralGrid& grid) const {
  std::vector<float> result(points());
  for (std::size_t point = 0; point < points(); ++point) {
    result[point] = static_cast<float>(grid.inner_edge * depth(point % radial_));
  }
  return result;
}

inline std::array<std::vector<float>, 2> VolumeMesh::sample(const SpectralGrid& grid,
                                                            const SpectralField& field) const {
  std::vector<std::vector<Amplitude>> spheres(radial_);
  for (std::size_t i = 0; i < radial_; ++i) {
    spheres[i] = interpolate(grid, field, grid.inner_edge * depth(i));
  }
  std::vector<Amplitude> turns(azimuthal_);
  for (std::size_t k = 0; k < azimuthal_; ++k) turns[k] = std::polar(1.0, phi(k));

  std::array parts{std::vector<float>(points()), std::vector<float>(points())};
  for (std::size_t j = 0; j < polar_; ++j) {
    const std::vector<Wave> ring = harmonics(grid, field.spin, theta(j));
    for (std::size_t i = 0; i < radial_; ++i) {
      const std::vector<Wave> waves = on_ring(grid, ring, spheres[i]);
      for (std::size_t k = 0; k < azimuthal_; ++k) {
        const Amplitude value = value_at(waves, turns[k]);
        const std::size_t point = (k * polar_ + j) * radial_ + i;
        parts[0][point] = static_cast<float>(value.real());
        parts[1][point] = static_cast<float>(value.imag());
      }
    }
  }
  return parts;
}

}  // namespace scriplus::app::detail
