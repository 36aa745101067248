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
#pragma GCC unroll 3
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

// A pack of real functions on the sphere, with two derivatives. On a sector they are scalars, which
// is part 0, or change sign with the orientation, which is part 1.
template <std::floating_point Real>
class SphereFunctions {
  using V = Pack<Real>;

 public:
  SphereFunctions(const Sphere<Real>& sphere, int part)
      : sphere_(sphere),
        part_(part),
        modes_(2 * sphere.modes(), V(Real(0))),
        waves_(planes * sphere.waves() * sphere.rings(), V(Real(0))),
        points_(planes * sphere.points(), V(Real(0))) {
    for (const int mode : sphere.modes_held(part)) {
      const int l = sphere.degree(mode);
      const long double eth = raising(0, l);
      ladders_.push_back({1, static_cast<Real>(eth), static_cast<Real>(eth * raising(1, l)),
                          static_cast<Real>(eth * lowering(1, l))});
    }
  }

  // `coefficient` gives those of each harmonic that the sphere holds in this part.
  void set(const std::invocable<int> auto& coefficient) {
    constexpr int spins[] = {0, 1, 2, 0};
    constexpr char parts[] = {0, 1, 0, 1, 0, 1, 0, 1};
    const std::ptrdiff_t waves = sphere_.waves(), rows = sphere_.modes();
    for (int field = 0; field < 4; ++field) {
      for (int row = 0; row < std::ssize(ladders_); ++row) {
        modes_[part_ * rows + row] = ladders_[row][field] * coefficient(row);
      }
      sphere_.to_waves(spins[field], modes_.data(), &modes_[rows], &waves_[waves * 2 * field],
                       planes * waves);
    }
    for (std::ptrdiff_t ring = 0; ring < sphere_.rings(); ++ring) {
      sphere_.to_points(&waves_[ring * planes * waves], planes,
                        &points_[ring * planes * sphere_.longitudes()], parts);
    }
  }

  [[nodiscard]] V value(int point) const { return field(point, 0)[0]; }
  [[nodiscard]] dyad::Vector<V> gradient(int point) const { return field(point, 1); }
  [[nodiscard]] dyad::Matrix<V> hessian(int point) const {
    const auto [plus, cross] = field(point, 2);
    const V laplacian = field(point, 3)[0], half(Real(0.5));
    return {{{half * (laplacian + plus), half * cross}, {half * cross, half * (laplacian - plus)}}};
  }

 private:
  // Both parts of f, eth f, eth eth f and ethbar eth f.
  static constexpr std::ptrdiff_t planes = 8;

  // Part 1 is transformed as i f.
  [[nodiscard]] dyad::Vector<V> field(int point, std::ptrdiff_t k) const {
    const V* at = &points_[point * planes + 2 * k];
    return part_ == 0 ? dyad::Vector<V>{at[0], at[1]} : dyad::Vector<V>{at[1], -at[0]};
  }

  const Sphere<Real>& sphere_;
  int part_;
  std::vector<std::array<Real, 4>> ladders_;
  AlignedVector<V> modes_, waves_, points_;
};

}  // namespace scriplus::detail::horizon
