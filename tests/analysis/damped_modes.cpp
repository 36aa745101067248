#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <limits>
#include <random>
#include <scriplus/analysis/damped_modes.hpp>
#include <vector>

namespace damped_modes_tests {
namespace {

using namespace std::complex_literals;
using Complex = std::complex<double>;

struct Spectrum {
  Complex fundamental;
  Complex overtone;
};

constexpr Spectrum quadrupole{{0.3736716844, -0.0889623157}, {0.3467109969, -0.2739148753}};
constexpr Spectrum octupole{{0.5994432884, -0.0927030479}, {0.5826438030, -0.2812981134}};

struct Series {
  std::vector<double> times;
  std::vector<Complex> values;

  auto fit() const { return scriplus::fit_ringdown(times, values); }
};

Series sample(double spacing, double end, auto signal) {
  Series series;
  for (int i = 0; i * spacing <= end; ++i) {
    series.times.push_back(i * spacing);
    series.values.emplace_back(signal(i * spacing));
  }
  return series;
}

Complex mode(Complex frequency, double t) { return std::exp(-1i * frequency * t); }

/// A burst near t = 15 that rings down: unequal mirror modes, a louder overtone, a tail and memory.
Series burst(const Spectrum& spectrum, double spacing, double end, double noise,
             std::mt19937& random) {
  std::uniform_real_distribution<double> angle(0, 6.28);
  std::normal_distribution<double> gaussian;
  const auto phase = [&] { return std::polar(1.0, angle(random)); };
  const auto pair = [&](Complex frequency) {
    return [frequency, a = phase(), b = 0.6 * phase()](double u) {
      return a * mode(frequency, u) + b * mode(-std::conj(frequency), u);
    };
  };
  const auto fundamental = pair(spectrum.fundamental);
  const auto overtone = pair(spectrum.overtone);
  const Complex tail = 0.1 * phase();
  const Complex memory = 0.3 * phase();
  return sample(spacing, end, [&](double t) {
    const double u = t - 15;
    const Complex ringing = fundamental(u) + 2.0 * overtone(u) + tail * std::pow(1 + u / 20, -4);
    return (ringing + memory) / (1 + std::exp(-u)) +
           noise * Complex{gaussian(random), gaussian(random)};
  });
}

}  // namespace

TEST_CASE("the fundamental is found among overtone, tail and memory, at any sampling and length") {
  std::mt19937 random(1);
  for (const Spectrum& spectrum : {quadrupole, octupole}) {
    for (const double spacing : {0.1, 0.37, 0.5, 1.0}) {
      for (const double end : {100.0, 150.0, 500.0}) {
        INFO("spacing ", spacing, ", end ", end);
        const auto fit = burst(spectrum, spacing, end, 1e-12, random).fit();
        REQUIRE(fit);
        CHECK(std::abs(fit->frequency - spectrum.fundamental) <= fit->error);
        CHECK(fit->error < 1e-6);
        CHECK(fit->window_start > 10);
        CHECK(fit->window_end > fit->window_start);
        CHECK(fit->window_end <= end + 1e-9);
      }
    }
  }
}

TEST_CASE("the error estimate covers the true error in noise, and is not far above it") {
  std::mt19937 random(2);
  for (const double noise : {1e-9, 1e-7, 1e-5}) {
    INFO("noise ", noise);
    double errors = 0;
    double estimates = 0;
    for (int trial = 0; trial < 15; ++trial) {
      const auto fit = burst(quadrupole, 0.5, 150, noise, random).fit();
      REQUIRE(fit);
      CHECK(std::abs(fit->frequency - quadrupole.fundamental) <= fit->error);
      errors += std::abs(fit->frequency - quadrupole.fundamental);
      estimates += fit->error;
    }
    CHECK(estimates < 50 * errors);
  }
}

TEST_CASE("any lone mode is found, whatever the units and the sense of rotation") {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform;
  for (int trial = 0; trial < 20; ++trial) {
    const double unit = std::pow(10, 8 * uniform(random) - 4);
    const double amplitude = std::pow(10, 400 * uniform(random) - 200);
    const Complex frequency = Complex{0.3 + uniform(random), -0.02 - 0.1 * uniform(random)} / unit;
    const Complex rotating = trial % 2 == 0 ? frequency : -std::conj(frequency);
    const auto signal = [&](double t) { return amplitude * mode(rotating, t); };
    const auto fit = sample(0.5 * unit, 150 * unit, signal).fit();
    REQUIRE(fit);
    CHECK(std::abs(fit->frequency / frequency - 1.0) < 1e-10);
  }
}

TEST_CASE("a faint mode that outlives the dominant one is not taken for it") {
  const auto fit =
      sample(0.5, 500, [](double t) {
        return mode(quadrupole.fundamental, t).real() + 1e-5 * mode(0.9 - 0.001i, t).real();
      }).fit();
  REQUIRE(fit);
  CHECK(std::abs(fit->frequency - quadrupole.fundamental) < 1e-9);
}

TEST_CASE("there is no fit where nothing rings down") {
  std::mt19937 random(4);
  std::normal_distribution<double> gaussian;
  CHECK_FALSE(Series{}.fit());
  CHECK_FALSE(sample(0.5, 150, [](double) { return 0.0; }).fit());
  CHECK_FALSE(sample(0.5, 150, [](double) { return 2.5; }).fit());
  CHECK_FALSE(sample(0.5, 150, [](double t) { return std::pow(10 + t, -4); }).fit());
  CHECK_FALSE(sample(0.5, 150, [](double t) { return std::sin(0.4 * t); }).fit());
  CHECK_FALSE(sample(0.5, 150, [](double t) { return mode(0.4 + 0.02i, t); }).fit());
  for (int trial = 0; trial < 20; ++trial) {
    CHECK_FALSE(sample(0.5, 150, [&](double) { return gaussian(random); }).fit());
  }
}

TEST_CASE("a short or coarse series gives no fit, or a right one") {
  std::mt19937 random(5);
  CHECK_FALSE(burst(quadrupole, 0.5, 30, 0, random).fit());
  const auto is_honest = [](const Series& series, const Spectrum& spectrum) {
    const auto fit = series.fit();
    return !fit || std::abs(fit->frequency - spectrum.fundamental) <= fit->error;
  };
  for (const Spectrum& spectrum : {quadrupole, octupole}) {
    for (int end = 5; end < 100; end += 5) {
      INFO("end ", end);
      CHECK(is_honest(burst(spectrum, 0.5, end, 1e-12, random), spectrum));
    }
    for (int spacing = 2; spacing < 20; ++spacing) {
      INFO("spacing ", spacing);
      CHECK(is_honest(burst(spectrum, spacing, 1000, 1e-12, random), spectrum));
    }
  }
}

TEST_CASE("malformed series are refused") {
  Series series = sample(0.5, 150, [](double t) { return mode(quadrupole.fundamental, t); });
  SUBCASE("unequal steps") { series.times[40] += 0.1; }
  SUBCASE("a repeated time") { series.times[1] = 0; }
  SUBCASE("a NaN") { series.values[40] = std::numeric_limits<double>::quiet_NaN(); }
  SUBCASE("a missing value") { series.values.pop_back(); }
  CHECK_THROWS_AS(series.fit(), std::invalid_argument);
}

}  // namespace damped_modes_tests
