// The derivatives along the coordinate spheres against harmonics, and Teukolsky's equation against
// the frequencies of Leaver's continued fraction.
#include <doctest/doctest.h>

#include "equations/systems.hpp"
#include "scriplus/systems/teukolsky/data.hpp"

namespace kerr_tests {
namespace {

using namespace scriplus::notation;
using namespace std::complex_literals;
using scriplus::Event;
using scriplus::testing::made;
namespace teukolsky = scriplus::teukolsky;
using Run = scriplus::BasicEvolution<>;
using Number = std::complex<long double>;

constexpr Field<"u"> u;
constexpr Field<"v", 1> v;
constexpr Field<"w", 2> w;
constexpr Hyperboloidal slices{.mass = 1, .lead = 0};

// It changes with T and R, so a derivative that leaves the sphere would show.
scriplus::Dual amplitude(const Event& e) {
  return sin(0.3 * (e.retarded - 4 * log(e.R)) + 2 / e.R + 0.5);
}

// The largest difference between the values of an expression and a function.
double distance(Run& run, const Run::Array& values,
                const std::function<Number(const Event&)>& expected) {
  long double largest = 0;
  for (int i = 0; i < run.radii(); ++i) {
    for (int k = 0; k < run.points(); ++k) {
      const Number found(values(0, k, i), values.shape()[0] == 2 ? values(1, k, i) : 0);
      largest = std::max(largest, std::abs(found - expected(run.event(i, k))));
    }
  }
  return static_cast<double>(largest);
}

template <class F>
void check_harmonic(Run& run, F f, int l, int m) {
  constexpr int s = F::spin;
  CAPTURE(s);
  run.set(f, [=](const Event& e) { return amplitude(e) * e.Z(s, l, m) / e.R; });
  const auto times = [=](long double factor, int spin, int order) {
    return [=](const Event& e) { return factor * amplitude(e).value * e.Z(spin, l, order); };
  };
  const double up = std::sqrt((l - s) * (l + s + 1));
  const double down = (s == 0 ? 1 : -1) * std::sqrt((l + s) * (l - s + 1));
  CHECK(distance(run, run.evaluate(radius * d_phi(f)), times(-m, s, -m)) < 1e-6);
  CHECK(distance(run, run.evaluate(radius * sphere_eth(f)), times(up, s + 1, m)) < 1e-6);
  CHECK(distance(run, run.evaluate(radius * sphere_ethbar(f)), times(down, s - 1, m)) < 1e-6);
  CHECK(distance(run, run.evaluate(radius * d_phi(conj(f))), times(-m, -s, -m)) < 1e-6);
}

Run with_harmonics(const System& system) {
  Run run(scriplus::interpret(system), {.radial = 8, .lmax = 12, .inner_radius = 3});
  check_harmonic(run, u, 2, 1), check_harmonic(run, v, 3, -2), check_harmonic(run, w, 3, 2);
  return run;
}

template <int s>
Run ringing(double a, const teukolsky::Pulse& pulse, int radial) {
  const auto system = std::unique_ptr<System>(new System(teukolsky::equations<s>()));
  scriplus::Grid grid = teukolsky::grid(a, pulse);
  grid.radial = radial, grid.lmax = pulse.l + 2;
  Run run(scriplus::interpret(*system), grid, {.parameters = {{"spin", a}}});
  run.set(teukolsky::field<s>, teukolsky::data(s, pulse));
  return run;
}

// Four samples fix two exponentials, the prograde and the retrograde mode. The other modes limit
// that to three digits.
template <int s>
std::complex<double> prograde_frequency(int l, int m) {
  Run run = ringing<s>(0.7, {l, m}, 18);
  constexpr double h = 3;
  std::complex<double> f[4];
  for (int k = 0; k < 4; ++k) {
    run.advance_to(45 + k * h);
    f[k] = teukolsky::multipoles(run.at_scri(teukolsky::field<s>))(l, m);
  }
  const auto determinant = f[1] * f[1] - f[0] * f[2];
  const auto sum = (f[1] * f[2] - f[0] * f[3]) / determinant;
  const auto root = std::sqrt(sum * sum - 4.0 * (f[2] * f[2] - f[1] * f[3]) / determinant);
  const auto first = 1i * std::log((sum + root) / 2.0) / h;
  return first.real() > 0 ? first : 1i * std::log((sum - root) / 2.0) / h;
}

}  // namespace

TEST_CASE("on Kerr the sphere's operators act on harmonics, and the frame's eth differs") {
  Run run = with_harmonics(*made(Kerr{1, 0.7}, slices, good(u), good(v), good(w)));
  const auto r = radius;
  const auto kappa =
      2 * r / (r * r + 0.49 * (n_z * n_z - 2 * r * (1 - n_z * n_z) / (r * r + 0.49)));
  const auto shift = -0.7 * dual(sphere_eth(n_z)) * kappa * (d_R(v) - d_T(v));
  CHECK(run.largest(shift) > 1e-3);
  CHECK(run.largest(eth(v) - sphere_eth(v) - shift) < 1e-13);
}

TEST_CASE("on tilted slices the sphere's operators hold T and R fixed") {
  with_harmonics(*made(Schwarzschild{}, Tilted{slices, 0.3 * n_x + 0.2 * n_z * n_y}, good(u),
                       good(v), good(w)));
}

TEST_CASE("a Teukolsky pulse holds one standard harmonic") {
  Event e;
  e.x = 0.5, e.weight = 1, e.theta = 1, e.phi = 2;
  const auto f = [&](int s, int l, int m) {
    const scriplus::ComplexDual evolved = teukolsky::data(s, {l, m})(e);
    return std::complex<double>(Number(evolved.re.value, -evolved.im.value));
  };
  const double pi = std::numbers::pi, z = std::cos(1.0), sine = std::sin(1.0);
  CHECK(abs(f(-2, 2, 2) - std::sqrt(5 / (64 * pi)) * (1 + z) * (1 + z) * exp(4i)) < 1e-14);
  CHECK(abs(f(-2, 2, -1) - std::sqrt(5 / (16 * pi)) * sine * (1 - z) * exp(-2i)) < 1e-14);
  CHECK(abs(f(-1, 1, 1) + std::sqrt(3 / (16 * pi)) * (1 + z) * exp(2i)) < 1e-14);
  CHECK(abs(f(0, 1, 1) + std::sqrt(3 / (8 * pi)) * sine * std::cos(2.0)) < 1e-14);

  Run run = ringing<-1>(0.5, {2, -1}, 24);
  const auto modes = teukolsky::multipoles(run.at_radius(radius * teukolsky::field<-1>, 2));
  CHECK(modes.spin() == -1);
  CHECK(abs(modes(2, -1) - 1.0) < 1e-6);
  CHECK(std::abs(modes.squared_norm() - std::norm(modes(2, -1))) < 1e-14);

  CHECK_THROWS_AS(teukolsky::data(-2, {1, 0}), std::invalid_argument);
  CHECK_THROWS_AS(teukolsky::data(2, {2, 0}), std::invalid_argument);
  CHECK_THROWS_AS(teukolsky::data(0, {2, -3}), std::invalid_argument);
  CHECK_THROWS_AS(teukolsky::grid(0.99, {}), std::invalid_argument);
}

TEST_CASE("Teukolsky's equation rings at the known frequencies of a = 0.7") {
  CHECK(abs(prograde_frequency<0>(2, 2) - (0.6560992 - 0.0876493i)) < 3e-3);
  CHECK(abs(prograde_frequency<-1>(2, 2) - (0.6237665 - 0.0851330i)) < 3e-3);
  CHECK(abs(prograde_frequency<-2>(2, 2) - (0.5326002 - 0.0807929i)) < 3e-3);
}

TEST_CASE("a blend only turns the azimuth, and leaves Teukolsky's waves at scri as they were") {
  constexpr double a = 0.8;
  const teukolsky::Pulse pulse{.l = 2, .m = 2};
  Run plain = ringing<-2>(a, pulse, 28);
  const auto system = std::unique_ptr<System>(new System(teukolsky::blended_equations<-2>()));
  scriplus::Grid grid = teukolsky::grid(a, pulse, 3);
  grid.radial = 28, grid.lmax = 4;
  Run blended(scriplus::interpret(*system), grid, {.parameters = {{"spin", a}}});
  blended.set(teukolsky::field<-2>, [&](const Event& e) {
    const auto lead = [&](double c) { return a / c * atan(c * e.x); };  // of phi on the ingoing one
    const scriplus::Dual turn = lead(a) - lead(std::hypot(a, 3));
    return teukolsky::data(-2, pulse)(e) * exp(scriplus::ComplexDual(0, -pulse.m * turn));
  });
  plain.advance_to(5), blended.advance_to(5);
  const auto mode = [](Run& run) {
    return teukolsky::multipoles(run.at_scri(teukolsky::field<-2>))(2, 2);
  };
  CHECK(abs(mode(blended) / mode(plain) - 1.0) < 1e-4);
  CHECK_THROWS_AS(teukolsky::grid(0.999, pulse, 3), std::invalid_argument);
}

}  // namespace kerr_tests
