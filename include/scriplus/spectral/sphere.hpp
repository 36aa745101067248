// The grid on the sphere, and its factorised transform: coefficients <-> waves <-> points.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/simd/pack.hpp"
#include "scriplus/spectral/fourier.hpp"
#include "scriplus/spectral/harmonics.hpp"
#include "scriplus/spectral/legendre.hpp"
#include "scriplus/spectral/polynomials.hpp"
#include "scriplus/spectral/sector.hpp"

namespace scriplus::detail {

// It has enough rings and longitudes to project a product of two fields exactly.
inline Sector whole_sphere(int lmax, bool axisymmetric) {
  return {.symmetry = {.period = axisymmetric ? 0 : 1},
          .rings = 3 * lmax / 2 + 1,
          .longitudes = axisymmetric ? 1 : 3 * lmax + 1};
}

// Gauss-Legendre rings, from north to south, times uniform longitudes. A field is
// sum (E + i B) Z^s_lm = f1 + i f2. The transforms allocate nothing and may run in several threads.
// Input and output must not overlap.
template <std::floating_point Real>
class Sphere {
 public:
  using V = Pack<Real>;

  Sphere(int lmax, bool axisymmetric)
      : Sphere(lmax, axisymmetric, whole_sphere(checked(lmax), axisymmetric)) {}

  // With a symmetry, the points are those of one sector, and the modes are the rows of an array
  // that holds only what the symmetry allows. Their harmonics are then given by `modes_held`, and
  // the points have no weights.
  [[gnu::cold]] Sphere(int lmax, bool axisymmetric, const Sector& sector)
      : lmax_(lmax), mmax_(axisymmetric ? 0 : lmax), sector_(sector) {
    const Symmetry& symmetry = sector.symmetry;
    place_rings();
    if (symmetry == whole_sphere(lmax, axisymmetric).symmetry) {
      legendre_.emplace(lmax_, mmax_, theta_, weights_);
    } else {
      folded_legendre_.emplace(lmax_, mmax_, sector, theta_, weights_);
    }
    modes_ = legendre_ ? index(lmax_, mmax_) + 1 : folded_legendre_->rows();
    waves_ = legendre_ ? 2 * mmax_ + 1 : folded_legendre_->waves();
    for (int part = 0; part < 2; ++part) {
      for (int mode = 0; legendre_ && mode < modes_; ++mode) held_[part].push_back(mode);
      if (legendre_) continue;
      for (const auto [l, m] : folded_legendre_->harmonics(part))
        held_[part].push_back(index(l, m));
    }
    if (sector.folds_rings()) {
      phi_ = folded_fourier_.emplace(mmax_, sector).psi();
    } else {
      fourier_.emplace(sector.highest_wave(mmax_), sector.longitudes, sector.shifted);
      const long double shift = sector.shifted && symmetry.period > 0 ? 0.5L : 0;
      for (int j = 0; j < sector.longitudes; ++j) phi_.push_back((j + shift) * spacing());
    }
    for (long double& angle : phi_) angle /= std::max(symmetry.period, 1);
  }

  [[nodiscard]] int lmax() const { return lmax_; }
  [[nodiscard]] int mmax() const { return mmax_; }
  [[nodiscard]] int modes() const { return modes_; }
  [[nodiscard]] int rings() const { return static_cast<int>(theta_.size()); }
  [[nodiscard]] int longitudes() const { return static_cast<int>(phi_.size()); }
  [[nodiscard]] int points() const { return rings() * longitudes(); }
  [[nodiscard]] int waves() const { return waves_; }
  [[nodiscard]] const Sector& sector() const { return sector_; }
  // The transform in theta, if there is a symmetry.
  [[nodiscard]] const SectorLegendre<Real>* of_sector() const {
    return folded_legendre_ ? &*folded_legendre_ : nullptr;
  }

  // The modes of the whole sphere ascend in l, and in m within each l. It must have the one given.
  [[nodiscard]] int index(int l, int m) const { return mmax_ == 0 ? l : l * (l + 1) + m; }
  [[nodiscard]] int degree(int mode) const {
    return mmax_ == 0 ? mode : static_cast<int>(std::sqrt(mode + 0.5));
  }
  [[nodiscard]] int order(int mode) const { return mode - index(degree(mode), 0); }
  // Those that the first rows of E (part 0) or of B (part 1) hold. Any further rows are zero.
  [[nodiscard]] const std::vector<int>& modes_held(int part) const { return held_[part]; }

