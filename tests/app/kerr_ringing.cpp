#include "scriplus/systems/einstein/scri/kerr_ringing.hpp"

#include <doctest/doctest.h>

#include <functional>

namespace test_kerr_ringing {

using namespace scriplus;
using namespace std::complex_literals;
using Complex = std::complex<double>;
using einstein::KerrRinging;

// Published values at a = 0.99, and those of the continued fraction for the rest.
constexpr Complex w220{0.8708926587, -0.0293904242}, w221{0.8706451641, -0.0881753833},
    mirror{-0.29210670, -0.08805228}, w440{1.7731362936, -0.0294746608};
constexpr double mass = 0.98;
constexpr Complex A{0.006, 0.008}, R{0.11, -0.003};

Complex wave(Complex omega, double t) { return std::exp(-1i * omega * t / mass); }

app::ModeSeries strain(int sense, double end, double every, Complex shift = 0) {
  const Complex w441 = kerr::quasinormal_mode({-2, 4, 4, 1}, 0.99).frequency,
                w540 = kerr::quasinormal_mode({-2, 5, 4, 0}, 0.99).frequency;
  app::ModeSeries h{"h", -2};
  for (int k = 0; k * every <= end; ++k) {
    const double t = h.times.emplace_back(k * every);
    h.modes[{2, 2 * sense}].push_back(A *
                                      (wave(w220 + shift, t) + 0.3 * wave(w221, t) +
                                       0.1 * wave(mirror, t) + 1e-2 * std::pow(1 + t / 10, -4)));
    h.modes[{4, 4 * sense}].push_back(A * A / mass *
                                      (R * wave(2.0 * w220, t) + 0.05 * wave(w220 + w221, t) -
                                       0.1 * wave(w440 + 1e-5, t) + 0.1i * wave(w441, t) +
                                       0.02 * wave(w540, t) + 0.01));
  }
  return h;
}

TEST_CASE("the fits find a frequency and a quadratic ratio among Kerr's other terms") {
  const app::ModeSeries h = strain(-1, 200, 0.5);
  const KerrRinging ringing(h, {mass, -0.99}, {.m = -2});
  const auto coupling = ringing.fit_coupling(h, 2, 4);
  REQUIRE(coupling);
  CHECK(std::abs(coupling->ratio / R - 1.0) < 3 * coupling->error);
  CHECK(coupling->error < 1e-4);
  CHECK(std::abs(coupling->spheroidal_ratio / coupling->ratio - 0.974) < 1e-3);
  CHECK_FALSE(ringing.fit_coupling(h, 2, 5));
  // The frequency is that of the series, and not the one that Kerr suggests.
  const auto fit = KerrRinging(strain(1, 120, 1, 1e-4), {mass, 0.99}, {}).fit_frequency();
  REQUIRE(fit);
  CHECK(std::abs(mass * fit->frequency - w220 - 1e-4) < 1e-7);
}

TEST_CASE("they give nothing for a series that is short, sparse, faint or silent") {
  const auto fits = [](const app::ModeSeries& h, double noise) {
    const KerrRinging ringing(h, {mass, 0.99}, {}, noise);
    return std::pair{ringing.fit_frequency().has_value(),
                     ringing.fit_coupling(h, 2, 4).has_value()};
  };
  CHECK(fits(strain(1, 0, 0.5), 0) == std::pair{false, false});
  CHECK(fits(strain(1, 15, 0.5), 0) == std::pair{false, false});
  CHECK(fits(strain(1, 30, 1), 1e-3) == std::pair{false, false});
  CHECK(fits(strain(1, 100, 6), 0) == std::pair{false, false});
  app::ModeSeries silent = strain(1, 30, 0.5);
  std::ranges::fill(silent.modes[{2, 2}], 0);
  CHECK(fits(silent, 0) == std::pair{false, false});
  CHECK_THROWS_AS(KerrRinging(silent, {1, 1.2}, {}), std::invalid_argument);
  CHECK_THROWS_AS((void)KerrRinging(silent, {}, {}).fit_coupling(silent, 4, 8),
                  std::invalid_argument);
}

TEST_CASE("the remnant has lost the angular momentum of a ringing mode") {
  const auto remnant = [](const std::function<void(app::Observations&)>& more) {
    app::TimeSeries series;
    for (int k = 0; k < 600; ++k) {
      app::Multipoles<double> h(-2, 2);
      h(2, 2) = 0.1 * wave(w220, 0.5 * k), h(2, -2) = std::conj(h(2, 2));
      app::Observations row;
      row.add("h", h), row.add("radiated_energy", 0.02), more(row);
      series.add(0.5 * k, row);
    }
    return einstein::remnant_of(series, 0.5);
  };
  // Each of the two modes carries m Re(omega) |h|^2 / 16 pi.
  const double lost = 4 * w220.real() * 0.01 / (-2 * w220.imag()) / (16 * std::numbers::pi);
  CHECK(std::abs(remnant([](auto&) {}).spin * mass * mass - (0.5 - lost)) < 1e-5 * lost);
  CHECK(remnant([](auto& row) {
          row.add("radiated_angular_momentum", std::array{0.0, 0.0, 0.5});
        }).spin == 0);
  const auto by_horizon = remnant([](auto& row) {
    row.add("horizon_mass", 0.5), row.add("horizon_angular_momentum", std::array{0.0, 0.0, -0.1});
  });
  CHECK(by_horizon.spin == -0.4);
}

}  // namespace test_kerr_ringing
