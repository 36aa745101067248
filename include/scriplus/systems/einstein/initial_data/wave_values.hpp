// Between the harmonics in which a constraint solver holds its slice, and the points at which
// SphereConstraints sees it. A prime is R d/dR.
#pragma once

#include <complex>

#include "scriplus/grid/slab.hpp"
#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/initial_data/sphere_constraints.hpp"

namespace scriplus::detail::initial_data {

// Values on the grid, with their angular derivatives.
template <std::floating_point Real>
class Graded {
  using Array = typename Collocation<Real>::Array;

 public:
  Graded(const Collocation<Real>& grid, int spin, const Array& f)
      : value_(grid.values(spin, f)),
        eth_(grid.values(spin + 1, grid.eth(spin, f))),
        ethbar_(grid.values(spin - 1, grid.ethbar(spin, f))) {}

  [[nodiscard]] std::complex<Real> operator()(int point, int i) const {
    return at(value_, point, i);
  }
  // D_a of it.
  [[nodiscard]] std::complex<Real> along(int a, int point, int i) const {
    return dyad::derivative(a, at(eth_, point, i), at(ethbar_, point, i));
  }
  // Of a covector.
  [[nodiscard]] dyad::Matrix<Real> gradient(int point, int i) const {
    return dyad::gradient(at(eth_, point, i), at(ethbar_, point, i));
  }

  static std::complex<Real> at(const Array& f, int point, int i) {
    return {f(0, point, i), f(1, point, i)};
  }

 private:
  Array value_, eth_, ethbar_;
};

// The same of a scalar, with its prime.
template <std::floating_point Real>
class GradedScalar {
  using Array = typename Collocation<Real>::Array;

 public:
  GradedScalar(const Collocation<Real>& grid, const Array& f, const Array& prime)
      : value_(grid.values(0, f)),
        prime_(grid.values(0, prime)),
        eth_(grid.values(1, grid.eth(0, f))) {}

  [[nodiscard]] typename KerrSphere<Real>::Scalar operator()(int point, int i) const {
    return {value_(0, point, i), prime_(0, point, i), {eth_(0, point, i), eth_(1, point, i)}};
  }

 private:
  Array value_, prime_, eth_;
};

// What the metric of the spheres gains: `size` times that of the unit sphere, and the trace-free
// `shear`. No sweep changes it.
template <std::floating_point Real>
class SphereShapes {
  using Array = typename Collocation<Real>::Array;

 public:
  SphereShapes(const Collocation<Real>& grid, const Array& size, const Array& shear,
               const std::invocable<const Array&> auto& prime)
      : SphereShapes(grid, size, prime(size), shear, prime(shear)) {}
  // On any number of radii.
  SphereShapes(const Collocation<Real>& grid, const Array& size, const Array& size_prime,
               const Array& shear, const Array& shear_prime)
      : size_(grid, size, size_prime),
        shear_(grid, 2, shear),
        shear_prime_(grid.values(2, shear_prime)),
        bending_(size) {
    for (int mode = 0; mode < grid.modes(); ++mode) {
      const int l = grid.sphere().degree(mode);
      const auto div_div = static_cast<Real>(lowering(2, l) * lowering(1, l));
      for (std::size_t i = 0; i < size.shape()[2]; ++i) {
        bending_(0, mode, i) *= static_cast<Real>(l * (l + 1) + 2);
        bending_(0, mode, i) += div_div * shear(0, mode, i);
      }
    }
    bending_ = grid.values(0, bending_);
  }

  void fill(Wave<Real>& wave, int point, int i) const {
    const auto size = size_(point, i);
    wave.bending = bending_(0, point, i);
    wave.h = dyad::symmetric(shear_(point, i), size.value);
    wave.h_prime = dyad::symmetric(Graded<Real>::at(shear_prime_, point, i), size.prime);
    wave.Dh =
        dyad::vector([&](int a) { return dyad::symmetric(shear_.along(a, point, i), size.D[a]); });
  }

 private:
  GradedScalar<Real> size_;
  Graded<Real> shear_;
  Array shear_prime_, bending_;
};

// The parts of a wave that the sweeps change, from their coefficients.
template <std::floating_point Real>
class SweptParts {
  using Array = typename Collocation<Real>::Array;

