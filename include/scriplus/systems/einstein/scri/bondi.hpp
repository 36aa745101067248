// Bondi's charges of a cut of scri, and their fluxes; see docs/waveforms.md.
#pragma once

#include <algorithm>
#include <array>

#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/scri/multipoles.hpp"

namespace scriplus {
namespace einstein {

// Vectors have Cartesian components, with z along the polar axis.
template <std::floating_point Real>
struct Charges {
  Real energy = 0;  // the Bondi mass
  std::array<Real, 3> momentum{};
  std::array<Real, 3> angular_momentum{};
};

// What leaves through scri, in unit time or in all.
template <std::floating_point Real>
struct Flux : Charges<Real> {
  explicit Flux(int lmax) : memory(-2, lmax) {}

  Multipoles<Real> memory;  // the part of the strain that the flux of energy leaves behind
};

}  // namespace einstein

namespace detail {

// The formulae, for fields on the library's own harmonics. h is the strain, of spin weight -2.
template <std::floating_point Real>
class Bondi {
 public:
  using Field = Modes<Real>;

  explicit Bondi(Collocation<Real> grid) : grid_(std::move(grid)) {}

  [[nodiscard]] einstein::Charges<Real> charges(const Field& h, const Field& news,
                                                const Field& psi1, const Field& psi2) const {
    const Field mass_aspect = sum(-1, psi2, -0.25, product(news, conjugate(h)));
    const Field spin_aspect = sum(1, psi1, 0.125, product(conjugate(h), eth(h)));
    einstein::Charges<Real> result = means(mass_aspect);
    for (int axis = 0; axis < 3; ++axis) {
      result.angular_momentum[axis] = along_rotation(spin_aspect, axis);
    }
    return result;
  }

  [[nodiscard]] einstein::Flux<Real> flux(const Field& h, const Field& news) const {
    using einstein::Multipoles;
    einstein::Flux<Real> result = of_power(product(news, conjugate(news)));
    result.angular_momentum = torque(Multipoles<Real>::of(h), Multipoles<Real>::of(news));
    return result;
  }

  // That of matter, from R^2 T_uu and R^2 T_uA.
  static einstein::Flux<Real> flux_of_matter(const Field& energy, const Field& drag) {
    einstein::Flux<Real> result = of_power(sum(16 * pi, energy, 0, energy));
    for (int axis = 0; axis < 3; ++axis) {
      result.angular_momentum[axis] = -4 * pi * along_rotation(drag, axis);
    }
    return result;
  }

  // The memory keeps the lmax of the total.
  static void add(Real weight, const einstein::Flux<Real>& part, einstein::Flux<Real>& total) {
    total.energy += weight * part.energy;
    for (int axis = 0; axis < 3; ++axis) {
      total.momentum[axis] += weight * part.momentum[axis];
      total.angular_momentum[axis] += weight * part.angular_momentum[axis];
    }
    for (int l = 2; l <= std::min(total.memory.lmax(), part.memory.lmax()); ++l) {
      for (int m = -l; m <= l; ++m) total.memory(l, m) += weight * part.memory(l, m);
    }
  }

  // Up to the grid's lmax, without aliasing.
  [[nodiscard]] Field product(const Field& f, const Field& g) const {
    Array values = on_points(f);
    const Array other = on_points(g);
    for (int point = 0; point < grid_.points(); ++point) {
      const auto z = std::complex(values(0, point, 0), values(1, point, 0)) *
                     std::complex(other(0, point, 0), other(1, point, 0));
      values(0, point, 0) = z.real(), values(1, point, 0) = z.imag();
    }
    Field result(f.spin() + g.spin(), f.lmax());
    const Array c = grid_.coefficients(result.spin(), values);
    for (int k = 0; k < grid_.modes(); ++k) {
      result(grid_.sphere().degree(k), grid_.sphere().order(k)) = {c(0, k, 0), c(1, k, 0)};
    }
    return result;
  }

