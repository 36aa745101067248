// All harmonics of spin weight 0, 1 and 2 in one direction, far quicker than `harmonic` gives them.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <utility>
#include <vector>

#include "scriplus/spectral/sphere.hpp"

namespace scriplus::detail::initial_data {

class PointHarmonics {
 public:
  using BySpin = std::array<std::complex<double>, 3>;

  explicit PointHarmonics(const Sphere<double>& sphere) : modes_(sphere.modes()) {
    for (int m = 0; m <= sphere.mmax(); ++m) {
      for (int spin = 0; spin < 3; ++spin) columns_.push_back(column(sphere, m, spin));
    }
  }

  // Z^s_lm, in the order of the sphere's modes.
  [[nodiscard]] std::vector<BySpin> operator()(double theta, double phi) const {
    std::vector<BySpin> Z(modes_);
    const double z = std::cos(theta), sine = std::sin(theta / 2), cosine = std::cos(theta / 2);
    const std::complex<double> step = std::polar(1.0, phi);
    std::complex<double> turn = 1;  // exp(i m phi)
    for (const Column& column : columns_) {
      if (column.m > 0 && column.spin == 0) turn *= step;
      const int sum = column.m + column.spin, difference = std::abs(column.m - column.spin);
      double along = column.along * power(sine, sum) * power(cosine, difference);
      double against = column.against * power(sine, difference) * power(cosine, sum);
      double along_before = 0, against_before = 0;
      for (const Step& s : column.steps) {
        const double w = s.norm * (along + against), x = s.norm * (along - against);
        Z[s.zonal - column.m][column.spin] = {w * turn.imag(), -x * turn.real()};
        Z[s.zonal + column.m][column.spin] = {w * turn.real(), x * turn.imag()};
        along_before = std::exchange(along, (s.z * z + s.one) * along - s.before * along_before);
        against_before =
            std::exchange(against, (s.z * z - s.one) * against - s.before * against_before);
      }
    }
    return Z;
  }

 private:
  // The recurrence of wigner_d from one l to the next, and the mode of that l with m = 0.
  struct Step {
    double z, one, before, norm;
    int zonal;
  };
  // d^l_m,-s and (-1)^m d^l_-m,-s for all l. The first of each is a constant times powers.
  struct Column {
    int m, spin;
    double along, against;
    std::vector<Step> steps{};
  };

  static double power(double x, int n) {
    double product = 1;
    for (; n > 0; n /= 2, x *= x) product *= n % 2 == 1 ? x : 1;
    return product;
  }

  static Column column(const Sphere<double>& sphere, int m, int spin) {
    const int lowest = std::max(m, spin);
    const auto constant = [&](int order) {  // on the equator, the powers are 2^-l
      const long double d = wigner_d(lowest, order, -spin, std::acos(0.0L))[lowest];
      return static_cast<double>(std::ldexp(d, lowest));
    };
    Column column{m, spin, constant(m), m % 2 == 0 ? constant(-m) : -constant(-m)};
    const auto coupling = [&](double l) {
      return std::sqrt((l * l - m * m) * (l * l - spin * spin));
    };
    for (int l = lowest; l <= sphere.lmax(); ++l) {
      const double next = coupling(l + 1), divisor = std::max(l, 1) * next;
      column.steps.push_back({.z = (2 * l + 1) * (l + 1) / next,
                              .one = (2 * l + 1) * m * spin / divisor,
                              .before = (l + 1) * coupling(l) / divisor,
                              .norm = static_cast<double>(polar_factor(l, m, 1, 0).w),
                              .zonal = sphere.index(l, 0)});
    }
    return column;
  }

  int modes_;
  std::vector<Column> columns_;
};

}  // namespace scriplus::detail::initial_data
