// The mesh on which fields are drawn: a spherical shell whose outer face is scri.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace support {

/// What the mesh needs of a run's grid.
struct SpectralGrid {
  std::vector<std::pair<int, int>> modes;  ///< l and m of each
  long double inner_edge;                  ///< in x, which is 0 at scri
  /// The weights of the radial nodes for the value at x.
  std::function<std::vector<double>(long double x)> interpolation;
};

/// A field as BasicEvolution::coefficients gives it.
struct SpectralField {
  std::vector<std::string> names;  ///< of its real part, and of its imaginary part if it has one
  int spin;
  std::vector<double> coefficients;  ///< of shape (planes, modes, radii)
};

namespace detail {

/// Equal steps in phi, theta and x, each with both ends, so that the shell is closed. The radius
/// varies fastest, which makes the cells right-handed.
class VolumeMesh {
 public:
  VolumeMesh(int radial, int polar) : radial_(radial), polar_(polar), azimuthal_(2 * polar - 1) {}

  std::vector<std::size_t> shape() const { return {azimuthal_, polar_, radial_}; }
  std::size_t points() const { return azimuthal_ * polar_ * radial_; }

  /// Three Cartesian coordinates for each point. The radius is linear in x, from 1/4 to 1 at scri.
  std::vector<float> positions() const;
  std::vector<float> x(const SpectralGrid& grid) const;
  /// The real and the imaginary part at each point, summed from all the modes and nodes.
  std::array<std::vector<float>, 2> sample(const SpectralGrid& grid,
                                           const SpectralField& field) const;

 private:
  /// From 1 on the inner face to 0 at scri.
  double depth(std::size_t i) const;
  double theta(std::size_t j) const;
  double phi(std::size_t k) const;

  std::size_t radial_, polar_, azimuthal_;
};

}  // namespace detail
}  // namespace support