  static Field conjugate(const Field& f) {
    return each(-f.spin(), f.lmax(), [&](int l, int m) { return std::conj(f(l, m)); });
  }
  static Field eth(const Field& f) {
    return each(f.spin() + 1, f.lmax(),
                [&](int l, int m) { return static_cast<Real>(raising(f.spin(), l)) * f(l, m); });
  }
  static Field sum(Real a, const Field& f, Real b, const Field& g) {
    return each(f.spin(), f.lmax(), [&](int l, int m) { return a * f(l, m) + b * g(l, m); });
  }

 private:
  using Array = typename Collocation<Real>::Array;
  static constexpr Real pi = std::numbers::pi_v<Real>;

  static Field each(int spin, int lmax, const auto& coefficient) {
    Field result(spin, lmax);
    for (int l = 0; l <= lmax; ++l) {
      for (int m = -l; m <= l; ++m) result(l, m) = coefficient(l, m);
    }
    return result;
  }

  [[nodiscard]] Array on_points(const Field& f) const {
    Array c(typename Array::shape_type{2, static_cast<std::size_t>(grid_.modes()), 1});
    for (int k = 0; k < grid_.modes(); ++k) {
      const std::complex<Real> z = f(grid_.sphere().degree(k), grid_.sphere().order(k));
      c(0, k, 0) = z.real(), c(1, k, 0) = z.imag();
    }
    return grid_.values(f.spin(), c);
  }

  // Of a scalar, its mean with a component of the normal.
  static std::complex<Real> dipole(const Field& f, int axis) {
    if (f.lmax() == 0) return {};
    return (axis == 2 ? f(1, 0) : -f(1, axis == 0 ? 1 : -1)) / std::sqrt(12 * pi);
  }

  static einstein::Charges<Real> means(const Field& aspect) {
    einstein::Charges<Real> result{.energy = aspect.mode(0, 0) / std::sqrt(4 * pi)};
    for (int axis = 0; axis < 3; ++axis) result.momentum[axis] = dipole(aspect, axis).real();
    return result;
  }

  // Of a covector, its mean along the rotation about an axis. Rotations are -i eth of the
  // components of the normal, and eth Y_1m = sqrt 2 Z^1_1m.
  static Real along_rotation(const Field& v, int axis) {
    return -std::numbers::sqrt2_v<Real> * dipole(v, axis).imag();
  }

  // All but the angular momentum, from 16 pi times the energy in unit time and solid angle.
  static einstein::Flux<Real> of_power(const Field& power) {
    einstein::Flux<Real> result(power.lmax());
    static_cast<einstein::Charges<Real>&>(result) = means(sum(0.25, power, 0, power));
    Field memory(-2, power.lmax());
    for (int l = 2; l <= power.lmax(); ++l) {
      const auto eth_eth = static_cast<Real>(raising(0, l) * raising(1, l));
      for (int m = -l; m <= l; ++m) memory(l, m) = power.mode(l, m) / eth_eth;
    }
    result.memory = einstein::Multipoles<Real>::of(memory);
    return result;
  }

  // Minus the integral of conj(news) times the Lie derivative of h along each rotation, over 16 pi.
  static std::array<Real, 3> torque(const einstein::Multipoles<Real>& h,
                                    const einstein::Multipoles<Real>& news) {
    std::complex<Real> raised, lowered, axial;
    for (int l = 2; l <= h.lmax(); ++l) {
      for (int m = -l; m <= l; ++m) {
        axial += static_cast<Real>(m) * std::conj(news(l, m)) * h(l, m);
        if (m == l) continue;
        const Real ladder = std::sqrt(static_cast<Real>((l - m) * (l + m + 1)));
        raised += ladder * std::conj(news(l, m + 1)) * h(l, m);
        lowered += ladder * std::conj(news(l, m)) * h(l, m + 1);
      }
    }
    return {(raised + lowered).imag() / (32 * pi), (lowered - raised).real() / (32 * pi),
            axial.imag() / (16 * pi)};
  }

  Collocation<Real> grid_;
};

}  // namespace detail
}  // namespace scriplus
