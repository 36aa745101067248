// Whole-array transforms and derivatives, for set-up and analysis. Every call allocates its result.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "scriplus/simd/pack.hpp"
#include "scriplus/spectral/array.hpp"
#include "scriplus/spectral/harmonics.hpp"
#include "scriplus/spectral/polynomials.hpp"
#include "scriplus/spectral/radial.hpp"
#include "scriplus/spectral/sphere.hpp"

namespace scriplus {

// Coefficients have the shape (planes, modes, radii), and values (components, points, radii), where
// a point is ring * longitudes + j. A real scalar has one plane. Any other field has two: E and B
// as coefficients, f1 and f2 as values. The angular functions take any number of radii.
template <std::floating_point Real>
class Collocation {
 public:
  using Array = xt::xtensor<Real, 3>;

  Collocation(detail::Sphere<Real> sphere, detail::Radial<Real> radial)
      : sphere_(std::move(sphere)), radial_(std::move(radial)) {}

  [[nodiscard]] const detail::Sphere<Real>& sphere() const { return sphere_; }
  [[nodiscard]] const detail::Radial<Real>& radial() const { return radial_; }
  [[nodiscard]] int modes() const { return sphere_.modes(); }
  [[nodiscard]] int points() const { return sphere_.points(); }
  [[nodiscard]] int radii() const { return radial_.size(); }

  [[nodiscard]] Array zero_coefficients(int planes) const {
    return zeros(planes, modes(), radii());
  }
  [[nodiscard]] Array zero_values(int planes) const { return zeros(planes, points(), radii()); }

  [[nodiscard]] Array values(int spin, const Array& coefficients) const {
    check_field(spin, coefficients, modes(), "modes");
    Array result = zeros(extent(coefficients, 0), points(), extent(coefficients, 2));
    Work work(sphere_, extent(coefficients, 0));
    for (int radius = 0; radius < extent(result, 2); radius += lanes<Real>) {
      for (int plane = 0; plane < work.planes; ++plane) {
        for (int mode = 0; mode < modes(); ++mode) {
          work.modes[plane * modes() + mode] = gather(coefficients, plane, mode, radius);
        }
      }
      sphere_.to_waves(spin, work.modes.data(), work.magnetic(), work.waves.data(), work.stride);
      for (int ring = 0; ring < sphere_.rings(); ++ring) {
        sphere_.to_points(&work.waves[ring * work.stride], work.planes, work.ring.data());
        for (int k = 0; k < sphere_.longitudes() * work.planes; ++k) {
          scatter(work.ring[k], result, k % work.planes,
                  ring * sphere_.longitudes() + k / work.planes, radius);
        }
      }
    }
    return result;
  }

  [[nodiscard]] Array coefficients(int spin, const Array& values) const {
    check_field(spin, values, points(), "points");
    Array result = zeros(extent(values, 0), modes(), extent(values, 2));
    Work work(sphere_, extent(values, 0));
    for (int radius = 0; radius < extent(result, 2); radius += lanes<Real>) {
      for (int ring = 0; ring < sphere_.rings(); ++ring) {
        for (int k = 0; k < sphere_.longitudes() * work.planes; ++k) {
          work.ring[k] = gather(values, k % work.planes,
                                ring * sphere_.longitudes() + k / work.planes, radius);
        }
        sphere_.from_points(work.ring.data(), work.planes, &work.waves[ring * work.stride]);
      }
      sphere_.from_waves(spin, work.waves.data(), work.stride, work.modes.data(), work.magnetic());
      for (int plane = 0; plane < work.planes; ++plane) {
        for (int mode = 0; mode < modes(); ++mode) {
          scatter(work.modes[plane * modes() + mode], result, plane, mode, radius);
        }
      }
    }
    return result;
  }

  // The coefficients of (D1 + i D2) f, which has spin + 1. Of a real scalar, this is the gradient.
  [[nodiscard]] Array eth(int spin, const Array& coefficients) const {
    return ladder(spin, coefficients, detail::raising);
  }

  // Those of (D1 - i D2) f, which has spin - 1. Of a covector, this is div + i curl.
  [[nodiscard]] Array ethbar(int spin, const Array& coefficients) const {
    return ladder(spin, coefficients, detail::lowering);
  }

  // d/dx of coefficients or values, within each subdomain.
  [[nodiscard]] Array radial_derivative(const Array& f) const {
    check_radii(f);
    const int count = extent(f, 0) * extent(f, 1);
    const std::size_t stride = radial_.stride();
    const std::size_t size = radii();
    std::vector<Real> rows(count * stride);
    std::vector<Real> slopes(count * stride);
    for (int k = 0; k < count; ++k) std::copy_n(f.data() + k * size, size, &rows[k * stride]);
    radial_.differentiate(rows.data(), slopes.data(), count);
    Array result = f;
    for (int k = 0; k < count; ++k)
      std::copy_n(&slopes[k * stride], size, result.data() + k * size);
    return result;
  }