  [[nodiscard]] Real theta(int ring) const { return static_cast<Real>(theta_[ring]); }
  [[nodiscard]] Real phi(int j) const { return static_cast<Real>(phi_[j]); }
  // Of one point of the ring.
  [[nodiscard]] Real weight(int ring) const {
    return static_cast<Real>(weights_[ring] * spacing());
  }

  // Ring r gets f1's Fourier coefficients at waves[r * ring_stride + k], and f2's right after them.
  // A real scalar has B == nullptr and no f2. Coefficients with l < |spin| are not read.
  void to_waves(int spin, const V* E, const V* B, V* waves, std::ptrdiff_t ring_stride) const {
    check_spin(spin, B);
    if (!legendre_) {
      folded_legendre_->to_waves(spin, B == nullptr ? 1 : 2, reinterpret_cast<const Real*>(E),
                                 lanes<Real>, waves, ring_stride);
    } else if (B == nullptr) {
      legendre_->template to_waves<false>(spin, E, B, waves, ring_stride);
    } else {
      legendre_->template to_waves<true>(spin, E, B, waves, ring_stride);
    }
  }

  // The projection that inverts to_waves. Coefficients with l < |spin| become zero.
  void from_waves(int spin, const V* waves, std::ptrdiff_t ring_stride, V* E, V* B) const {
    check_spin(spin, B);
    if (!legendre_) {
      folded_legendre_->from_waves(spin, B == nullptr ? 1 : 2, waves, ring_stride, E);
    } else if (B == nullptr) {
      legendre_->template from_waves<false>(spin, waves, ring_stride, E, B);
    } else {
      legendre_->template from_waves<true>(spin, waves, ring_stride, E, B);
    }
  }

  // On one ring, from waves[plane * waves() + k] to points[j * planes + plane], and back. A sector
  // must be told of each plane whether it is an f1, 0, or an f2, 1.
  void to_points(const V* waves, int planes, V* points, const char* parts = nullptr) const {
    fourier_ ? fourier_->to_points(waves, planes, points)
             : folded_fourier_->to_points(waves, planes, parts, points);
  }
  void from_points(const V* points, int planes, V* waves, const char* parts = nullptr) const {
    fourier_ ? fourier_->from_points(points, planes, waves)
             : folded_fourier_->from_points(points, planes, parts, waves);
  }

 private:
  static int checked(int lmax) {
    if (lmax < 0 || lmax > max_degree) {
      throw std::invalid_argument("lmax is " + std::to_string(lmax) + "; choose it from 0 to " +
                                  std::to_string(max_degree));
    }
    return lmax;
  }

  static void check_spin(int spin, const V* B) {
    if (spin < -max_spin || spin > max_spin) {
      throw std::invalid_argument("the sphere transforms only spin weights from -4 to 4");
    }
    if (spin != 0 && B == nullptr) {
      throw std::invalid_argument("a field with spin is complex; pass both of its planes");
    }
  }

  // The northern rings stand for the southern ones too, if a motion takes them there.
  void place_rings() {
    const Quadrature rule = gauss_jacobi(sector_.rings);
    const bool halved = sector_.symmetry.has(in_equator);
    for (int ring = 0; ring < (halved ? (sector_.rings + 1) / 2 : sector_.rings); ++ring) {
      theta_.push_back(std::acos(-rule.nodes[ring]));
      weights_.push_back(rule.weights[ring]);
      if (halved && 2 * ring + 1 != sector_.rings) weights_.back() += rule.weights[ring];
    }
  }

  [[nodiscard]] long double spacing() const {
    return 2 * std::numbers::pi_v<long double> / sector_.longitudes;
  }

  int lmax_, mmax_, modes_ = 0, waves_ = 0;
  Sector sector_;
  std::vector<long double> theta_, weights_, phi_;
  std::array<std::vector<int>, 2> held_;
  std::optional<Legendre<Real>> legendre_;
  std::optional<SectorLegendre<Real>> folded_legendre_;
  std::optional<Fourier<Real>> fourier_;
  std::optional<FoldedFourier<Real>> folded_fourier_;
};

}  // namespace scriplus::detail
