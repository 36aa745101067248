// The apparent horizon on a run's present slice, with its area, mass and spin; see
// docs/horizons.md.
#pragma once

#include <limits>
#include <optional>
#include <stdexcept>
#include <utility>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/systems/einstein/horizon/horizon_spin.hpp"
#include "scriplus/systems/einstein/initial_data/anderson.hpp"

namespace scriplus {
namespace einstein {

template <std::floating_point Real = double>
struct Horizon {
  Modes<Real> shape;  // its R as a function on the sphere
  Real area;
  std::array<Real, 3> angular_momentum;  // along x, y and z
  Real smallest_radius, largest_radius;  // at the points of the sphere
  Real residual;  // the largest expansion there, times the areal radius: its truncation error

  [[nodiscard]] Real irreducible_mass() const {
    return std::sqrt(area / (16 * std::numbers::pi_v<Real>));
  }
  // Christodoulou's.
  [[nodiscard]] Real mass() const {
    return std::hypot(irreducible_mass(), momentum() / (2 * irreducible_mass()));
  }
  // The size of the angular momentum over the squared mass.
  [[nodiscard]] Real spin() const { return momentum() / (mass() * mass()); }

 private:
  [[nodiscard]] Real momentum() const {
    return std::hypot(angular_momentum[0], angular_momentum[1], angular_momentum[2]);
  }
};

struct NoHorizon : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace einstein

namespace detail::horizon {

// The search follows a family of surfaces inwards. Each has a given mean radius, and the shape on
// which a positive multiple of the expansion is constant. The horizon is the first on which that
// constant vanishes.
template <std::floating_point Real>
class Finder {
  using V = Pack<Real>;
  using Vector = std::vector<Real>;

 public:
  explicit Finder(BasicEvolution<Real>& run)
      : run_(run),
        edge_(static_cast<Real>(run.inner_radius())),
        slice_(run),
        sphere_(slice_.sphere()),
        harmonics_(sphere_.modes_held(0)),
        h_(sphere_, 0) {}

  einstein::Horizon<Real> find() {
    const auto [start, end] = range_to_search();
    Vector sphere(harmonics_.size());
    sphere[0] = start * root_4_pi;
    Trial now = relaxed(sphere), before = now, best = now;
    Real inside = 0, outside = std::numeric_limits<Real>::max();  // mean radii around the horizon
    for (int trial = 0, stalled = 0; trial < run_.radii() + 200; ++trial) {
      if (best.error() < round_off || (best.error() < acceptable && stalled > 3)) {
        return measure(best.shape);
      }
      const Real radius = now.radius();
      (now.excess > 0 ? outside : inside) = radius;
      if (inside == 0 && (now.largest < end || radius <= edge_)) give_up_untrapped();
      // A secant from outside cannot pass over the zero of a convex function, however shallow the
      // dip of a horizon that has only just formed.
      const Real slope = trial > 0 ? (now.excess - before.excess) / (radius - before.radius()) : 0;
      const Real stride = inside > 0 ? radius / 4 : std::min(slice_.spacing(radius), radius / 4);
      const Real fall = slope > 0 ? now.excess / slope : std::copysign(stride, now.excess);
      Real next = radius - std::clamp(fall, -stride, stride);
      if (next < inside || next > outside) next = (inside + outside) / 2;
      before = std::exchange(now, relaxed(guess(now, before, next)));
      stalled = now.error() < best.error() / 2 ? 0 : stalled + 1;
      if (now.error() < best.error()) best = now;
      if (inside > 0 && stalled > 12 && best.error() >= acceptable) break;
    }
    if (best.smallest < edge_) give_up_at_edge();
    give_up("the search does not converge; raise lmax or the number of radii");
  }

 private:
  static constexpr Real root_4_pi = 2 / std::numbers::inv_sqrtpi_v<Real>;
  // Of a step, over the radius. Jumps between subdomains can keep it above the first.
  static constexpr Real round_off = 256 * std::numeric_limits<Real>::epsilon();
  static constexpr Real acceptable = Real(1e-6);

  struct Trial {
    Vector shape, step;
    Real smallest, largest;
    // The two parts of Newton's step: by how much it would shrink the mean radius, and the root
    // mean square of the rest.
    Real excess, distortion;

