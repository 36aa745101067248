#include "scriplus/spectral/harmonics.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <stdexcept>

namespace harmonics_tests {
namespace {

using scriplus::harmonic;
using Complex = std::complex<long double>;
constexpr long double pi = std::numbers::pi_v<long double>;
constexpr long double theta = 0.9L;
constexpr long double phi = 2.3L;
constexpr Complex i(0, 1);

}  // namespace

TEST_CASE("the lowest harmonics have their closed forms") {
  const long double c = std::cos(theta);
  const long double s = std::sin(theta);
  const long double dipole = std::sqrt(3 / (4 * pi));
  CHECK(std::abs(harmonic(0, 0, 0, theta, phi) - 1 / std::sqrt(4 * pi)) < 1e-18);
  CHECK(std::abs(harmonic(0, 1, 0, theta, phi) - dipole * c) < 1e-18);
  CHECK(std::abs(harmonic(0, 1, 1, theta, phi) + dipole * s * std::cos(phi)) < 1e-18);
  CHECK(std::abs(harmonic(0, 1, -1, theta, phi) + dipole * s * std::sin(phi)) < 1e-18);
  CHECK(std::abs(harmonic(1, 1, 0, theta, phi) + std::sqrt(3 / (8 * pi)) * s) < 1e-18);
  CHECK(std::abs(harmonic(2, 2, 0, theta, phi) - std::sqrt(15 / (32 * pi)) * s * s) < 1e-18);
  CHECK(harmonic(2, 1, 1, theta, phi) == Complex());
}

TEST_CASE("eth and ethbar, by finite differences, move along the ladder") {
  const long double h = 1e-7L;
  for (int spin = -4; spin <= 4; ++spin) {
    for (int l = 0; l <= 6; ++l) {
      for (int m = -l; m <= l; ++m) {
        const auto Z = [&](long double a, long double b) {
          return harmonic(spin, l, m, theta + a, phi + b);
        };
        const Complex d1 = (Z(h, 0) - Z(-h, 0)) / (2 * h);
        const Complex d2 = (Z(0, h) - Z(0, -h)) / (2 * h * std::sin(theta)) +
                           i * (spin / std::tan(theta)) * Z(0, 0);
        CHECK(std::abs(d1 + i * d2 -
                       scriplus::detail::raising(spin, l) * harmonic(spin + 1, l, m, theta, phi)) <
              1e-10);
        CHECK(std::abs(d1 - i * d2 -
                       scriplus::detail::lowering(spin, l) * harmonic(spin - 1, l, m, theta, phi)) <
              1e-10);
      }
    }
  }
}

TEST_CASE("the addition theorem holds at the highest degree, also at the poles") {
  const int l = 128;
  for (const int spin : {0, 1, -2, 4}) {
    for (const long double angle : {0.0L, 1e-3L, 0.7L, pi / 2, 3.1L, pi}) {
      long double sum = 0;
      for (int m = -l; m <= l; ++m) sum += std::norm(harmonic(spin, l, m, angle, phi));
      CHECK(std::abs(sum * 4 * pi / (2 * l + 1) - 1) < 1e-14);
    }
  }
}

TEST_CASE("strain modes rebuild the conjugate field on the standard spin -2 harmonics") {
  const long double c = std::cos(theta);
  const long double s = std::sin(theta);
  const std::array<long double, 5> standard{
      // -2Y_2m at phi = 0, for m = -2 ... 2
      std::sqrt(5 / (64 * pi)) * (1 - c) * (1 - c), std::sqrt(5 / (16 * pi)) * s * (1 - c),
      std::sqrt(15 / (32 * pi)) * s * s, std::sqrt(5 / (16 * pi)) * s * (1 + c),
      std::sqrt(5 / (64 * pi)) * (1 + c) * (1 + c)};
  const std::array<Complex, 5> coefficient{{{1, 2}, {-3, 5}, {7, 11}, {13, -17}, {-19, 23}}};
  Complex f;
  Complex strain;
  for (int m = -2; m <= 2; ++m) {
    f += coefficient[2 + m] * harmonic(2, 2, m, theta, phi);
    strain += scriplus::strain_mode(m, coefficient[2 + std::abs(m)], coefficient[2 - std::abs(m)]) *
              standard[2 + m] * std::exp(i * (m * phi));
  }
  CHECK(std::abs(strain - std::conj(f)) < 1e-16);
}

TEST_CASE("harmonics that do not exist are refused") {
  CHECK_THROWS_AS(harmonic(0, 2, 3, 1.0, 1.0), std::invalid_argument);
  CHECK_THROWS_AS(harmonic(0, -1, 0, 1.0, 1.0), std::invalid_argument);
  CHECK_THROWS_AS(harmonic(0, 129, 0, 1.0, 1.0), std::invalid_argument);
}

}  // namespace harmonics_tests
