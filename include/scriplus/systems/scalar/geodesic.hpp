// Worldlines, and the bound geodesics of a Schwarzschild hole in Kerr-Schild coordinates.
#pragma once

#include <cmath>
#include <concepts>
#include <numbers>
#include <stdexcept>
#include <utility>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/algebra/sentence.hpp"

namespace scriplus::scalar {

// Where a particle is at one time T, and dT/dtau there.
struct Particle {
  double R = 0, theta = std::numbers::pi / 2, phi = 0;
  double u_T = 1;
};

template <class F>
concept Worldline = requires(const F& worldline, double T) {
  { worldline(T) } -> std::same_as<Particle>;
};

// The equatorial orbit R = p M / (1 + e cos chi), which is at periapsis and at phi = 0 when T = 0.
class Geodesic {
 public:
  explicit Geodesic(double p, double e = 0, double mass = 1) : p_(p), e_(e), mass_(mass) {
    const bool bound = e == 0 ? p > 3 : e > 0 && e < 1 && p > 6 + 2 * e;
    if (!detail::is_finite(p + e + mass) || !bound || !(mass > 0)) {
      throw std::invalid_argument(detail::sentence(
          "no bound orbit has p = ", p, ", e = ", e, " and mass ", mass,
          "; choose a positive mass, ", "and 0 < e < 1 with p > 6 + 2 e, or e = 0 with p > 3"));
    }
    time_ = cosine_series(&Geodesic::dt_dchi);
    angle_ = cosine_series(&Geodesic::dphi_dchi);
  }

  // The time from one periapsis to the next, or once around a circle.
  [[nodiscard]] double period() const { return 2 * pi * time_[0]; }
  [[nodiscard]] double periapsis() const { return p_ * mass_ / (1 + e_); }
  [[nodiscard]] double apoapsis() const { return p_ * mass_ / (1 - e_); }
  [[nodiscard]] double mass() const { return mass_; }
  // The mean of dphi/dT.
  [[nodiscard]] double angular_velocity() const { return angle_[0] / time_[0]; }
  // Per unit of the particle's mass.
  [[nodiscard]] double energy() const {
    return std::sqrt(((p_ - 2) * (p_ - 2) - 4 * e_ * e_) / (p_ * (p_ - 3 - e_ * e_)));
  }

  Particle operator()(double T) const {
    const double turns = std::floor(T / period());
    const double chi = anomaly(T - turns * period());
    const double R = radius(chi);
    const double dt_dtau = energy() / (1 - 2 * mass_ / R);
    return {.R = R,
            .phi = 2 * pi * turns * angle_[0] + integral(angle_, chi),
            .u_T = dt_dtau * dT_dchi(chi) / dt_dchi(chi)};
  }

 private:
  static constexpr double pi = std::numbers::pi;

  [[nodiscard]] double radius(double chi) const { return p_ * mass_ / (1 + e_ * std::cos(chi)); }
  // A circle has no periapsis, so there chi is phi. That holds at and inside R = 6 M too.
  [[nodiscard]] double dphi_dchi(double chi) const {
    return e_ == 0 ? 1 : std::sqrt(p_ / (p_ - 6 - 2 * e_ * std::cos(chi)));
  }
  // Of Schwarzschild's time t, by dphi/dt = (1 - 2 M / R) L / (E R^2).
  [[nodiscard]] double dt_dchi(double chi) const {
    const double R = radius(chi), L = p_ * mass_ / std::sqrt(p_ - 3 - e_ * e_);
    return dphi_dchi(chi) * energy() * R * R / (L * (1 - 2 * mass_ / R));
  }
  // T is t + 2 M log(R - 2 M), up to a constant.
  [[nodiscard]] double time(double chi) const {
    return integral(time_, chi) +
           2 * mass_ * std::log((radius(chi) - 2 * mass_) / (radius(0) - 2 * mass_));
  }
  [[nodiscard]] double dT_dchi(double chi) const {
    const double R = radius(chi), dR_dchi = R * R * e_ * std::sin(chi) / (p_ * mass_);
    return dt_dchi(chi) + 2 * mass_ * dR_dchi / (R - 2 * mass_);
  }

  // The chi of a time in the first period, by Newton's method within a bracket.
  [[nodiscard]] double anomaly(double T) const {
    double low = 0, high = 2 * pi, chi = T / time_[0];
    for (int k = 0; k < 100 && e_ != 0; ++k) {
      const double excess = time(chi) - T, change = excess / dT_dchi(chi);
      if (std::abs(change) < 1e-10) return chi - change;
      (excess > 0 ? high : low) = chi;
      chi = chi - change > low && chi - change < high ? chi - change : (low + high) / 2;
    }
    return chi;
  }

  // With as many terms as round-off lets count.
  [[nodiscard]] std::vector<double> cosine_series(double (Geodesic::*rate)(double) const) const {
    for (int count = 8; count <= 2048; count *= 2) {
      std::vector<double> series(count);
      for (int j = 0; j < 2 * count; ++j) {
        const double chi = pi * (j + 0.5) / (2 * count), value = (this->*rate)(chi);
        for (int n = 0; n < count; ++n) series[n] += value * std::cos(n * chi) / count;
      }
      series[0] /= 2;
      while (series.size() > 1 && std::abs(series.back()) < 1e-13 * series[0]) series.pop_back();
      if (std::ssize(series) < count - 1) return series;
    }
    throw std::invalid_argument(
        "the orbit is too near to a plunge or an escape; choose a larger p or a smaller e");
  }
  // Of such a series, from 0 to chi.
  static double integral(const std::vector<double>& series, double chi) {
    const double cosine = std::cos(chi);
    double sum = series[0] * chi, before = 0, sine = std::sin(chi);
    for (int n = 1; n < std::ssize(series); ++n) {
      sum += series[n] * sine / n;
      before = std::exchange(sine, 2 * cosine * sine - before);
    }
    return sum;
  }

  double p_, e_, mass_;
  std::vector<double> time_, angle_;  // the series of dt/dchi and dphi/dchi
};

}  // namespace scriplus::scalar
