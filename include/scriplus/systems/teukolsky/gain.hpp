// The energy that a packet gains from the hole, by the fluxes of Teukolsky and Press.
//
// An ingoing wave is hard to measure in f, where it falls off like R^(2s - 1). But at each
// frequency and in each spheroidal harmonic, what came in is what left through the horizon and
// scri. That gives the amplification factors, and the packet's own spectrum weights them.
#pragma once

#include "scriplus/systems/teukolsky/packet.hpp"

namespace scriplus {
namespace teukolsky {

// The multipoles of f on the horizon and of R f at scri, at equal intervals from t = 0.
struct Scattered {
  double interval = 1;
  std::vector<Multipoles<double>> horizon{}, scri{};
};

struct Gain {
  double value = 0;  // the energy that comes back over that sent in, less 1
  double error = 0;  // from where the series ends, and not from the grid
};

inline double horizon_radius(double a) { return detail::scattering::horizon_radius(a); }

}  // namespace teukolsky

namespace detail::scattering {

// The flux into the horizon over that through scri, for equal sizes of f there and of R f at scri.
inline double flux_ratio(int s, double a, int m, double omega, double A) {
  const double area = 2 * horizon_radius(a), k = omega - m * a / area, kappa = surface_gravity(a);
  double ratio = area * k / omega;
  for (int j = 1; j <= -s; ++j) {
    ratio *= std::pow(4 * area * omega, 2) * (k * k + j * j * kappa * kappa);
  }
  return ratio / starobinsky_squared(s, a, m, omega, A);
}

// The Fourier transform of each l of one m, from the first `count` samples. The last fifth of them
// fade out, so that the end does not leak into other frequencies.
inline std::vector<std::complex<double>> transform(const std::vector<Multipoles<double>>& series,
                                                   int count, int m, double phase_step) {
  std::vector<std::complex<double>> result(series.front().lmax() + 1);
  for (int n = 0; n < count; ++n) {
    const double fading = std::max(0.0, 5.0 * n / count - 4) * std::numbers::pi / 2;
    const std::complex<double> factor = std::polar(std::pow(std::cos(fading), 2), phase_step * n);
    for (int l = std::abs(m); l < std::ssize(result); ++l) result[l] += factor * series[n](l, m);
  }
  return result;
}

inline double gain(int s, double a, const teukolsky::Packet& packet,
                   const teukolsky::Scattered& series, int count) {
  const int m = packet.m, lowest = std::max(-s, std::abs(m));
  // The spectrum has no detail that is finer than one over the duration.
  const int nodes = 32 + static_cast<int>(reach / packet.width * count * series.interval);
  double gained = 0, sent = 0;
  for (int node = 0; node < nodes; ++node) {
    const double y = reach * ((2.0 * node + 1) / nodes - 1);
    const double omega = packet.frequency + y / packet.width;
    const double energy = omega * omega * std::exp(-y * y);
    const auto horizon = transform(series.horizon, count, m, omega * series.interval);
    const auto scri = transform(series.scri, count, m, omega * series.interval);
    sent += energy;
    for (int l = lowest; l < std::ssize(scri); ++l) {
      const kerr::Spheroidal S = kerr::spheroidal(s, l, m, a * omega);
      const double share = std::norm(S.mixing(packet.l));
      if (share < 1e-8) continue;  // what is measured there may be noise
      const auto squared_part = [&](const std::vector<std::complex<double>>& f) {
        std::complex<double> sum = 0;
        for (int k = lowest; k < std::ssize(f); ++k) sum += S.mixing(k) * f[k];
        return std::norm(sum);
      };
      const double absorbed =
          flux_ratio(s, a, m, omega, S.separation.real()) * squared_part(horizon);
      gained -= energy * share * absorbed / (absorbed + squared_part(scri));
    }
  }
  return gained / sent;
}

}  // namespace detail::scattering

namespace teukolsky {

// Throws std::invalid_argument if the series is too short or too sparse to tell.
inline Gain gain(int s, double a, const Packet& packet, const Scattered& series) {
  using namespace detail::scattering;
  validate(packet);
  const auto count = static_cast<int>(series.scri.size());
  if (series.horizon.size() != series.scri.size() || !(series.interval > 0)) {
    throw std::invalid_argument(
        "give the horizon and scri the same times, a positive interval apart");
  }
  // It must be back before the shorter series, which gives the error, begins to fade.
  const double shortest = std::ceil(1.5 * (advanced_time(packet.radius) + 3 * packet.width));
  if ((count - 1) * series.interval < shortest) {
    throw std::invalid_argument(
        detail::sentence("it needs the waves until t = ", shortest, " at least"));
  }
  const double longest = std::numbers::pi / (std::abs(packet.frequency) + reach / packet.width);
  if (series.interval > longest) {
    throw std::invalid_argument(detail::sentence("it needs samples at most ", longest, " apart"));
  }
  const double value = detail::scattering::gain(s, a, packet, series, count);
  if (!detail::is_finite(value)) throw std::invalid_argument("it needs the packet's own harmonic");
  return {value, std::abs(value - detail::scattering::gain(s, a, packet, series, 5 * count / 6))};
}

}  // namespace teukolsky
}  // namespace scriplus
