// The angular momentum of a surface, from the three rotations that shear it least; see
// docs/horizons.md. Each is the gradient of a potential, turned by a right angle.
#pragma once

#include <numbers>
#include <numeric>
#include <utility>

#include "scriplus/systems/einstein/horizon/surface_point.hpp"

namespace scriplus::detail::horizon {

// On a sector, the potentials are those of the rotations that its symmetry keeps. The others have
// no angular momentum.
template <std::floating_point Real>
class Rotations {
  using V = Pack<Real>;
  using Vector = std::vector<Real>;  // padded with zeros
  using Matrix = std::vector<Vector>;

 public:
  // The potentials hold the harmonics from l = 1 to this, or to lmax in axisymmetry.
  static constexpr int highest_degree = 12;

  Rotations(const Sphere<Real>& sphere, const std::vector<Real>& solid_angles,
            const std::vector<SurfacePoint<Real>>& surface) {
    for (const int mode : sphere.modes_held(1)) {
      const int l = sphere.degree(mode);
      if (l == 0) first_row_ = 1;
      if (l == 1) dipoles_.push_back(sphere.order(mode));
      if (l > 0 && (l <= highest_degree || sphere.mmax() == 0)) ++size_;
    }
    if (!dipoles_.empty()) integrate(sphere, solid_angles, surface);
  }

  // Its size is free of coordinates. Its direction is that of the potential's coordinate dipole.
  // The potentials come from inverse iteration, which starts from the dipoles.
  [[nodiscard]] Three<Real> angular_momentum() const {
    constexpr int most_iterations = 32;
    if (dipoles_.empty()) return {};
    const Matrix lower = factor();
    // They are uncorrelated and of unit variance. The second are the variance times the first.
    Matrix potentials(dipoles_.size(), zeros()), weighted = potentials;
    for (std::size_t n = 0; n < weighted.size(); ++n) weighted[n][n] = 1;
    Three<Real> J{};
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      for (std::size_t n = 0; n < potentials.size(); ++n) {
        Vector& x = potentials[n] = solved(lower, weighted[n]);
        for (std::size_t earlier = 0; earlier < n; ++earlier) {
          add(x, -dot(weighted[earlier], x, size_), potentials[earlier], size_);
        }
        for (int k = 0; k < size_; ++k) weighted[n][k] = dot(variance_[k], x, size_);
        const Real scale = 1 / std::sqrt(dot(weighted[n], x, size_));
        for (int k = 0; k < size_; ++k) x[k] *= scale, weighted[n][k] *= scale;
      }
      const Three<Real> before = std::exchange(J, momentum_of(potentials));
      const Real change = std::hypot(J[0] - before[0], J[1] - before[1], J[2] - before[2]);
      if (change < 4 * std::numeric_limits<Real>::epsilon() * std::hypot(J[0], J[1], J[2])) break;
    }
    return J;
  }

 private:
  [[nodiscard]] Vector zeros() const { return Vector(padded<Real>(size_)); }
  // Both take the packs that hold the first `count` entries.
  static Real dot(const Vector& u, const Vector& v, int count) {
    V sum(Real(0));
    for (int k = 0; k < count; k += lanes<Real>) sum = multiply_add(load(&u[k]), load(&v[k]), sum);
    std::array<Real, lanes<Real>> parts{};
    detail::store(parts.data(), sum);
    return std::reduce(parts.begin(), parts.end());
  }
  static void add(Vector& sum, Real factor, const Vector& term, int count) {
    add_scaled(sum.data(), factor, term.data(), sum.data(), count);
  }

  // The sums of products over so many samples. Each pack of potentials has all its samples in turn.
  [[nodiscard]] Matrix products(const Vector& samples, std::ptrdiff_t count) const {
    Matrix found(padded<Real>(size_), zeros());
    for (int k = 0; k < size_; k += lanes<Real>) {
      for (int j = 0; j <= k; j += lanes<Real>) {
        std::array<V, lanes<Real>> sums;
        sums.fill(V(Real(0)));
        const Real *row = &samples[k * count], *column = &samples[j * count];
        for (std::ptrdiff_t at = 0; at < count * lanes<Real>; at += lanes<Real>) {
          const V term = load(column + at);
#pragma GCC unroll 16
          for (int n = 0; n < lanes<Real>; ++n) {
            sums[n] = multiply_add(V(row[at + n]), term, sums[n]);
          }
        }
        for (int n = 0; n < lanes<Real>; ++n) detail::store(&found[k + n][j], sums[n]);
      }
    }
    return found;
  }

