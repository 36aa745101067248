// The angular momentum of a surface, from the three rotations that shear it least; see
// docs/horizons.md. Each is the gradient of a potential, turned by a right angle.
#pragma once

#include <numbers>
#include <numeric>

#include "scriplus/systems/einstein/horizon/surface_point.hpp"

namespace scriplus::detail::horizon {

template <std::floating_point Real>
class Rotations {
  using Vector = std::vector<Real>;
  using Matrix = std::vector<Vector>;

 public:
  // The potentials hold the harmonics from l = 1 to this, or to lmax in axisymmetry.
  static constexpr int highest_degree = 12;

  Rotations(const Collocation<Real>& grid, const std::vector<SurfacePoint<Real>>& surface)
      : axisymmetric_(grid.sphere().mmax() == 0),
        size_((axisymmetric_
                   ? grid.modes()
                   : std::min(grid.modes(), (highest_degree + 1) * (highest_degree + 1))) -
              1),
        shear_(size_, Vector(padded<Real>(size_))),
        variance_(shear_),
        momentum_(size_) {
    if (size_ > 0) integrate(grid, surface);
  }

  // Its size is free of coordinates. Its direction is that of the potential's coordinate dipole.
  [[nodiscard]] Three<Real> angular_momentum() const {
    if (size_ == 0) return {};
    Real square = 0;
    Three<Real> axis{};
    for (const Vector& potential : least_sheared()) {
      const Real J = dot(momentum_, potential);
      square += J * J;
      // The harmonics with m = -1, 0 and 1 are -y, z and -x.
      const Three<Real> dipole = axisymmetric_
                                     ? Three<Real>{0, 0, potential[0]}
                                     : Three<Real>{-potential[2], -potential[0], potential[1]};
      for (int i = 0; i < 3; ++i) axis[i] += J * dipole[i];
    }
    // On Kerr the potential of d_phi has the variance area^3 / (48 pi^2).
    const Real size = std::sqrt(square * area_ / 48) * area_ / std::numbers::pi_v<Real>;
    const Real length = std::hypot(axis[0], axis[1], axis[2]);
    for (Real& part : axis) part = length > 0 ? size * (part / length) : 0;
    return axis;
  }

 private:
  static Real dot(const Vector& u, const Vector& v) {
    return std::inner_product(u.begin(), u.end(), v.begin(), Real(0));
  }
  static Vector times(const Matrix& m, const Vector& v) {
    Vector product;
    for (const Vector& row : m) product.push_back(dot(v, row));
    return product;
  }

  void integrate(const Collocation<Real>& grid, const std::vector<SurfacePoint<Real>>& surface) {
    typename Collocation<Real>::Array identity(
        {1, static_cast<std::size_t>(grid.modes()), static_cast<std::size_t>(size_)}, Real(0));
    for (int k = 0; k < size_; ++k) identity(0, k + 1, k) = 1;
    const SphereFunctions<Real> basis(grid, identity);

    Vector plus(padded<Real>(size_)), cross = plus, value = plus, integral(size_);
    for (int point = 0; point < grid.points(); ++point) {
      const SurfacePoint<Real>& here = surface[point];
      const Real solid_angle = grid.sphere().weight(point / grid.sphere().longitudes());
      const Real element = solid_angle * here.density;
      const Real length = std::sqrt(here.metric[0][0]);
      const dyad::Vector<Real> u{1 / length, 0};  // u and v are orthonormal
      const dyad::Vector<Real> v{-here.metric[0][1] / (length * here.density),
                                 length / here.density};
      for (int k = 0; k < size_; ++k) {
        const dyad::Vector<Real> D = basis.gradient(point, k);
        const dyad::Matrix<Real> DD = basis.hessian(point, k);
        const auto hessian = dyad::matrix([&](int a, int b) {
          return DD[a][b] - dyad::sum([&](int c) { return here.christoffel[c][a][b] * D[c]; });
        });
        const auto on = [&](const auto& x, const auto& y) {
          return dyad::contract(x, dyad::times(hessian, y));
        };
        plus[k] = on(u, u) - on(v, v), cross[k] = 2 * on(u, v), value[k] = basis.value(point, k);
        integral[k] += element * value[k];
        momentum_[k] += solid_angle * (here.twist[0] * D[1] - here.twist[1] * D[0]) /
                        (8 * std::numbers::pi_v<Real>);
      }
      for (int k = 0; k < size_; ++k) {
        const auto add = [&](Vector& row, const Vector& x) {
          add_scaled(row.data(), element * x[k], x.data(), row.data(), k + 1);
        };
        add(shear_[k], plus), add(shear_[k], cross), add(variance_[k], value);
      }
      area_ += element;
    }
    for (int k = 0; k < size_; ++k) {
      for (int j = 0; j <= k; ++j) {
        variance_[j][k] = variance_[k][j] -= integral[k] * integral[j] / area_;
      }
    }
  }

  // Cholesky's factor of the shear, shifted since an exact rotation has none.
  [[nodiscard]] Matrix factor() const {
    Matrix lower = shear_;
    const Real shift = 16 / (area_ * area_);  // 1 / 240 of the next eigenvalue on a round sphere
    for (int k = 0; k < size_; ++k) {
      for (int j = 0; j <= k; ++j) {
        Real rest = shear_[k][j] + shift * variance_[k][j];
        for (int i = 0; i < j; ++i) rest -= lower[k][i] * lower[j][i];
        lower[k][j] = j == k ? std::sqrt(rest) : rest / lower[j][j];
      }
    }
    return lower;
  }

  // Uncorrelated potentials of unit variance, by inverse iteration from the dipoles.
  [[nodiscard]] Matrix least_sheared() const {
    constexpr int iterations = 32;
    const Matrix lower = factor();
    Matrix potentials(axisymmetric_ ? 1 : 3, Vector(size_));
    Matrix weighted = potentials;  // the variance times each
    for (std::size_t n = 0; n < weighted.size(); ++n) weighted[n][n] = 1;
    for (int iteration = 0; iteration < iterations; ++iteration) {
      for (std::size_t n = 0; n < potentials.size(); ++n) {
        Vector& x = potentials[n] = weighted[n];
        for (int k = 0; k < size_; ++k) {
          for (int j = 0; j < k; ++j) x[k] -= lower[k][j] * x[j];
          x[k] /= lower[k][k];
        }
        for (int k = size_ - 1; k >= 0; --k) {
          x[k] /= lower[k][k];
          for (int j = 0; j < k; ++j) x[j] -= lower[k][j] * x[k];
        }
        for (std::size_t earlier = 0; earlier < n; ++earlier) {
          const Real overlap = dot(weighted[earlier], x);
          for (int k = 0; k < size_; ++k) x[k] -= overlap * potentials[earlier][k];
        }
        weighted[n] = times(variance_, x);
        const Real norm = std::sqrt(dot(weighted[n], x));
        for (int k = 0; k < size_; ++k) x[k] /= norm, weighted[n][k] /= norm;
      }
    }
    return potentials;
  }

  bool axisymmetric_;
  int size_;
  // Quadratic forms in the potential, with padded rows. Of the first, the lower triangle counts.
  Matrix shear_, variance_;
  Vector momentum_;  // a linear form
  Real area_ = 0;
};

}  // namespace scriplus::detail::horizon
