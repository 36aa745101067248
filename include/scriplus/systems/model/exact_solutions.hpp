// Exact solutions of the model on flat space, as profiles for data and for comparison. U and V are
// the retarded and the advanced time.
#pragma once

#include <algorithm>
#include <numbers>
#include <utility>

#include "scriplus/grid/chart.hpp"
#include "scriplus/spectral/polynomials.hpp"

namespace scriplus::model {

// F(U) = amplitude exp(-((U - centre) / width)^2).
struct Pulse {
  long double amplitude = 1, centre = 5, width = 1;

  [[nodiscard]] Dual derivative(int order, const Dual& U) const {
    const Dual y = (U - centre) / width;
    Dual before = 0;
    Dual current = amplitude * exp(-y * y);
    for (int k = 0; k < order; ++k) {  // Hermite's recurrence
      before = std::exchange(current, -2 * (y * current + k * before / width) / width);
    }
    return current;
  }

  // The integral of F'^2 up to U.
  [[nodiscard]] Dual energy(const Dual& U) const {
    const long double y = (U.value - centre) / width;
    const long double spread = std::sqrt(std::numbers::pi_v<long double> / 8);
    const long double integral =
        spread * std::erfc(-std::numbers::sqrt2_v<long double> * y) - y * std::exp(-2 * y * y);
    const long double slope = derivative(1, U).value;
    return U.composed(amplitude * amplitude / width * integral, slope * slope);
  }
};

// Solves box g = 0 for R > 0. At scri R g is Y_lm times the l-th derivative of the pulse.
struct OutgoingWave {
  int l = 0, m = 0;
  Pulse pulse{};

  Dual operator()(const Event& event) const { return radial(event) * event.Y(l, m); }

  [[nodiscard]] Dual radial(const Event& event) const {
    Dual sum;
    Dual factor = 1 / event.R;  // (l + j)! / (j! (l - j)! 2^j R^(j + 1))
    for (int j = 0; j <= l; ++j) {
      sum += factor * pulse.derivative(l - j, event.retarded);
      factor = factor * ((l + j + 1) * (l - j)) / (2 * (j + 1) * event.R);
    }
    return sum;
  }
};

// Solves box b = (d_T g)^2 for g = F(U) / R and R > 0: R b = -1/2 int^U F'(y)^2 log(V - y) dy. At
// scri that is B + eta log R, with eta = -energy(U) / 2 and B = eta log 2.
struct BadWave {
  Pulse pulse{};

  Dual operator()(const Event& event) const {
    static const detail::Quadrature rule = detail::gauss_jacobi(64);
    const long double reach = 5 * pulse.width;  // beyond it F'^2 is below round-off
    const long double from = pulse.centre - reach;
    const long double half = (std::clamp(event.retarded.value - from, 0.0L, 2 * reach)) / 2;
    // It is -1/2 (energy(U) log(V - U) + int^U F'^2 log((V - y) / (V - U)) dy), whose
    // integrand vanishes at y = U. So the moving limit adds nothing to the derivatives.
    Dual sum = pulse.energy(event.retarded) * log(2 * event.R);
    for (std::size_t k = 0; k < rule.nodes.size() && half > 0; ++k) {
      const long double y = from + half * (1 + rule.nodes[k]);
      const long double slope = pulse.derivative(1, y).value;
      sum += half * rule.weights[k] * slope * slope * log(1 + (event.retarded - y) / (2 * event.R));
    }
    return -sum / (2 * event.R);
  }
};

// The three ugly equations, which agree at leading order only.
enum class UglyForm {
  time,     // box u = (2 p / R) d_T u
  null,     // box_p u = 0
  rescaled  // box u = (p / R^2) psib(R u)
};

// The real part of R^s (V - i width)^-(s + p + 1) (U - i width)^(k - s), times the harmonic of any
// spin. It solves an ugly equation for R > 0, and has no logarithm. With p = 0 the form `time` is
// the good equation, and a scalar is then smooth at the origin too.
struct RationalWave {
  int l = 0, m = 0, spin = 0;
  long double p = 0;
  UglyForm form = UglyForm::time;
  long double amplitude = 1, width = 3;

  ComplexDual operator()(const Event& event) const { return radial(event) * event.Z(spin, l, m); }

  [[nodiscard]] Dual radial(const Event& event) const {
    // psi psib u + ((p + 1) psib u + k psi u) / R + (L + c) u / R^2 = 0 has u ~ R^s at the origin.
    const long double k = form == UglyForm::time ? p - 1 : form == UglyForm::null ? 0 : -1;
    const long double c = form == UglyForm::rescaled ? -p : 0;
    const long double L = l * (l + 1) - spin * spin;
    const long double s = (k - p + std::sqrt((p - k) * (p - k) + 4 * (L + c))) / 2;

    const Dual U = event.retarded / width;
    const Dual V = event.advanced / width;
    const Dual size_of_V = sqrt(1 + V * V);
    const Dual modulus = pow(2 * event.R / (width * size_of_V), s) * pow(size_of_V, -p - 1) *
                         pow(1 + U * U, (k - s) / 2);
    const auto argument = [](const Dual& y) {
      return atan(y) - std::numbers::pi_v<long double> / 2;
    };
    const Dual phase = (k - s) * argument(U) - (s + p + 1) * argument(V);
    return amplitude * modulus * cos(phase);
  }
};

}  // namespace scriplus::model