  // The integral of coefficients or values over x, from the lower end of the grid to each node.
  [[nodiscard]] Array radial_integral(const Array& f) const {
    check_radii(f);
    if (radial_.has_finite_differences()) {
      throw std::invalid_argument(
          "the radial integral needs spectral subdomains; use the scheme gauss or lobatto");
    }
    Array result = f;
    const std::size_t size = radii();
    std::vector<long double> below(f.size() / size);  // over the subdomains already done
    for (int d = 0; d < radial_.subdomains(); ++d) {
      const detail::Subdomain& domain = radial_.subdomain(d);
      std::vector<long double> nodes(domain.points);
      for (int i = 0; i < domain.points; ++i) nodes[i] = radial_.node(radial_.first(d) + i);
      const detail::LagrangeBasis basis(nodes);
      const detail::Quadrature rule = detail::gauss_jacobi(domain.points / 2 + 1);
      for (int i = 0; i <= domain.points; ++i) {
        const bool whole = i == domain.points;
        const auto weights = basis.integrals(domain.from, whole ? domain.to : nodes[i], rule);
        for (std::size_t row = 0; row < below.size(); ++row) {
          const std::size_t start = row * size + radial_.first(d);
          long double sum = below[row];
          for (int j = 0; j < domain.points; ++j) sum += weights[j] * f.data()[start + j];
          if (whole) {
            below[row] = sum;
          } else {
            result.data()[start + i] = static_cast<Real>(sum);
          }
        }
      }
    }
    return result;
  }

 private:
  using V = Pack<Real>;

  // One pack of radii at each stage of the transform.
  struct Work {
    Work(const detail::Sphere<Real>& sphere, int count)
        : planes(count),
          stride(count * sphere.waves()),
          modes(count * sphere.modes(), V(Real(0))),
          waves(sphere.rings() * stride, V(Real(0))),
          ring(count * sphere.longitudes(), V(Real(0))) {}

    V* magnetic() { return planes == 2 ? &modes[modes.size() / 2] : nullptr; }

    int planes, stride;
    detail::AlignedVector<V> modes, waves, ring;
  };

  static int extent(const Array& f, int axis) { return static_cast<int>(f.shape()[axis]); }

  static Array zeros(int planes, int rows, int radii) {
    if (planes < 0) throw std::invalid_argument("an array cannot have a negative number of planes");
    return Array(
        typename Array::shape_type{static_cast<std::size_t>(planes), static_cast<std::size_t>(rows),
                                   static_cast<std::size_t>(radii)},
        Real(0));
  }

  static V gather(const Array& f, int plane, int row, int radius) {
    if (radius + lanes<Real> <= extent(f, 2)) return detail::load(&f(plane, row, radius));
    std::array<Real, lanes<Real>> pack{};
    std::copy_n(&f(plane, row, radius), std::min(lanes<Real>, extent(f, 2) - radius), pack.data());
    return detail::load(pack.data());
  }

  static void scatter(V value, Array& f, int plane, int row, int radius) {
    if (radius + lanes<Real> <= extent(f, 2)) return detail::store(&f(plane, row, radius), value);
    std::array<Real, lanes<Real>> pack{};
    detail::store(pack.data(), value);
    std::copy_n(pack.data(), std::min(lanes<Real>, extent(f, 2) - radius), &f(plane, row, radius));
  }

  static void check_field(int spin, const Array& f, int rows, const char* what) {
    if (extent(f, 0) != 2 && (extent(f, 0) != 1 || spin != 0)) {
      throw std::invalid_argument("a field of spin " + std::to_string(spin) + " has " +
                                  std::to_string(extent(f, 0)) +
                                  " planes; pass one for a real scalar, and otherwise two");
    }
    if (extent(f, 1) != rows) {
      throw std::invalid_argument("the array's second axis has length " +
                                  std::to_string(extent(f, 1)) + "; it must hold the sphere's " +
                                  std::to_string(rows) + " " + what);
    }
  }

  void check_radii(const Array& f) const {
    if (extent(f, 2) != radii()) {
      throw std::invalid_argument("the array's last axis has length " +
                                  std::to_string(extent(f, 2)) + "; it must hold the grid's " +
                                  std::to_string(radii()) + " radii");
    }
  }

  [[nodiscard]] Array ladder(int spin, const Array& f, long double (*factor)(int, int)) const {
    check_field(spin, f, modes(), "modes");
    Array result = zeros(2, modes(), extent(f, 2));
    for (int mode = 0; mode < modes(); ++mode) {
      const auto scale = static_cast<Real>(factor(spin, sphere_.degree(mode)));
      if (scale == 0) continue;
      for (int plane = 0; plane < extent(f, 0); ++plane) {
        for (int i = 0; i < extent(f, 2); ++i) result(plane, mode, i) = scale * f(plane, mode, i);
      }
    }
    return result;
  }

  detail::Sphere<Real> sphere_;
  detail::Radial<Real> radial_;
};

}  // namespace scriplus
