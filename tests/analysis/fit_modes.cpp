#include "scriplus/analysis/fit_modes.hpp"
#include "larger.hpp"

#include <doctest/doctest.h>

#include <functional>
#include <random>

namespace fit_modes_tests {
namespace {

using namespace scriplus;
using Complex = std::complex<double>;

constexpr Complex slow{0.37, -0.089}, fast{0.81, -0.094}, brief{0.35, -0.27};
constexpr Complex a_slow{1.5, -0.5}, a_mirror{0.2, 0.7}, a_fast{-0.03, 0.04};

Complex wave(Complex amplitude, Complex frequency, double t) {
  return amplitude * std::exp(Complex(0, -1) * frequency * (t - 10));
}

// Three terms and an offset, at uneven times.
struct Signal {
  std::vector<double> times;
  std::vector<Complex> values;

  explicit Signal(const std::function<Complex(double)>& extra = [](double) { return 0; }) {
    for (int k = 0; k <= 240; ++k) {
      const double t = times.emplace_back(0.4 * k + 0.1 * std::sin(k));
      values.push_back(wave(a_slow, slow, t) + wave(a_mirror, -std::conj(slow), t) +
                       wave(a_fast, fast, t) + 0.01 + extra(t));
    }
  }
  ModeFit fit(const ModeModel& model) const { return fit_modes(times, values, model); }
};

ModeModel model(bool free) {
  const double guess = free ? 1.04 : 1;
  return {.modes = {{.frequency = guess * slow, .free = free, .mirrored = true},
                    {.frequency = fast / guess, .free = free}},
          .start = 20,
          .end = 80,
          .origin = 10,
          .degree = 0};
}

// The largest true error over the reported one.
double honesty(const ModeFit& fit, bool free) {
  const FittedMode &first = fit.modes[0], &second = fit.modes[1];
  return testing::larger(
      {std::abs(first.amplitude - a_slow) / first.amplitude_error,
       std::abs(first.mirror_amplitude - a_mirror) / first.mirror_amplitude_error,
       std::abs(second.amplitude - a_fast) / second.amplitude_error,
       free ? std::abs(first.frequency - slow) / first.frequency_error : 0,
       free ? std::abs(second.frequency - fast) / second.frequency_error : 0});
}

}  // namespace

TEST_CASE("a complete model is recovered to round-off, with fixed or free frequencies") {
  for (const bool free : {false, true}) {
    const ModeFit fit = Signal().fit(model(free));
    CHECK(std::abs(fit.modes[0].frequency - slow) < 1e-11);
    CHECK(std::abs(fit.modes[1].frequency - fast) < 1e-11);
    CHECK(std::abs(fit.modes[0].amplitude - a_slow) < 1e-10);
    CHECK(std::abs(fit.modes[0].mirror_amplitude - a_mirror) < 1e-10);
    CHECK(std::abs(fit.modes[1].amplitude - a_fast) < 1e-10);
    CHECK(fit.modes[0].amplitude_error < 1e-9);
    CHECK(fit.residual < 1e-11);
  }
}

TEST_CASE(
    "the errors cover an overtone or a tail that the model lacks, and are not far too large") {
  const auto overtone = [](double t) { return wave(0.01, brief, t); };
  const auto tail = [](double t) { return Complex(10 * std::pow(t + 5, -4)); };
  for (const bool free : {false, true}) {
    for (const Signal& signal : {Signal(overtone), Signal(tail)}) {
      const double ratio = honesty(signal.fit(model(free)), free);
      CHECK(ratio < 1);
      CHECK(ratio > 0.03);
    }
  }
}

TEST_CASE("the errors cover noise") {
  std::mt19937 random(7);
  const auto uniform = [&] { return 1e-4 * (static_cast<double>(random()) / 4294967296.0 - 0.5); };
  for (int trial = 0; trial < 10; ++trial) {
    const Signal signal([&](double) { return Complex{uniform(), uniform()}; });
    CHECK(honesty(signal.fit(model(false)), false) < 1);
    CHECK(honesty(signal.fit(model(true)), true) < 1);
  }
}

TEST_CASE("a model that the samples cannot fix is refused") {
  const auto refused = [](const std::function<void(ModeModel&, Signal&)>& spoil) {
    ModeModel spoilt = model(false);
    Signal signal;
    spoil(spoilt, signal);
    CHECK_THROWS_AS(signal.fit(spoilt), std::invalid_argument);
  };
  refused([](ModeModel& m, Signal&) { m.modes.clear(); });
  refused([](ModeModel& m, Signal&) { m.modes.push_back(m.modes[1]); });
  refused([](ModeModel& m, Signal&) { m.end = 200; });
  refused([](ModeModel& m, Signal&) { m.end = 22; });
  refused([](ModeModel& m, Signal&) { m.degree = 70; });
  refused([](ModeModel& m, Signal&) { m.origin = -1e5; });
  refused([](ModeModel&, Signal& s) { s.values[3] = NAN; });
  refused([](ModeModel&, Signal& s) { s.values.pop_back(); });
  refused([](ModeModel&, Signal& s) { std::swap(s.times[3], s.times[4]); });
}

}  // namespace fit_modes_tests
