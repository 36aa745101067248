// A user's function on a set of spheres, as harmonic coefficients.
#pragma once

#include <functional>

#include "scriplus/grid/domain.hpp"

namespace scriplus {

// A field itself, not rescaled, as a function on space-time. A real scalar may return a Dual or a
// number.
using Profile = std::function<ComplexDual(const Event&)>;

namespace detail {

template <std::floating_point Real>
class Sampler {
 public:
  enum Part { value, slope, rate, parts };  // U, d_x U and d_t U
  // Where to take the profile: at a site, and at a point of `sphere`.
  using Events = std::function<Event(int site, int point)>;

  Sphere<Real> sphere;

  [[gnu::cold]] Sampler(const FieldEntry& field, int lmax, bool axisymmetric, int sites)
      : sphere(lmax, axisymmetric),
        field_(&field),
        sites_(sites),
        planes_(field.components()),
        result_(zero_planes<Real>(parts * planes_, sphere.modes(), sites)),
        points_(parts * planes_ * sphere.longitudes(), V(Real(0))),
        waves_(parts * planes_ * sphere.rings() * sphere.waves(), V(Real(0))),
        modes_(2 * sphere.modes(), V(Real(0))),
        rows_(points_.size() * lanes<Real>) {}

  [[nodiscard]] const FieldEntry& field() const { return *field_; }
  [[nodiscard]] int sites() const { return sites_; }
  [[nodiscard]] Real theta(int point) const { return sphere.theta(point / sphere.longitudes()); }
  [[nodiscard]] Real phi(int point) const { return sphere.phi(point % sphere.longitudes()); }
  // The coefficients at all sites.
  [[nodiscard]] const Real* row(Part part, int component, int mode) const {
    return &result_(part * planes_ + component, mode, 0);
  }

  void sample(const Profile& profile, const Events& events) {
    const int width = parts * planes_, stride = width * sphere.waves();
    for (int start = 0; start < sites_; start += lanes<Real>) {
      for (int ring = 0; ring < sphere.rings(); ++ring) {
        std::ranges::fill(rows_, 0);
        for (int j = 0; j < sphere.longitudes(); ++j) {
          for (int lane = 0; lane < std::min(lanes<Real>, sites_ - start); ++lane) {
            const Event event = events(start + lane, ring * sphere.longitudes() + j);
            const ComplexDual u = profile(event);
            for (int c = 0; c < planes_; ++c) {
              put(event, event.weight * (c == 0 ? u.re : u.im),
                  &rows_[(width * j + c) * lanes<Real> + lane]);
            }
          }
        }
        for (std::size_t k = 0; k < points_.size(); ++k) points_[k] = load(&rows_[k * lanes<Real>]);
        sphere.from_points(points_.data(), width, &waves_[ring * stride]);
      }
      for (int first = 0; first < width; first += planes_) {
        sphere.from_waves(field_->spin, &waves_[first * sphere.waves()], stride, modes_.data(),
                          planes_ == 2 ? &modes_[sphere.modes()] : nullptr);
        for (int k = 0; k < planes_ * sphere.modes(); ++k) {
          detail::store(&result_(first + k / sphere.modes(), k % sphere.modes(), start), modes_[k]);
        }
      }
    }
  }

  // Of U and d_t U at any site, the largest root sum of squares of the harmonics that a sphere with
  // these limits lacks. An lmax of -1 counts all.
  [[nodiscard]] Real beyond(int lmax, int mmax) const {
    Real largest = 0;
    for (int i = 0; i < sites_; ++i) {
      Real sum = 0;
      for (int mode = 0; mode < sphere.modes(); ++mode) {
        if (sphere.degree(mode) <= lmax && std::abs(sphere.order(mode)) <= mmax) continue;
        for (int c = 0; c < planes_; ++c) {
          sum += std::norm(std::complex(row(value, c, mode)[i], row(rate, c, mode)[i]));
        }
      }
      largest = std::max(largest, std::sqrt(sum));
    }
    return largest;
  }
  [[nodiscard]] Real size() const { return beyond(-1, 0); }

 private:
  using V = Pack<Real>;

  void put(const Event& event, const Dual& U, Real* to) const {
    // So close to scri d_x U is round-off over x. Nothing needs it there.
    const long double numbers[] = {U.value, event.x.value > Chart::almost_scri ? U.d_x : 0, U.d_t};
    for (int part = 0; part < parts; ++part) {
      if (!is_finite(to[part * planes_ * lanes<Real>] = static_cast<Real>(numbers[part]))) {
        throw std::invalid_argument(
            sentence("the data of field ", field_->name.view(),
                     " or their derivatives are not finite at t = ", event.t.value,
                     ", R = ", event.R.value, ", theta = ", event.theta, ", phi = ", event.phi));
      }
    }
  }

  const FieldEntry* field_;
  int sites_, planes_;
  Planes<Real> result_;
  AlignedVector<V> points_, waves_, modes_;
  std::vector<Real> rows_;
};

}  // namespace detail
}  // namespace scriplus
