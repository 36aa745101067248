#include "support/volume_mesh.hpp"

#include <numeric>

#include "scriplus/spectral/harmonics.hpp"

namespace support::detail {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

/// E + i B of each mode on the sphere at x.
std::vector<Complex> interpolate(const SpectralGrid& grid, const SpectralField& field,
                                 long double x) {
  const std::vector<double> weights = grid.interpolation(x);
  std::vector<Complex> result(grid.modes.size());
  for (std::size_t row = 0; row * weights.size() < field.coefficients.size(); ++row) {
    const double part = std::inner_product(weights.begin(), weights.end(),
                                           &field.coefficients[row * weights.size()], 0.0);
    result[row % result.size()] += row < result.size() ? Complex(part, 0) : Complex(0, part);
  }
  return result;
}

/// cosine cos(m phi) + sine sin(m phi), for some m >= 0.
struct Wave {
  Complex cosine, sine;
};

/// Each harmonic on a ring of latitude.
std::vector<Wave> harmonics(const SpectralGrid& grid, int spin, double theta) {
  std::vector<Wave> result;
  result.reserve(grid.modes.size());
  for (const auto& [l, m] : grid.modes) {
    result.push_back({scriplus::harmonic(spin, l, m, theta, 0.0),
                      m == 0 ? 0 : scriplus::harmonic(spin, l, m, theta, pi / (2 * std::abs(m)))});
  }
  return result;
}

/// The field on that ring, as a wave for each m from 0 on.
std::vector<Wave> on_ring(const SpectralGrid& grid, const std::vector<Wave>& harmonics,
                          const std::vector<Complex>& sphere) {
  std::vector<Wave> result;
  for (std::size_t mode = 0; mode < sphere.size(); ++mode) {
    const std::size_t m = std::abs(grid.modes[mode].second);
    if (m >= result.size()) result.resize(m + 1);
    result[m].cosine += sphere[mode] * harmonics[mode].cosine;
    result[m].sine += sphere[mode] * harmonics[mode].sine;
  }
  return result;
}

Complex value_at(const std::vector<Wave>& waves, Complex turn) {
  Complex value, phase = 1;
  for (const Wave& wave : waves) {
    value += wave.cosine * phase.real() + wave.sine * phase.imag();
    phase *= turn;
  }
  return value;
}

double fraction(std::size_t index, std::size_t count) {
  return static_cast<double>(index) / static_cast<double>(count - 1);
}

}  // namespace

double VolumeMesh::depth(std::size_t i) const { return 1 - fraction(i, radial_); }
double VolumeMesh::theta(std::size_t j) const { return pi * fraction(j, polar_); }
// The last meridian is the first again, bit for bit.
double VolumeMesh::phi(std::size_t k) const {
  return 2 * pi * fraction(k % (azimuthal_ - 1), azimuthal_);
}

std::vector<float> VolumeMesh::positions() const {
  std::vector<float> result;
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

std::vector<float> VolumeMesh::x(const SpectralGrid& grid) const {
  std::vector<float> result(points());
  for (std::size_t point = 0; point < points(); ++point) {
    result[point] = static_cast<float>(grid.inner_edge * depth(point % radial_));
  }
  return result;
}

std::array<std::vector<float>, 2> VolumeMesh::sample(const SpectralGrid& grid,
                                                     const SpectralField& field) const {
  std::vector<std::vector<Complex>> spheres(radial_);
  for (std::size_t i = 0; i < radial_; ++i) {
    spheres[i] = interpolate(grid, field, grid.inner_edge * depth(i));
  }
  std::vector<Complex> turns(azimuthal_);
  for (std::size_t k = 0; k < azimuthal_; ++k) turns[k] = std::polar(1.0, phi(k));

  std::array parts{std::vector<float>(points()), std::vector<float>(points())};
  for (std::size_t j = 0; j < polar_; ++j) {
    const std::vector<Wave> ring = harmonics(grid, field.spin, theta(j));
    for (std::size_t i = 0; i < radial_; ++i) {
      const std::vector<Wave> waves = on_ring(grid, ring, spheres[i]);
      for (std::size_t k = 0; k < azimuthal_; ++k) {
        const Complex value = value_at(waves, turns[k]);
        const std::size_t point = (k * polar_ + j) * radial_ + i;
        parts[0][point] = static_cast<float>(value.real());
        parts[1][point] = static_cast<float>(value.imag());
      }
    }
  }
  return parts;
}

}  // namespace support::detail
