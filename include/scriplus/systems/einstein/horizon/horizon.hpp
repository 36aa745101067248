// The apparent horizon on a run's present slice, with its area, mass and spin; see
// docs/horizons.md.
#pragma once

#include <limits>
#include <stdexcept>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/systems/einstein/horizon/horizon_spin.hpp"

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

// Anderson's acceleration of the iteration x += step(x).
template <std::floating_point Real>
class Acceleration {
  using Vector = std::vector<Real>;

 public:
  // The step to take from x in place of the plain one.
  Vector operator()(const Vector& x, Vector step) {
    if (secants_.size() == memory) secants_.clear();
    if (!last_.x.empty()) {
      Pair change{x, step};
      change.add(-1, last_);
      const Real before = dot(change.step, change.step);
      remove_known(change);
      if (dot(change.step, change.step) > Real(1e-6) * before) {
        secants_.push_back(std::move(change));
      } else {
        secants_.clear();
      }
    }
    Pair best = last_ = {x, step};
    remove_known(best);
    for (std::size_t k = 0; k < x.size(); ++k) step[k] = (best.x[k] - x[k]) + best.step[k];
    return step;
  }

 private:
  static constexpr std::size_t memory = 8;

  struct Pair {
    Vector x, step;
    void add(Real factor, const Pair& other) {
      for (std::size_t k = 0; k < x.size(); ++k) {
        x[k] += factor * other.x[k], step[k] += factor * other.step[k];
      }
    }
  };

  static Real dot(const Vector& u, const Vector& v) {
    return std::inner_product(u.begin(), u.end(), v.begin(), Real(0));
  }
  void remove_known(Pair& pair) const {
    for (const Pair& known : secants_) {
      pair.add(-dot(known.step, pair.step) / dot(known.step, known.step), known);
    }
  }

  Pair last_;
  std::vector<Pair> secants_;  // differences, whose steps are orthogonal
};

template <std::floating_point Real>
class Finder {
  using Array = typename Collocation<Real>::Array;
  using Vector = std::vector<Real>;

 public:
  explicit Finder(BasicEvolution<Real>& run)
      : run_(run), reach_(reach_of(run)), grid_(run.collocation()), slice_(run, grid_.radial()) {}

  einstein::Horizon<Real> find() {
    Vector shape(grid_.modes());
    shape[0] = first_radius() * root_4_pi;
    Acceleration<Real> accelerate;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      place(shape);
      Vector step = flow();
      if (is_finite(length(step)) &&
          length(step) < 256 * std::numeric_limits<Real>::epsilon() * shape[0]) {
        return measure(shape);
      }
      step = accelerate(shape, step);
      const Real damping = std::min<Real>(1, shape[0] / (16 * length(step)));
      for (std::size_t k = 0; k < shape.size(); ++k) shape[k] += damping * step[k];
    }
    give_up("the search does not converge; raise lmax or the number of radii");
  }

 private:
  static constexpr int most_iterations = 200;
  static constexpr Real root_4_pi = 2 / std::numbers::inv_sqrtpi_v<Real>;

  // No horizon comes near this R.
  static Real reach_of(BasicEvolution<Real>& run) {
    const double mass = has_inverse_radius(run) ? mass_of_slices(run) : 0;
    if (mass > 0) return static_cast<Real>(10 * mass);
    throw std::invalid_argument(
        "horizons are found only where x = 1 / R and the height holds a positive mass; use a map "
        "like einstein::slices");
  }

  static Real length(const Vector& v) {
    return std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), Real(0)));
  }

  [[noreturn]] void give_up(const std::string& why) const {
    throw einstein::NoHorizon(
        sentence("there is no apparent horizon on the grid at t = ", run_.time(), ": ", why));
  }
  [[noreturn]] void give_up_at_edge() const {
    give_up(sentence("the search crosses the inner edge, R = ", run_.inner_radius(),
                     "; if there is a black hole, choose a smaller inner radius"));
  }

  [[nodiscard]] Real solid_angle(int point) const { return run_.solid_angle(point); }

  // The node just outside the outermost coordinate sphere that is trapped on average, or else the
  // innermost.
  [[nodiscard]] Real first_radius() const {
    for (int i = 1; i < run_.radii(); ++i) {
      const Real radius = run_.radius(i);
      Real total = 0;
      for (int point = 0; point < grid_.points() && radius < reach_; ++point) {
        const SurfacePoint<Real> here(slice_(point, radius), {}, {});
        total += solid_angle(point) * here.density * here.expansion;
      }
      if (total < 0) return std::min(run_.radius(i - 1), reach_);
    }
    return run_.radius(run_.radii() - 1);
  }

  void place(const Vector& shape) {
    Array coefficients({1, shape.size(), 1}, Real(0));
    std::ranges::copy(shape, coefficients.data());
    const SphereFunctions<Real> h(grid_, coefficients);
    surface_.clear();
    smallest_ = largest_ = h.value(0);
    for (int point = 0; point < grid_.points(); ++point) {
      const Real radius = h.value(point);
      if (!is_finite(radius) || radius >= 2 * reach_)
        give_up("the search runs away; check that the run is resolved");
      if (radius < Real(0.75) * run_.inner_radius()) give_up_at_edge();
      smallest_ = std::min(smallest_, radius), largest_ = std::max(largest_, radius);
      surface_.emplace_back(slice_(point, radius), h.gradient(point), h.hessian(point));
    }
  }

  // Newton's step, if the surface were Schwarzschild's horizon.
  [[nodiscard]] Vector flow() const {
    Array excess({1, surface_.size(), 1}, Real(0));
    for (int point = 0; const SurfacePoint<Real>& here : surface_) {
      excess(0, point++, 0) =
          2 * here.expansion / (here.lapse * (here.inverse[0][0] + here.inverse[1][1]));
    }
    const Array modes = grid_.coefficients(0, excess);
    Vector step(grid_.modes());
    for (int mode = 0; mode < grid_.modes(); ++mode) {
      const int l = grid_.sphere().degree(mode);
      step[mode] = -modes(0, mode, 0) / static_cast<Real>(l * (l + 1) + 1);
    }
    return step;
  }

  [[nodiscard]] einstein::Horizon<Real> measure(const Vector& shape) const {
    if (smallest_ < run_.inner_radius()) give_up_at_edge();
    Modes<Real> modes(0, run_.lmax());
    for (int mode = 0; mode < grid_.modes(); ++mode) {
      modes(run_.degree(mode), run_.order(mode)) = shape[mode];
    }
    Real area = 0;
    Real expansion = 0;
    for (int point = 0; point < grid_.points(); ++point) {
      area += solid_angle(point) * surface_[point].density;
      expansion = std::max(expansion, std::abs(surface_[point].expansion));
    }
    return {.shape = modes,
            .area = area,
            .angular_momentum = Rotations<Real>(grid_, surface_).angular_momentum(),
            .smallest_radius = smallest_,
            .largest_radius = largest_,
            .residual = expansion * std::sqrt(area) / root_4_pi};
  }

  BasicEvolution<Real>& run_;
  Real reach_;
  Collocation<Real> grid_;
  SliceGeometry<Real> slice_;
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