    [[nodiscard]] Real radius() const { return shape[0] / root_4_pi; }
    [[nodiscard]] Real error() const { return std::hypot(excess, distortion) / radius(); }
  };

  static Real length(const Vector& v) {
    return std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), Real(0)));
  }

  [[noreturn]] void give_up(const std::string& why) const {
    throw einstein::NoHorizon(
        sentence("there is no apparent horizon on the grid at t = ", run_.time(), ": ", why));
  }
  [[noreturn]] void give_up_at_edge() const {
    give_up(sentence("the search crosses the inner edge, R = ", edge_,
                     "; if there is a black hole, choose a smaller inner radius"));
  }
  [[noreturn]] void give_up_untrapped() const {
    if (edge_ == 0) give_up("no surface around the centre is trapped");
    give_up(sentence("no surface around the inner edge, R = ", edge_,
                     ", is trapped; if there is a black hole, choose a smaller inner radius"));
  }

  // Times its local radius.
  [[nodiscard, gnu::flatten]] Real expansion_of_sphere(int point, int i) const {
    const SurfacePoint<Real> here(slice_.at_node(point, i), {}, {});
    return here.expansion * std::sqrt(here.density);
  }

  // Where a horizon has its largest R, it touches a coordinate sphere whose expansion is not
  // positive there. These are the radii between which such spheres may lie.
  [[nodiscard]] std::pair<Real, Real> range_to_search() const {
    constexpr Real margin = Real(0.2);  // for what lies between the points; flat space has 2
    int first = 0, last = 0;
    const Slab<Real>& slab = slice_.slab();
    for (int i = std::max(slab.own().begin, 1); i < slab.own().end; ++i) {
      for (int point = 0; point < sphere_.points() && last < i; ++point) {
        if (expansion_of_sphere(point, i) < margin) last = i;
      }
      if (first == 0) first = last;
    }
    last = static_cast<int>(slab.largest(1.0 * last));
    if (last == 0) give_up_untrapped();
    first = static_cast<int>(-slab.largest(-1.0 * (first == 0 ? last : first)));
    return {std::min(slice_.radius(first - 1), 2 * slice_.radius(first)),
            last + 1 < run_.radii() ? slice_.radius(last + 1) : edge_};
  }

  // The shape of the family's member with this mean radius. Once the search closes in, the last two
  // members tell how the shape changes.
  static Vector guess(const Trial& now, const Trial& before, Real radius) {
    const Real gap = now.radius() - before.radius(), move = radius - now.radius();
    const bool is_near = std::abs(move) < std::abs(gap) / 2 &&
                         std::max(now.distortion, before.distortion) < std::abs(gap) / 10 &&
                         now.error() < Real(0.01);
    Vector shape = now.shape;
    for (std::size_t k = 1; k < shape.size(); ++k) {
      const Real last = now.shape[k] + now.step[k], earlier = before.shape[k] + before.step[k];
      shape[k] = is_near ? last + move / gap * (last - earlier) : shape[k] * radius / now.radius();
    }
    shape[0] = radius * root_4_pi;
    return shape;
  }

  // The member of the family with this mean radius, as accurately as its excess needs.
  Trial relaxed(Vector shape) {
    constexpr int most_iterations = 40, patience = 6;
    std::optional<Trial> best;
    initial_data::Anderson<Real> anderson;
    for (int iteration = 0, stalled = 0; iteration < most_iterations && stalled++ < patience;
         ++iteration) {
      if (!place(shape)) break;
      Vector step = flow();
      const Real excess = -std::exchange(step[0], 0) / root_4_pi;
      const Trial trial{shape, step, smallest_, largest_, excess, length(step) / root_4_pi};
      if (!is_finite(trial.error())) break;
      if (!best || trial.distortion < best->distortion) best = trial, stalled = 0;
      if (trial.distortion < std::max(std::abs(excess) / 100, round_off * trial.radius() / 2))
        break;
      step = anderson.next(shape, step);
      for (std::size_t k = 0; k < shape.size(); ++k) step[k] -= shape[k];
      const Real damping = std::min<Real>(1, root_4_pi * smallest_ / (8 * length(step)));
      for (std::size_t k = 1; k < shape.size(); ++k) shape[k] += damping * step[k];
    }
    if (!best) give_up("the slice is not spacelike; check that the run is resolved");
    return *best;
  }

