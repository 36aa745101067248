// The coordinates of a grid as arrays, which broadcast against the values and modes of its fields.
#pragma once

#include "scriplus/grid/domain.hpp"

namespace scriplus {

template <std::floating_point Real>
struct GridArrays {
  // Of shape (radii). W is the weight that rescales the fields. The sum of f dx is the integral of
  // f over the grid, and dR is dx times |dR/dx|. On a node at scri, R, W and dR are infinite.
  xt::xtensor<Real, 1> x, R, W, dx, dR;
  // Of shape (points, 1). The solid angles add up to 4 pi.
  xt::xtensor<Real, 2> theta, phi, solid_angle;
  // Of shape (modes, 1).
  xt::xtensor<Real, 2> l, m;
};

namespace detail {

template <std::floating_point Real>
GridArrays<Real> grid_arrays(const Domain<Real>& domain) {
  const auto row = [&](auto of) {
    xt::xtensor<Real, 1> result(std::array{static_cast<std::size_t>(domain.radial.size())});
    for (int i = 0; i < domain.radial.size(); ++i) result(i) = static_cast<Real>(of(i));
    return result;
  };
  const auto unbounded = [&](auto of) {
    return row([&](int i) {
      const long double x = domain.radial.node(i);
      return x == 0 ? HUGE_VALL : of(i, domain.model.chart.event(x, 1, 0));
    });
  };
  const auto column = [](int size, auto of) {
    xt::xtensor<Real, 2> result(std::array<std::size_t, 2>{static_cast<std::size_t>(size), 1});
    for (int k = 0; k < size; ++k) result(k, 0) = static_cast<Real>(of(k));
    return result;
  };
  const int points = domain.sphere.points(), modes = domain.sphere.modes();
  return {
      .x = row([&](int i) { return domain.radial.node(i); }),
      .R = unbounded([](int, const Event& e) { return e.R.value; }),
      .W = unbounded([](int, const Event& e) { return e.weight.value; }),
      .dx = row([&](int i) { return domain.radial.weight(i); }),
      .dR = unbounded([&](int i, const Event& e) { return -e.R.d_x * domain.radial.weight(i); }),
      .theta = column(points, [&](int k) { return domain.theta(k); }),
      .phi = column(points, [&](int k) { return domain.phi(k); }),
      .solid_angle = column(points, [&](int k) { return domain.solid_angle(k); }),
      .l = column(modes, [&](int k) { return domain.sphere.degree(k); }),
      .m = column(modes, [&](int k) { return domain.sphere.order(k); })};
}

// scriplus/arrays.hpp defines this, so that only those who use views compile xtensor's.
template <std::floating_point Real>
struct Views;

}  // namespace detail
}  // namespace scriplus
