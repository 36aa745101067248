#include "scriplus/spectral/sphere.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <random>
#include <stdexcept>

namespace sphere_tests {
namespace {

using scriplus::lanes;
using scriplus::Pack;
using scriplus::detail::Sphere;

template <class Real>
using Packs = scriplus::detail::AlignedVector<Pack<Real>>;

template <class Real>
Packs<Real> poisoned(int count) {
  return Packs<Real>(count, Pack<Real>(std::numeric_limits<Real>::quiet_NaN()));
}

template <class Real>
Real last_lane(Pack<Real> pack) {
  std::array<Real, lanes<Real>> all{};
  scriplus::detail::store(all.data(), pack);
  return all.back();
}

// Transforms fields of every spin and a real scalar together, as the planes of one buffer.
template <class Real>
void check_transforms(int lmax, bool axisymmetric, bool pointwise) {
  CAPTURE(lmax);
  CAPTURE(axisymmetric);
  const Sphere<Real> sphere(lmax, axisymmetric);
  const int modes = sphere.modes();
  const int planes = 19;
  const int stride = planes * sphere.waves() + 3;
  const Real tolerance = 40 * (lmax + 1) * std::numeric_limits<Real>::epsilon();
  const auto spin_of = [](int plane) { return plane == 18 ? 0 : plane / 2 - 4; };
  const auto exists = [&](int k) {
    return sphere.degree(k % modes) >= std::abs(spin_of(k / modes));
  };

  std::mt19937 random(lmax);
  std::uniform_real_distribution<Real> uniform(-1, 1);
  auto given = poisoned<Real>(planes * modes);
  for (int k = 0; k < planes * modes; ++k) {
    if (exists(k)) given[k] = Pack<Real>(uniform(random));
  }
  auto waves = poisoned<Real>(sphere.rings() * stride);
  for (int p = 0; p < planes; p += 2) {
    sphere.to_waves(spin_of(p), &given[p * modes], p == 18 ? nullptr : &given[(p + 1) * modes],
                    &waves[p * sphere.waves()], stride);
  }

  auto back = poisoned<Real>(sphere.rings() * stride);
  int wrong = 0;
  for (int ring = 0; ring < sphere.rings(); ++ring) {
    auto points = poisoned<Real>(planes * sphere.longitudes());
    sphere.to_points(&waves[ring * stride], planes, points.data());
    sphere.from_points(points.data(), planes, &back[ring * stride]);
    for (int j = 0; pointwise && j < sphere.longitudes(); ++j) {
      for (int p = 0; p < planes; p += 2) {
        const auto pair = [&](const Packs<Real>& f, int k, int next) {
          return std::complex<Real>(last_lane<Real>(f[k]),
                                    p == 18 ? 0 : last_lane<Real>(f[k + next]));
        };
        std::complex<Real> error = pair(points, j * planes + p, 1);
        for (int mode = 0; mode < modes; ++mode) {
          if (!exists(p * modes + mode)) continue;
          error -= pair(given, p * modes + mode, modes) *
                   scriplus::harmonic(spin_of(p), sphere.degree(mode), sphere.order(mode),
                                      sphere.theta(ring), sphere.phi(j));
        }
        if (!(std::abs(error) < tolerance)) ++wrong;
      }
    }
  }
  CHECK(wrong == 0);

  auto found = poisoned<Real>(planes * modes);
  for (int p = 0; p < planes; p += 2) {
    sphere.from_waves(spin_of(p), &back[p * sphere.waves()], stride, &found[p * modes],
                      p == 18 ? nullptr : &found[(p + 1) * modes]);
  }
  for (int k = 0; k < planes * modes; ++k) {
    const Real value = last_lane<Real>(found[k]);
    if (!(exists(k) ? std::abs(value - last_lane<Real>(given[k])) < tolerance : value == 0))
      ++wrong;
  }
  CHECK(wrong == 0);
}

}  // namespace

TEST_CASE_TEMPLATE("the transforms sum the harmonics, and invert each other", Real, float, double,
                   long double) {
  for (const int lmax : {0, 1, 2, 3, 4, 5}) check_transforms<Real>(lmax, false, true);
  for (const int lmax : {0, 1, 6, 7}) check_transforms<Real>(lmax, true, true);
  check_transforms<Real>(22, false, false);
  check_transforms<Real>(128, true, false);
}

TEST_CASE("the weights integrate over the sphere, and the modes are numbered once") {
  for (const bool axisymmetric : {false, true}) {
    const Sphere<double> sphere(7, axisymmetric);
    double integral = 0;
    for (int ring = 0; ring < sphere.rings(); ++ring) {
      integral +=
          sphere.longitudes() * sphere.weight(ring) * std::pow(std::cos(sphere.theta(ring)), 20);
    }
    CHECK(std::abs(integral - 4 * std::numbers::pi / 21) < 1e-14);
    CHECK(sphere.modes() == (axisymmetric ? 8 : 64));
    for (int mode = 0; mode < sphere.modes(); ++mode) {
      CHECK(std::abs(sphere.order(mode)) <= std::min(sphere.degree(mode), sphere.mmax()));
      CHECK(sphere.index(sphere.degree(mode), sphere.order(mode)) == mode);
    }
  }
  CHECK(Sphere<double>(0, false).points() == 1);
}

TEST_CASE("the sphere refuses what it cannot transform") {
  CHECK_THROWS_AS(Sphere<double>(-1, false), std::invalid_argument);
  CHECK_THROWS_AS(Sphere<double>(129, true), std::invalid_argument);
  const Sphere<double> sphere(0, true);
  auto f = poisoned<double>(4);
  CHECK_THROWS_AS(sphere.to_waves(5, f.data(), &f[1], &f[2], 2), std::invalid_argument);
  CHECK_THROWS_AS(sphere.to_waves(1, f.data(), nullptr, &f[2], 2), std::invalid_argument);
}

}  // namespace sphere_tests