  // Whether the shape is that of a surface around the centre.
  bool place(const Vector& shape) {
    h_.set([&](int row) { return V(shape[row]); });
    Vector radii(sphere_.points());
    for (int point = 0; Real & radius : radii) {
      radius = first_lane<Real>(h_.value(point++));
      if (!is_finite(radius) || radius <= 0) return false;
    }
    smallest_ = std::ranges::min(radii), largest_ = std::ranges::max(radii);
    surface_.clear();
    slice_.at_radii(radii, [&](int point, const LocalGeometry<Real>& geometry) {
      surface_.push_back(surface_at(point, geometry));
    });
    return true;
  }
  [[nodiscard, gnu::flatten]] SurfacePoint<Real> surface_at(
      int point, const LocalGeometry<Real>& geometry) const {
    const dyad::Vector<V> D = h_.gradient(point);
    const dyad::Matrix<V> DD = h_.hessian(point);
    return {geometry, dyad::vector([&](int a) { return first_lane<Real>(D[a]); }),
            dyad::matrix([&](int a, int b) { return first_lane<Real>(DD[a][b]); })};
  }

  // Newton's step, if the surface were Schwarzschild's horizon.
  [[nodiscard]] Vector flow() const {
    const std::ptrdiff_t stride = sphere_.waves();
    const char part = 0;
    AlignedVector<V> excess(sphere_.longitudes(), V(Real(0))), modes(sphere_.modes(), V(Real(0)));
    AlignedVector<V> waves(sphere_.rings() * stride, V(Real(0)));
    for (int ring = 0, point = 0; ring < sphere_.rings(); ++ring) {
      for (V& value : excess) {
        const SurfacePoint<Real>& here = surface_[point++];
        value = V(2 * here.expansion / (here.lapse * (here.inverse[0][0] + here.inverse[1][1])));
      }
      sphere_.from_points(excess.data(), 1, &waves[ring * stride], &part);
    }
    sphere_.from_waves(0, waves.data(), stride, modes.data(), nullptr);
    Vector step(harmonics_.size());
    for (std::size_t row = 0; row < step.size(); ++row) {
      const int l = sphere_.degree(harmonics_[row]);
      step[row] = -first_lane<Real>(modes[row]) / static_cast<Real>(l * (l + 1) + 1);
    }
    return step;
  }

  [[nodiscard]] einstein::Horizon<Real> measure(const Vector& shape) {
    place(shape);
    if (smallest_ < edge_) give_up_at_edge();
    Modes<Real> modes(0, run_.lmax());
    for (int row = 0; const int mode : harmonics_) {
      modes(sphere_.degree(mode), sphere_.order(mode)) = shape[row++];
    }
    const Vector weights = solid_angles(sphere_);
    Real area = 0;
    Real expansion = 0;
    for (int point = 0; point < sphere_.points(); ++point) {
      area += weights[point] * surface_[point].density;
      expansion = std::max(expansion, std::abs(surface_[point].expansion));
    }
    return {.shape = modes,
            .area = area,
            .angular_momentum = Rotations<Real>(sphere_, weights, surface_).angular_momentum(),
            .smallest_radius = smallest_,
            .largest_radius = largest_,
            .residual = expansion * std::sqrt(area) / root_4_pi};
  }

  BasicEvolution<Real>& run_;
  Real edge_;
  SliceGeometry<Real> slice_;
  const Sphere<Real>& sphere_;
  const std::vector<int>& harmonics_;  // those of a shape
  SphereFunctions<Real> h_;
  std::vector<SurfacePoint<Real>> surface_;
  Real smallest_ = 0, largest_ = 0;
};

}  // namespace detail::horizon

// The result depends on the run's present state alone. It throws NoHorizon, with the reason, if
// there is none on the grid.
namespace einstein {
template <std::floating_point Real>
Horizon<Real> apparent_horizon(BasicEvolution<Real>& run) {
  return scriplus::detail::horizon::Finder<Real>(run).find();
}
}  // namespace einstein

}  // namespace scriplus
