// How long a step may be and stay stable.
#pragma once

#include <random>

#include "scriplus/grid/zones.hpp"
#include "scriplus/stepping/method.hpp"

namespace scriplus::detail {

// Of what the method treats explicitly, linearised about the background, by power iteration. See
// Method::leave_explicit_part for `step`. It stops early once the result is sure to be below
// `harmless`: a random start holds more than 1e-4 of the fastest mode.
template <std::floating_point Real>
[[gnu::cold]] Real spectral_radius(Problem<Real>& problem, Method<Real>& method, Real step,
                                   Real harmless) {
  constexpr int settling = 60, counted = 40;
  const Domain<Real>& domain = problem.space();
  const Slab<Real>& slab = domain.slab;
  const std::size_t stride = slab.stride(), radii = slab.radii(), columns = slab.columns();
  Planes<Real> y = domain.make_state(), at_rest = y, rate = y;
  problem.probe(y, at_rest);
  const Real small = probe_size(domain, at_rest);
  for (std::size_t k = 0; k < rate.size(); ++k) {
    const auto seed = modular::random(k / stride * radii + slab.own().begin + k % stride);
    rate.data()[k] = k % stride < columns ? static_cast<Real>(seed % 2001) - 1000 : 0;
  }
  Real log_growth = 0, log_excess = 0;
  for (int sweep = 0; sweep <= settling + counted; ++sweep) {
    const Real largest = std::max(std::numeric_limits<Real>::min(), slab.largest(largest_of(rate)));
    if (sweep > settling) log_growth += std::log(largest / small);
    if (sweep > 1) log_excess += std::log(largest / small) - std::log(harmless);
    if (log_excess < -10) return harmless / 2;
    std::swap(y, rate);
    for (Real& value : y.storage()) value *= small / largest;
    problem.probe(y, rate);
    add_scaled(rate, Real(-1), at_rest, rate);
    // The first sweep only clears the harmonics that a spin weight does not have.
    if (sweep > 0) method.leave_explicit_part(y, rate, step);
    clear_lacking(domain, rate);
  }
  return std::exp(log_growth / counted);
}

// Of the whole equations about a state, whose speeds may be many times those of the background.
template <std::floating_point Real>
Real spectral_radius(Problem<Real>& problem, const Planes<Real>& state) {
  constexpr int settling = 8, counted = 24;
  const Real small = std::max(Real(1e-7), std::sqrt(std::numeric_limits<Real>::epsilon()));
  const Domain<Real>& domain = problem.space();
  Planes<Real> base = state, moved = state, rate = domain.make_state();
  problem.probe(state, base);
  const Interval own = domain.slab.own();
  std::minstd_rand random;  // NOLINT: the same numbers each time, so that runs repeat
  for (const Variable& variable : domain.layout().variables) {
    const Shape& shape = variable.shape;
    for (int k = 0; k < shape.planes * domain.sphere.modes(); ++k) {
      const int mode = k % domain.sphere.modes();
      if (domain.sphere.degree(mode) < std::abs(shape.spin)) continue;
      for (int i = 0; i < domain.radial.size(); ++i) {
        const Real value = static_cast<Real>(random() % 201) - 100;
        if (!own.contains(i)) continue;
        rate(shape.first + k / domain.sphere.modes(), mode, i - own.begin) = value;
      }
    }
  }
  Real log_growth = 0, total = 0;
  for (int sweep = 0;; ++sweep) {
    const Real largest = domain.slab.largest(largest_of(rate));
    // The growth swings widely from sweep to sweep, and a tapered mean settles soonest.
    const auto taper =
        static_cast<Real>(std::max((sweep - settling) * (settling + counted + 1 - sweep), 0));
    log_growth += taper * std::log(largest / small);
    total += taper;
    if (sweep == settling + counted) return std::exp(log_growth / total);
    add_scaled(state, small / largest, rate, moved);
    problem.probe(moved, rate);
    add_scaled(rate, Real(-1), base, rate);
  }
}

// The time in which light at scri crosses the grid.
inline long double crossing_time(Model& model, const Mesh& mesh) {
  return mesh.edge() / std::abs(model.background_speed(&Speeds::outgoing, mesh.edge() / 1000));
}

// The derivative on n spectral nodes has a norm that grows like n^2, much faster than its
// eigenvalues. A step that suits those alone amplifies errors by many powers of ten before they
// decay. `outgoing` says whether that transport is explicit.
[[gnu::cold]] inline long double transport_limit(Model& model, const Mesh& mesh, bool outgoing) {
  long double step = std::numeric_limits<double>::max();
  for (const Subdomain& cell : mesh.cells) {
    if (cell.scheme == Scheme::finite_difference) continue;
    const auto speed = [&](Expr Speeds::* which) {
      return std::abs(model.background_speed(which, (cell.from + cell.to) / 2));
    };
    const long double fastest =
        std::max(speed(&Speeds::incoming), outgoing ? speed(&Speeds::outgoing) : 0);
    step = std::min(step, 7 * (cell.to - cell.from) / (fastest * cell.points * cell.points));
  }
  return step;
}

// The region of stability holds the left half of a disc of radius 2.6. The rest is a margin for
// data that change the speeds.
template <std::floating_point Real>
long double stability_limit(Real radius) {
  if (!is_finite(radius) || radius <= 0) {
    throw std::invalid_argument(
        "the equations are singular where the fields vanish, so no time step can be found; give "
        "one in the settings");
  }
  return 2.4L / radius;
}

}  // namespace scriplus::detail
