// A weak ingoing gravitational wave on flat space, in transverse traceless gauge, for any l: what
// Teukolsky (Phys. Rev. D 26, 745) found for l = 2. docs/centre.md has the derivation.
#pragma once

#include <numbers>

#include "scriplus/systems/einstein/collapse/shells.hpp"

namespace scriplus::detail::shells {

class TeukolskyWave {
 public:
  // In widths of advanced time. Beyond it the wave is below round-off.
  static constexpr double reach = 7;

  // What the wave adds to the slice at one radius, in the notation of docs/initial-data.md. Each is
  // the coefficient of the wave's harmonic, of the spin weight that suits it.
  struct OnSlice {
    double size, shear, b, p, P, gap, nu, X;
  };

  // The slices are T = sqrt(hyperboloid^2 + R^2).
  TeukolskyWave(const einstein::WaveShell& shell, double hyperboloid)
      : shell_(shell), hyperboloid_(hyperboloid), order_(shell.l + 2) {
    const int l = shell.l;
    const bool is_even = shell.parity == einstein::Parity::even;
    // x^i x^j h_ij if it is even, and x^i h_ij if odd, is a multipole of the scalar wave equation.
    Series scalar(order_ + 2);
    long double c = (is_even ? root(0) : 1) * root(2) / peak();
    for (int k = 0; k <= l; ++k) {
      scalar[l - k + (is_even ? 0 : 1)] = c;
      c *= -(l + k + 1.0L) * (l - k) / (2 * (k + 1));
    }
    // The rest follows because h has no trace and no divergence.
    radial_ = is_even ? scalar : Series(scalar.size());
    mixed_ = is_even ? sum(1 / root(0), euler(radial_, 3), 0, radial_) : scalar;
    shear_ = sum(1 / root(2), euler(mixed_, 3), -root(0) / root(2) / 2, radial_);
  }

  [[nodiscard]] const einstein::WaveShell& shell() const { return shell_; }

  // The radius on the slice that lies this many widths from the middle of the shell.
  [[nodiscard]] double radius_at(double widths) const {
    const double v = std::max(advanced(shell_.radius) + widths * shell_.width, hyperboloid_);
    return (v - hyperboloid_) * (v + hyperboloid_) / (2 * v);
  }

  // That of a weak wave: the integral of the squared news over 16 pi.
  [[nodiscard]] double mass() const {
    long double integral = std::sqrt(std::numbers::pi_v<long double> / 2);
    for (int k = 1; k <= order_ + 1; ++k) integral *= 2 * k - 1;
    const long double scale = shell_.amplitude / peak();
    return static_cast<double>(scale * scale * shell_.width * integral / 16 / std::numbers::pi);
  }

  [[nodiscard]] OnSlice operator()(double R) const {
    const long double y = (advanced(R) - advanced(shell_.radius)) / shell_.width;
    if (std::abs(y) > reach) return {};
    const Series F = derivatives(y, order_ + 2);
    const auto at = [&](const Series& series, int rates = 0) {
      long double total = 0;
      for (int d = 0; d <= order_ + 1; ++d) {
        total += series[d] * F[d + rates] * std::pow(R / shell_.width, d - order_ - 1);
      }
      return static_cast<double>(shell_.amplitude * total / std::pow(shell_.width, rates));
    };
    const double A = at(radial_), b = at(mixed_);
    const auto gradient =
        static_cast<double>(shell_.parity == einstein::Parity::even ? root(0) : 0);

    // The spheres' expansions along d_T and along the unit radial vector, which the slice's normal
    // is boosted from. The wave changes that boost too.
    const double in_time = -at(radial_, 1) / 2;
    const double in_space = (gradient * b - at(euler(radial_, 2)) / 2) / R;
    const double sinh = R / hyperboloid_, cosh = std::hypot(1, sinh);
    const double boost = -A / 2 * sinh * cosh;
    const double P = cosh * (in_time + 2 * boost / R) + sinh * in_space;
    const double H = sinh * (in_time + 2 * boost / R) + cosh * in_space;
    const double stretching = at(euler(shear_, 0)) - static_cast<double>(root(2)) * b;
    return {.size = -A / 2,
            .shear = at(shear_),
            .b = b,
            .p = R * at(mixed_, 1) / 2 + gradient * boost,
            .P = P,
            .gap = R * R * (P - H),
            .nu = A / 2 * cosh * cosh,
            .X = (cosh * at(shear_, 1) + sinh * stretching / R) / 2};
  }

 private:
  // Entry d is the coefficient of F^(d)(v) R^(d - l - 3), in units of the width.
  using Series = std::vector<long double>;

  [[nodiscard]] double advanced(double R) const { return std::hypot(hyperboloid_, R) + R; }
  [[nodiscard]] long double root(int less) const {
    return std::sqrt(shell_.l * (shell_.l + 1.0L) - less);
  }

  // Of exp(-y^2), by the recurrence of Hermite's polynomials.
  static Series derivatives(long double y, int highest) {
    Series F{std::exp(-y * y), -2 * y * std::exp(-y * y)};
    for (int d = 1; d < highest; ++d) F.push_back(-2 * (y * F[d] + d * F[d - 1]));
    return F;
  }
  // The largest magnitude of the derivative that is the strain. It is the one nearest to y = 0.
  [[nodiscard]] long double peak() const {
    long double y = order_ % 2 * std::numbers::pi_v<long double> / 2 / std::sqrt(2 * order_ + 1.0L);
    for (int k = 0; k < 8; ++k) {
      const Series F = derivatives(y, order_ + 2);
      y -= F[order_ + 1] / F[order_ + 2];
    }
    return std::abs(derivatives(y, order_)[order_]);
  }

  // R d_R + n, at constant T.
  [[nodiscard]] Series euler(const Series& f, int n) const {
    Series result(f.size());
    for (int d = 0; d <= order_; ++d) {
      result[d] += (d - order_ - 1 + n) * f[d];
      result[d + 1] += f[d];
    }
    return result;
  }
  static Series sum(long double a, Series f, long double b, const Series& g) {
    for (std::size_t d = 0; d < f.size(); ++d) f[d] = a * f[d] + b * g[d];
    return f;
  }

  einstein::WaveShell shell_;
  double hyperboloid_;
  int order_;
  Series radial_, mixed_, shear_;  // h_RR, h_RA and the trace-free part of h_AB
};

}  // namespace scriplus::detail::shells