  void integrate(const Sphere<Real>& sphere, const std::vector<Real>& solid_angles,
                 const std::vector<SurfacePoint<Real>>& surface) {
    const std::ptrdiff_t points = sphere.points();
    // The root of each element of area is a factor of the samples there.
    struct Frame {
      Real root;
      dyad::Vector<Real> u, v;  // orthonormal
    };
    std::vector<Frame> frames;
    for (int point = 0; const SurfacePoint<Real>& here : surface) {
      const Real element = solid_angles[point++] * here.density;
      const Real length = std::sqrt(here.metric[0][0]);
      frames.push_back({std::sqrt(element),
                        {1 / length, 0},
                        {-here.metric[0][1] / (length * here.density), length / here.density}});
      area_ += element;
    }

    SphereFunctions<Real> basis(sphere, 1);
    Vector values(points * padded<Real>(size_)), shears(2 * values.size()), integral = zeros();
    momentum_ = zeros();
    for (int k = 0; k < size_; k += lanes<Real>) {
      basis.set([&](int row) {
        std::array<Real, lanes<Real>> unit{};
        const int n = row - first_row_;
        if (n >= k && n < std::min(k + lanes<Real>, size_)) unit[n - k] = 1;
        return load(unit.data());
      });
      V total(Real(0)), momentum(Real(0));
      for (int point = 0; point < points; ++point) {
        const SurfacePoint<Real>& here = surface[point];
        const auto& [root, u, v] = frames[point];
        const dyad::Vector<V> D = basis.gradient(point);
        const dyad::Matrix<V> DD = basis.hessian(point);
        const auto hessian = dyad::matrix([&](int a, int b) {
          return DD[a][b] - dyad::sum([&](int c) { return here.christoffel[c][a][b] * D[c]; });
        });
        const auto on = [&](const auto& x, const auto& y) {
          return dyad::contract(x, dyad::times(hessian, y));
        };
        const std::ptrdiff_t at = k * points + std::ptrdiff_t{point} * lanes<Real>;
        detail::store(&values[at], root * basis.value(point));
        detail::store(&shears[2 * at], root * (on(u, u) - on(v, v)));
        detail::store(&shears[2 * at + lanes<Real>], 2 * root * on(u, v));
        total += root * root * basis.value(point);
        momentum += solid_angles[point] * (here.twist[0] * D[1] - here.twist[1] * D[0]);
      }
      // Where the symmetry forbids a constant, each potential's mean is zero.
      if (first_row_ > 0) detail::store(&integral[k], total);
      detail::store(&momentum_[k], momentum / (8 * std::numbers::pi_v<Real>));
    }
    shear_ = products(shears, 2 * points), variance_ = products(values, points);
    for (int k = 0; k < size_; ++k) {
      for (int j = 0; j <= k; ++j) {
        variance_[j][k] = variance_[k][j] -= integral[k] * integral[j] / area_;
      }
    }
  }

  // Cholesky's factor of the shear, shifted since an exact rotation has none.
  [[nodiscard]] Matrix factor() const {
    Matrix lower(size_, zeros());
    const Real shift = 16 / (area_ * area_);  // 1 / 240 of the next eigenvalue on a round sphere
    for (int j = 0; j < size_; ++j) {
      for (int k = j; k < size_; ++k) {
        const Real rest = shear_[k][j] + shift * variance_[k][j] - dot(lower[k], lower[j], j);
        lower[k][j] = j == k ? std::sqrt(rest) : rest / lower[j][j];
      }
    }
    return lower;
  }
  [[nodiscard]] Vector solved(const Matrix& lower, const Vector& source) const {
    Vector y = zeros(), x = y;
    for (int k = 0; k < size_; ++k) y[k] = (source[k] - dot(lower[k], y, k)) / lower[k][k];
    for (int k = size_ - 1; k >= 0; --k) x[k] = y[k] / lower[k][k], add(y, -x[k], lower[k], k);
    return x;
  }

  [[nodiscard]] Three<Real> momentum_of(const Matrix& potentials) const {
    Real square = 0;
    Three<Real> axis{};
    for (const Vector& potential : potentials) {
      const Real J = dot(momentum_, potential, size_);
      square += J * J;
      // The harmonics with m = -1, 0 and 1 are -y, z and -x.
      for (int k = 0; const int m : dipoles_) {
        axis[m == 0 ? 2 : m < 0 ? 1 : 0] += (m == 0 ? J : -J) * potential[k++];
      }
    }
    // On Kerr the potential of d_phi has the variance area^3 / (48 pi^2).
    const Real size = std::sqrt(square * area_ / 48) * area_ / std::numbers::pi_v<Real>;
    const Real length = std::hypot(axis[0], axis[1], axis[2]);
    for (Real& part : axis) part = length > 0 ? size * (part / length) : 0;
    return axis;
  }

  int first_row_ = 0, size_ = 0;  // of the sphere's harmonics that the potentials hold
  std::vector<int> dipoles_;      // the m of the first of those
  // Quadratic forms in the potential. Of the first, the lower triangle counts.
  Matrix shear_, variance_;
  Vector momentum_;  // a linear form
  Real area_ = 0;
};

}  // namespace scriplus::detail::horizon