 public:
  SweptParts(const Collocation<Real>& grid, const Array& nu, const Array& b, const Array& p,
             const Array& p_prime, const Array& X)
      : nu_(grid.values(0, nu)),
        p_prime_(grid.values(1, p_prime)),
        grad_nu_(grid, 1, grid.eth(0, nu)),
        b_(grid, 1, b),
        p_(grid, 1, p),
        X_(grid, 2, X) {}

  void fill(Wave<Real>& wave, int point, int i) const {
    using dyad::components;
    wave.nu = nu_(0, point, i);
    wave.Dnu = components(grad_nu_(point, i)), wave.DDnu = grad_nu_.gradient(point, i);
    wave.b = components(b_(point, i)), wave.Db = b_.gradient(point, i);
    wave.p = components(p_(point, i)), wave.Dp = p_.gradient(point, i);
    wave.p_prime = components(Graded<Real>::at(p_prime_, point, i));
    wave.X = dyad::symmetric(X_(point, i));
    wave.DX = dyad::vector([&](int a) { return dyad::symmetric(X_.along(a, point, i)); });
  }

 private:
  Array nu_, p_prime_;
  Graded<Real> grad_nu_, b_, p_, X_;
};

// The three equations, as coefficients.
template <std::floating_point Real>
struct Residuals {
  typename Collocation<Real>::Array area, hamiltonian, momentum;
  Real pointwise = 0;  // the largest value of the second, with what lies beyond lmax

  // `constraints` gives the SphereConstraints at a point, and at one radius or a pack from it on.
  Residuals(const Collocation<Real>& grid, const std::invocable<int, int> auto& constraints)
      : Residuals(grid, Slab<Real>(grid.radial()), constraints) {}
  // It is asked for the radii of the slab alone.
  Residuals(const Collocation<Real>& grid, const Slab<Real>& slab,
            const std::invocable<int, int> auto& constraints)
      : area(slab.zeros(1, grid.points())),
        hamiltonian(area),
        momentum(slab.zeros(2, grid.points())) {
    constexpr int width = decltype(constraints(0, 0))::width;
    auto pressure = area;
    for (int point = 0; point < grid.points(); ++point) {
      for (int i = 0; i < slab.columns(); i += width) {
        const auto here = constraints(point, slab.own().begin + i);
        const auto put = [&](auto& array, int plane, const auto& value) {
          const auto parts = std::bit_cast<std::array<Real, width>>(value);
          std::copy_n(parts.begin(), std::min(width, slab.columns() - i), &array(plane, point, i));
        };
        put(area, 0, here.area()), put(hamiltonian, 0, here.hamiltonian());
        put(pressure, 0, here.pressure());
        const auto flux = here.momentum();
        put(momentum, 0, flux[0]), put(momentum, 1, flux[1]);
      }
    }
    for (const Real value : hamiltonian.storage()) pointwise = std::max(pointwise, std::abs(value));
    area = grid.coefficients(0, area), hamiltonian = grid.coefficients(0, hamiltonian);
    momentum = grid.coefficients(1, momentum);
    const auto force = grid.eth(0, grid.coefficients(0, pressure));
    for (std::size_t k = 0; k < force.size(); ++k) momentum.data()[k] -= force.data()[k];
    for (auto* part : {&area, &hamiltonian, &momentum}) *part = slab.whole(*part);
    pointwise = slab.largest(pointwise);
  }

  [[nodiscard]] Real largest() const {
    Real size = 0;
    for (const auto* part : {&area, &hamiltonian, &momentum}) {
      for (const Real value : part->storage()) {
        if (!is_finite(value)) return std::numeric_limits<Real>::max();
        size = std::max(size, std::abs(value));
      }
    }
    return size;
  }
};

// The unknowns of a solver as one vector, which leaves them zero; and back.
template <class Array, std::size_t count>
auto take_unknowns(const std::array<Array*, count>& unknowns) {
  std::vector<typename Array::value_type> all;
  for (Array* unknown : unknowns) {
    all.insert(all.end(), unknown->storage().begin(), unknown->storage().end());
    std::ranges::fill(unknown->storage(), 0);
  }
  return all;
}
template <class Array, std::size_t count>
void put_unknowns(const std::vector<typename Array::value_type>& all,
                  const std::array<Array*, count>& unknowns) {
  const auto* next = all.data();
  for (Array* unknown : unknowns) {
    std::copy_n(next, unknown->size(), unknown->data());
    next += unknown->size();
  }
}

}  // namespace scriplus::detail::initial_data
