// The points at which a host's variables are converted.
#pragma once

#include "scriplus/systems/einstein/layer/host_point.hpp"
#include "scriplus/systems/einstein/metric/harmonic_table.hpp"

namespace scriplus::detail::layer {

using metric::Direction, metric::directions_of;
using OnSphere = std::vector<HarmonicVariables>;

// The fit is a dense matrix, so its cost grows like the sixth power of lmax.
inline constexpr int most_degree = 24, most_directions = 20000;

inline Vector position(const Direction& direction, long double radius) {
  const auto& n = direction.axes[0];
  return {static_cast<double>(radius * n[0]), static_cast<double>(radius * n[1]),
          static_cast<double>(radius * n[2])};
}

// A host's own points, or a Gauss grid for its harmonics.
class HostPoints {
 public:
  std::vector<Direction> directions;

  HostPoints(const einstein::HostSphere& host, int lmax) {
    if (host.degree.has_value() != host.directions.empty()) {
      throw std::invalid_argument(
          "the host's sphere needs either its directions or its degree, and not both");
    }
    if (host.degree) {
      use_harmonics(*host.degree, lmax);
      return;
    }
    if (std::ssize(host.directions) > most_directions) {
      throw std::invalid_argument(sentence("the host has ", host.directions.size(),
                                           " directions; give at most ", most_directions,
                                           ", or harmonics"));
    }
    for (const auto& [x, y, z] : host.directions) {
      const double length = std::hypot(x, y, z);
      if (!is_finite(length) ||
          (std::abs(length - 1) > 1e-6 && std::abs(length / host.radius - 1) > 1e-6)) {
        throw std::invalid_argument(sentence("one of the host's directions has the length ", length,
                                             "; give unit vectors, or the points of the sphere"));
      }
      directions.emplace_back(std::atan2(std::hypot(x, y), z), std::atan2(y, x));
    }
  }

  [[nodiscard]] int size() const { return static_cast<int>(directions.size()); }

  [[nodiscard]] OnSphere at_points(std::span<const HarmonicVariables> given) const {
    const std::size_t expected = Y_.empty() ? directions.size() : Y_[0].size();
    if (given.size() != expected) {
      throw std::invalid_argument(sentence("the host has handed over ", given.size(),
                                           " sets of variables; give ", expected, ", one for each ",
                                           Y_.empty() ? "direction" : "harmonic"));
    }
    if (Y_.empty()) return {given.begin(), given.end()};
    OnSphere values(size());
    for (int point = 0; point < size(); ++point) {
      for (std::size_t mode = 0; mode < expected; ++mode)
        add(Y_[point][mode], given[mode], values[point]);
    }
    return values;
  }

  [[nodiscard]] OnSphere for_host(OnSphere values) const {
    if (Y_.empty()) return values;
    OnSphere modes(Y_[0].size());
    for (int point = 0; point < size(); ++point) {
      for (std::size_t mode = 0; mode < modes.size(); ++mode)
        add(solid_angle_[point] * Y_[point][mode], values[point], modes[mode]);
    }
    return modes;
  }

 private:
  static void add(double factor, const HarmonicVariables& from, HarmonicVariables& to) {
    for_entries([factor](double x, double& sum) { sum += factor * x; }, from, to);
  }

  void use_harmonics(int degree, int lmax) {
    if (degree < 3 || degree > most_degree + 3) {
      throw std::invalid_argument(sentence(
          "the degree of the host's harmonics is ", degree,
          "; choose it from 3, which the Phi of a spherical hole has, to ", most_degree + 3));
    }
    const Sphere<double> sphere(std::max(degree, lmax), false);
    const metric::HarmonicTable<double> harmonics(sphere, 0);
    directions = directions_of(sphere);
    for (int point = 0; point < size(); ++point) {
      const std::vector<double> Z = harmonics(directions[point]);
      Y_.emplace_back();
      for (int mode = 0; mode <= sphere.index(degree, degree); ++mode)
        Y_.back().push_back(Z[2 * mode]);
      solid_angle_.push_back(sphere.weight(point / sphere.longitudes()));
    }
  }

  std::vector<std::vector<double>> Y_;  // at [point][mode], for a host that has harmonics
  std::vector<double> solid_angle_;
};

}  // namespace scriplus::detail::layer
