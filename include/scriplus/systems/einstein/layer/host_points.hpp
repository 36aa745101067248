// The points at which a host's variables are converted, and harmonics of any spin weight on them.
#pragma once

#include "scriplus/systems/einstein/layer/host_point.hpp"
#include "scriplus/systems/einstein/layer/positive_matrix.hpp"
#include "scriplus/systems/einstein/metric/snapshot.hpp"

namespace scriplus::detail::layer {

using metric::Direction;
using OnSphere = std::vector<HarmonicVariables>;

// The fit is a dense matrix, so its cost grows like the sixth power of lmax.
inline constexpr int most_degree = 24, most_directions = 20000;

inline Vector position(const Direction& direction, long double radius) {
  const auto& n = direction.axes[0];
  return {static_cast<double>(radius * n[0]), static_cast<double>(radius * n[1]),
          static_cast<double>(radius * n[2])};
}

inline std::vector<Direction> directions_of(const Sphere<double>& sphere) {
  std::vector<Direction> all;
  for (int ring = 0; ring < sphere.rings(); ++ring) {
    for (int j = 0; j < sphere.longitudes(); ++j)
      all.emplace_back(sphere.theta(ring), sphere.phi(j));
  }
  return all;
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

// Between the coefficients of a field and its values in any directions, by least squares. Values
// are rows that are padded to whole packs, and a field's second plane follows its first.
class SpinFit {
 public:
  using V = Pack<double>;

  SpinFit(const std::vector<Direction>& directions, const Sphere<double>& sphere)
      : modes_(sphere.modes()),
        points_(static_cast<int>(directions.size())),
        stride_(padded<double>(points_)) {
    const metric::HarmonicTable<double> table(sphere, spins - 1);
    for (int spin = 0; spin < spins; ++spin) {
      first_[spin] =
          spin > sphere.lmax() ? modes_ : sphere.index(spin, sphere.mmax() == 0 ? 0 : -spin);
      harmonics_[spin].resize(std::size_t{2} * modes_ * stride_), duals_[spin] = harmonics_[spin];
    }
    for (int point = 0; point < points_; ++point) {
      const std::vector<double> Z = table(directions[point]);
      for (int k = 0; k < 2 * spins * modes_; ++k)
        harmonics_[k / (2 * modes_)][k % (2 * modes_) * stride_ + point] = Z[k];
    }
    for (int spin = 0; spin < spins; ++spin) {
      if (invert(spin)) continue;
      throw std::invalid_argument(sentence(
          "the host's ", points_, " directions do not determine the harmonics up to lmax = ",
          sphere.lmax(), "; lower lmax, or give more directions, all over the sphere"));
    }
  }

  [[nodiscard]] int stride() const { return stride_; }
  // The weight of a point in the mean over the sphere.
  [[nodiscard]] double weight(int point) const { return duals_[0][point] * harmonics_[0][0]; }

  void to_modes(const Shape& shape, const double* values, double* modes) const {
    std::fill_n(modes, shape.planes * modes_, 0);
    for (int mode = first_[shape.spin]; mode < modes_; ++mode) {
      const double* dual = &duals_[shape.spin][std::size_t{2} * mode * stride_];
      if (shape.planes == 1) {
        modes[mode] = dot(dual, values);
        continue;
      }
      modes[mode] = dot(dual, values) - dot(dual + stride_, values + stride_);
      modes[modes_ + mode] = dot(dual, values + stride_) + dot(dual + stride_, values);
    }
  }

  void to_values(const Shape& shape, const double* modes, double* values) const {
    std::fill_n(values, shape.planes * stride_, 0);
    const auto add = [this](double factor, const double* from, double* to) {
      add_scaled(to, factor, from, to, stride_);
    };
    for (int mode = first_[shape.spin]; mode < modes_; ++mode) {
      const double* Z = &harmonics_[shape.spin][std::size_t{2} * mode * stride_];
      add(modes[mode], Z, values);
      if (shape.planes == 1) continue;
      add(-modes[modes_ + mode], Z + stride_, values);
      add(modes[mode], Z + stride_, values + stride_),
          add(modes[modes_ + mode], Z, values + stride_);
    }
  }

 private:
  using Number = std::complex<double>;
  static constexpr int spins = 4;  // eth J has spin weight 3

  [[nodiscard]] double dot(const double* x, const double* y) const {
    V sum(0.0);
    for (int k = 0; k < stride_; k += lanes<double>)
      sum = multiply_add(load(x + k), load(y + k), sum);
    std::array<double, lanes<double>> parts{};
    detail::store(parts.data(), sum);
    return std::accumulate(parts.begin(), parts.end(), 0.0);
  }

  bool invert(int spin) {
    const int count = modes_ - first_[spin];
    const auto row = [&](std::vector<double>& table, int k) {
      return &table[std::size_t{2} * (first_[spin] + k) * stride_];
    };
    const PositiveMatrix<Number> normal(count, [&](int i, int j) {
      const double *a = row(harmonics_[spin], i), *b = row(harmonics_[spin], j);
      return Number(dot(a, b) + dot(a + stride_, b + stride_),
                    dot(a, b + stride_) - dot(a + stride_, b));
    });
    if (normal.independence() < 1e-4) return false;
    std::vector<Number> column(count);
    for (int point = 0; point < points_; ++point) {
      for (int k = 0; k < count; ++k)
        column[k] = {row(harmonics_[spin], k)[point], -row(harmonics_[spin], k)[stride_ + point]};
      column = normal.solve(std::move(column));
      for (int k = 0; k < count; ++k) {
        if (!(std::abs(column[k]) < 1e3))
          return false;  // as when a harmonic vanishes at all points
        row(duals_[spin], k)[point] = column[k].real(),
                          row(duals_[spin], k)[stride_ + point] = column[k].imag();
      }
    }
    return true;
  }

  int modes_, points_, stride_;
  std::array<int, spins> first_{};  // the first mode of each spin weight
  // At [2 mode + part][point], with the real and the imaginary part.
  std::array<std::vector<double>, spins> harmonics_, duals_;
};

}  // namespace scriplus::detail::layer
