// From fields and their time derivatives to the first-order variables.
#pragma once

#include <functional>

#include "scriplus/grid/domain.hpp"
#include "scriplus/reduction/reduced_data.hpp"

namespace scriplus {

// A field itself, not rescaled, as a function on space-time. A real scalar may return a Dual or a
// number.
using Profile = std::function<ComplexDual(const Event&)>;

namespace detail {

// Data on a set of spheres. The planes of U in `values` hold U, and in `slopes` d_x U. The planes
// of P in `slopes` hold d_t U.
template <std::floating_point Real>
class Data {
 public:
  Planes<Real> values, slopes;

  [[gnu::cold]] Data(Domain<Real>& domain, std::vector<long double> sites)
      : values(zero_planes<Real>(domain.layout().planes(), domain.sphere.modes(), size(sites))),
        slopes(values),
        domain_(domain),
        sites_(std::move(sites)),
        shapes_(domain.state_shapes()),
        pass_(domain.context, reduced_data(domain.reduction()), sites_),
        reduced_(values),
        points_(6 * domain.sphere.longitudes(), V(Real(0))),
        waves_(6 * domain.sphere.rings() * domain.sphere.waves(), V(Real(0))),
        modes_(2 * domain.sphere.modes(), V(Real(0))),
        rows_(points_.size() * lanes<Real>) {}

  // `events(site, point)` says where to take the profile.
  template <class Events>
  void sample(int f, const Profile& profile, Events events) {
    const Sphere<Real>& sphere = domain_.sphere;
    const FieldEntry& field = domain_.field(f);
    const int planes = field.components();
    const int stride = 3 * planes * sphere.waves();
    for (int start = 0; start < size(sites_); start += lanes<Real>) {
      for (int ring = 0; ring < sphere.rings(); ++ring) {
        std::ranges::fill(rows_, 0);
        for (int j = 0; j < sphere.longitudes(); ++j) {
          for (int lane = 0; lane < std::min(lanes<Real>, size(sites_) - start); ++lane) {
            const Event event = events(start + lane, ring * sphere.longitudes() + j);
            const ComplexDual u = profile(event);
            for (int c = 0; c < planes; ++c) {
              put(field, event, event.weight * (c == 0 ? u.re : u.im), planes,
                  &rows_[(3 * planes * j + c) * lanes<Real> + lane]);
            }
          }
        }
        for (std::size_t k = 0; k < points_.size(); ++k) points_[k] = load(&rows_[k * lanes<Real>]);
        sphere.from_points(points_.data(), 3 * planes, &waves_[ring * stride]);
      }
      for (int kind = 0; kind < (field.ordinary ? 2 : 3); ++kind) {
        sphere.from_waves(field.spin, &waves_[kind * planes * sphere.waves()], stride,
                          modes_.data(), planes == 2 ? &modes_[sphere.modes()] : nullptr);
        const int first = domain_.layout().shape(f, kind == 2 ? Role::P : Role::U).first;
        for (int k = 0; k < planes * sphere.modes(); ++k) {
          detail::store(
              &(kind == 0 ? values : slopes)(first + k / sphere.modes(), k % sphere.modes(), start),
              modes_[k]);
        }
      }
    }
  }

  // Fills in the other planes of `values`.
  void reduce() {
    for (int sweep = 0; sweep < data_sweeps(domain_.analysis->system); ++sweep) {
      pass_.project(values, slopes, shapes_, reduced_);
      std::swap(values, reduced_);
    }
  }

 private:
  using V = Pack<Real>;

  static int size(const std::vector<long double>& sites) { return static_cast<int>(sites.size()); }

  static void put(const FieldEntry& field, const Event& event, const Dual& U, int planes,
                  Real* to) {
    // So close to scri d_x U is round-off over x. Nothing needs it there.
    const long double parts[] = {U.value, event.x.value > Chart::almost_scri ? U.d_x : 0, U.d_t};
    for (int kind = 0; kind < 3; ++kind) {
      if (!std::isfinite(to[kind * planes * lanes<Real>] = static_cast<Real>(parts[kind]))) {
        throw std::invalid_argument(
            sentence("the data of field ", field.name.view(),
                     " or their derivatives are not finite at t = ", event.t.value,
                     ", R = ", event.R.value, ", theta = ", event.theta, ", phi = ", event.phi));
      }
    }
  }

  Domain<Real>& domain_;
  std::vector<long double> sites_;
  std::vector<Shape> shapes_;
  Pass<Real> pass_;
  Planes<Real> reduced_;
  AlignedVector<V> points_, waves_, modes_;
  std::vector<Real> rows_;
};

}  // namespace detail
}  // namespace scriplus
