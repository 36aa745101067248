// The geometry at one point of a surface R = h(theta, phi) in a slice.
#pragma once

#include "scriplus/systems/einstein/horizon/slice_geometry.hpp"
#include "scriplus/systems/einstein/initial_data/dyad_tensors.hpp"

namespace scriplus::detail::horizon {

template <std::floating_point Real>
struct SurfacePoint {
  dyad::Matrix<Real> metric, inverse;
  dyad::Vector<dyad::Matrix<Real>> christoffel;  // less the unit sphere's, upper index first
  dyad::Vector<Real> twist;                      // K on the outward normal and a tangent
  Real density;                                  // area per solid angle
  Real lapse;                                    // proper distance along the normal per unit of h
  Real expansion;                                // of the outgoing light rays

  // With the gradient and the Hessian of h on the unit sphere.
  SurfacePoint(const LocalGeometry<Real>& slice, const dyad::Vector<Real>& Dh,
               const dyad::Matrix<Real>& DDh) {
    using dyad::contract, dyad::matrix, dyad::sum, dyad::vector;
    const auto dot = [](const Three<Real>& u, const Three<Real>& v) {
      return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    };
    const auto on = [&](const ThreeByThree<Real>& t, const Three<Real>& u, const Three<Real>& v) {
      return dot(u, {dot(t[0], v), dot(t[1], v), dot(t[2], v)});
    };
    const dyad::Vector<Three<Real>> tangent{{{Dh[0], 1, 0}, {Dh[1], 0, 1}}};
    metric = matrix([&](int a, int b) { return on(slice.metric, tangent[a], tangent[b]); });
    inverse = dyad::inverse(metric);
    density = std::sqrt(dyad::determinant(metric));

    // The normal is what remains of d_R beside the tangents.
    const auto along =
        dyad::times(inverse, vector([&](int a) { return dot(slice.metric[0], tangent[a]); }));
    Three<Real> normal{1 - contract(along, Dh), -along[0], -along[1]};
    lapse = std::sqrt(on(slice.metric, normal, normal));
    for (Real& part : normal) part /= lapse;

    // The covariant derivative of one tangent along another, with its index down.
    const auto bend = matrix([&](int a, int b) {
      Three<Real> v;
      for (int k = 0; k < 3; ++k) {
        v[k] = on(slice.christoffel[k], tangent[a], tangent[b]) + slice.metric[k][0] * DDh[a][b];
      }
      return v;
    });
    christoffel = vector([&](int c) {
      return matrix([&](int a, int b) {
        return sum([&](int d) { return inverse[c][d] * dot(tangent[d], bend[a][b]); });
      });
    });
    twist = vector([&](int a) { return on(slice.K, normal, tangent[a]); });
    expansion = -sum([&](int a, int b) {
      return inverse[a][b] * (dot(normal, bend[a][b]) + on(slice.K, tangent[a], tangent[b]));
    });
  }
};

// Real functions on the sphere, one for each index of the last axis, with two derivatives.
template <std::floating_point Real>
class SphereFunctions {
  using Array = typename Collocation<Real>::Array;

 public:
  SphereFunctions(const Collocation<Real>& grid, const Array& coefficients)
      : values_(grid.values(0, coefficients)) {
    const Array gradient = grid.eth(0, coefficients);
    gradient_ = grid.values(1, gradient);
    eth_ = grid.values(2, grid.eth(1, gradient));
    ethbar_ = grid.values(0, grid.ethbar(1, gradient));
  }

  [[nodiscard]] Real value(int point, int k = 0) const { return values_(0, point, k); }
  [[nodiscard]] dyad::Vector<Real> gradient(int point, int k = 0) const {
    return {gradient_(0, point, k), gradient_(1, point, k)};
  }
  [[nodiscard]] dyad::Matrix<Real> hessian(int point, int k = 0) const {
    return dyad::gradient<Real>({eth_(0, point, k), eth_(1, point, k)}, ethbar_(0, point, k));
  }

 private:
  Array values_, gradient_, eth_, ethbar_;
};

}  // namespace scriplus::detail::horizon
