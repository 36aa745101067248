// The time, sine and cosine, and prescribed fields, against exact solutions.
#include <doctest/doctest.h>

#include "gbu/composed.hpp"
#include "larger.hpp"
#include "scriplus/host.hpp"
#include "scriplus/scriplus.hpp"
#include "scriplus/systems/scalar/point_charge.hpp"

namespace scriplus::testing::sources {
namespace {

using doctest::Contains;
using notation::Prescribed, notation::coordinates::T;
using std::numbers::pi;

constexpr Field<"u"> u;
constexpr Field<"v", 1> v;
constexpr Prescribed<"rho"> rho;
constexpr Parameter strength{"strength", 1};
constexpr double w = 1.5;
constexpr RegularOrigin ball{.width = 3};

const Composed timed(Minkowski{}, ball, good(u, -4 * pi * strength * exp(-R * R) * cos(w * T)));
const Composed driven(Minkowski{}, ball, good(u, -4 * pi * rho));
const Composed hole(Schwarzschild{}, Hyperboloidal{.mass = 1, .lead = 0}, good(u, -4 * pi * rho));

constexpr int degree = 2, order = -1;
Dual radial(const Coordinates& at) { return pow(at.R, degree) * exp(-at.R * at.R) * cos(w * at.T); }
Dual pointwise(const Event& at) { return radial(at) * at.Y(degree, order); }
void by_sphere(const Coordinates& at, Modes<double>& modes) {
  modes(degree, order) = static_cast<double>(radial(at).value);
}

// Of R u at scri for rho = R^l exp(-R^2) Y_lm cos(w T), over its amplitude, once the start has
// left. That is the integral of rho against the spherical Bessel function j_l(w R).
double error_at_scri(BasicEvolution<>& run, int l, int m, double scale = 1) {
  const double amplitude = scale * std::pow(pi, 1.5) * std::pow(w / 2, l) * std::exp(-w * w / 4);
  double error = 0;
  run.advance_to(12);
  for (auto& now : run.until(14, {.every = 0.5})) {
    const double exact = amplitude * std::cos(w * now.time() + l * pi / 2);
    error = larger(error, std::abs(now.at_scri(u).mode(l, m) - exact));
  }
  return error / amplitude;
}
const double monopole = std::sqrt(4 * pi);

Grid whole(int lmax, int radial = 48) {
  return {.radial = radial, .lmax = lmax, .inner_radius = 0, .subdomains = 2};
}
Settings quiet(Settings settings = {}) {
  settings.threads = 1, settings.on_warning = [](const std::string&) {};
  return settings;
}
bool says(const std::string& text, const char* part) {
  if (text.find(part) != std::string::npos) return true;
  MESSAGE(text);
  return false;
}
std::string objection_to(const auto&... statements) {
  return objection(Composed(Minkowski{}, Hyperboloidal{}, statements...));
}

TEST_CASE("every integrator follows a source in T, however strong") {
  for (const auto integrator :
       {Integrator::runge_kutta, Integrator::exponential, Integrator::implicit}) {
    double step = 0;
    for (const double size : {1.0, 1e12}) {
      CAPTURE(static_cast<int>(integrator));
      CAPTURE(size);
      BasicEvolution<> run(interpret(timed), whole(0, 64),
                           quiet({.parameters = {{"strength", size}}, .integrator = integrator}));
      if (step != 0) CHECK(run.time_step() == doctest::Approx(step).epsilon(1e-3));
      step = run.time_step();
      CHECK(error_at_scri(run, 0, 0, size * monopole) < 1e-5);
    }
  }
}

TEST_CASE("every integrator follows a prescribed field") {
  for (const auto integrator :
       {Integrator::runge_kutta, Integrator::exponential, Integrator::implicit}) {
    CAPTURE(static_cast<int>(integrator));
    BasicEvolution<> run(interpret(driven), whole(0, 64), quiet({.integrator = integrator}));
    run.prescribe(rho, [](const Event& e) { return exp(-e.R * e.R) * cos(w * e.T); });
    CHECK(error_at_scri(run, 0, 0, monopole) < 1e-5);
    CHECK(run.warnings().empty());
  }
}

TEST_CASE("both kinds of callback give the exact multipole, also after a move to another grid") {
  for (const bool by_spheres : {false, true}) {
    BasicEvolution<> run(interpret(driven), whole(2), quiet({.integrator = Integrator::implicit}));
    by_spheres ? run.prescribe(rho, by_sphere) : run.prescribe(rho, pointwise);
    run.advance_to(11);
    run.move_to(whole(3, 52));
    CHECK(error_at_scri(run, degree, order) < 1e-4);
  }
}

TEST_CASE("a retarded phase keeps its digits far out, and has its limit at scri") {
  // The solution is u = sin(w (T - R)) / R^2.
  const auto phase = w * T - w * R;
  const auto source = 2 * (w * cos(phase) + sin(phase) / R) / (R * R * R);
  const auto exact = [](const Event& e) { return sin(w * e.retarded) / (e.R * e.R); };
  const Composed system(Minkowski{}, Hyperboloidal{.n = Parameter("n", 2)}, good(u, source));
  for (const Scheme scheme : {Scheme::gauss, Scheme::lobatto}) {
    BasicEvolution<> run(interpret(system), {.radial = 20, .lmax = 0, .scheme = scheme}, quiet());
    run.set_inflow(u, exact), run.set(u, exact);
    run.advance_to(1);
    // Here T - R is t + x.
    CHECK(std::abs(run.at_radius(R * u, 2).mode(0, 0) / monopole - std::sin(1.5 * w) / 2) < 1e-8);
    CHECK(std::abs(run.at_radius(sin(phase), INFINITY).mode(0, 0) / monopole - std::sin(w)) < 1e-9);
  }
  BasicEvolution<> run(interpret(system), {.radial = 40, .lmax = 0, .alpha = 0},
                       quiet({.parameters = {{"n", 1.2}}}));
  REQUIRE(run.radius(0) > 1e14);
  run.restore(0.3, run.save());
  CHECK(std::abs(run.evaluate(sin(phase))(0, 0, 0) - std::sin(w * (0.3 + run.x(0)))) < 1e-14);
}

constexpr System swinging =
    compose(Minkowski{}, Hyperboloidal{},
            good(u, rho* cos(u) + sin(w * (T - R)) * (n_z + d_T(u)) / (R * R * R)));

TEST_CASE("a compiled kernel takes the time and prescribed fields as the interpreter does") {
  std::vector<double> results;
  for (const Compiled<double> kernel : {compile<swinging>(), interpret(swinging)}) {
    BasicEvolution<> run(kernel, {.radial = 12, .lmax = 2, .axisymmetric = true}, quiet());
    run.prescribe(rho, [](const Event& e) { return cos(e.t) / pow(e.R, 3); });
    run.advance_to(1);
    results.push_back(run.at_scri(u).mode(1, 0));
  }
  CHECK(std::abs(results[0]) > 0.01);
  CHECK(std::abs(results[0] - results[1]) < 1e-13);
}

TEST_CASE("T has its derivatives, and its value at any radius") {
  BasicEvolution<> run(interpret(hole), {.radial = 12, .lmax = 0}, quiet());
  run.prescribe(rho, [](const Event& e) { return sin(e.t) / pow(e.R, 3); });
  run.advance_to(0.5);
  const auto at = [&](const auto& x, int order = 0) {
    return doctest::Approx(run.at_radius(x, 5, order).mode(0, 0) / monopole).epsilon(1e-7);
  };
  const double time = 0.5 + 5 + 4 * std::log(5);
  CHECK(at(T) == time);
  CHECK(at(d_T(T * T)) == 2 * time);
  CHECK(at(d_R(T * R)) == time);
  CHECK(at(psi(cos(T))) == -std::sin(time));
  CHECK(at(sin(w * T), 1) == w * std::cos(w * time));
  CHECK(at(R * R * box(T)) == 2);  // of Kerr-Schild time
  CHECK(at(R * R * R * rho, 1) == std::cos(0.5));
  CHECK(at(R * R * R * box(u)) == -4 * pi * std::sin(0.5));
  CHECK(run.largest(eth(T)) == 0);
  CHECK_THROWS_WITH(run.at_radius(sin(T), INFINITY), Contains("no expansion at scri"));
}

TEST_CASE("a prescribed field may have spin, and multiply a field") {
  constexpr Prescribed<"a", 1, 1> a;
  constexpr Prescribed<"k", 0, 0> k;
  const Composed system(Minkowski{}, Hyperboloidal{}, good(u), ordinary(v, a - k * v));
  BasicEvolution<> run(interpret(system), {.radial = 8, .lmax = 2, .scheme = Scheme::lobatto},
                       quiet({.time_step = 0.01}));
  run.prescribe(k, [](const Event& e) { return 2 * e.t; });
  run.prescribe(a, [](const Event& e) {
    return exp(-e.t * e.t) / e.R * (std::complex(1.0L, 2.0L) * e.Z(1, 2, 1));
  });
  run.advance_to(1);  // R v = t exp(-t^2)
  CHECK(std::abs(run.at_scri(v)(2, 1) - std::complex(1.0, 2.0) / std::numbers::e) < 1e-8);
}

TEST_CASE("a tolerance is met by a signal that starts from zero") {
  const Composed still(Minkowski{}, ball, good(u, -4 * pi * exp(-R * R)));
  for (const double tolerance : {1e-3, 1e-6}) {
    CAPTURE(tolerance);
    const Settings settings = quiet({.tolerance = tolerance});
    BasicEvolution<> first(interpret(timed), {.lmax = 0, .inner_radius = 0}, settings);
    CHECK(error_at_scri(first, 0, 0, monopole) < tolerance);
    BasicEvolution<> second(interpret(driven), {.inner_radius = 0}, settings);
    second.prescribe(rho, by_sphere);
    CHECK(error_at_scri(second, degree, order) < tolerance);
    BasicEvolution<> third(interpret(still), {.lmax = 0, .inner_radius = 0}, settings);
    third.advance_to(12);
    CHECK(std::abs(third.at_scri(u).mode(0, 0) / monopole / std::pow(pi, 1.5) - 1) < tolerance);
    for (const auto* run : {&first, &second, &third}) {
      CHECK(run->estimated_error().value() < 10 * tolerance);
      CHECK(run->warnings().empty());
    }
  }
}

TEST_CASE("error control finds a late shell that lies between the first nodes") {
  BasicEvolution<> run(interpret(driven), {.lmax = 0, .inner_radius = 0},
                       quiet({.tolerance = 1e-3}));
  run.prescribe(rho, [](const Coordinates& at, Modes<double>& modes) {
    const auto r = static_cast<double>(at.R.value), t = static_cast<double>(at.t.value);
    const double y = (r - 2.25) / 0.08;
    if (std::abs(y) > 4 || t < 14) return;
    // R u tends to 4 pi times the integral of R^2 rho, which is 1.
    modes(0, 0) =
        std::erfc(18 - t) / 2 * std::exp(-y * y) / (0.08 * std::sqrt(pi) * 4 * pi * r * r);
  });
  run.advance_to(28);
  CHECK(std::abs(run.at_scri(u).mode(0, 0) - 1) < 1e-3);
}

TEST_CASE("a driven run resumes bit for bit, once its callback is given again") {
  const Settings settings = quiet({.tolerance = 1e-3});
  BasicEvolution<> run(interpret(driven), {.inner_radius = 0}, settings);
  BasicEvolution<> resumed(interpret(driven), {.inner_radius = 0}, settings);
  run.prescribe(rho, by_sphere);
  run.advance_to(2);
  CHECK_THROWS_WITH(resumed.restore(2, run.save()), Contains("rho has not been given"));
  resumed.prescribe(rho, by_sphere);
  resumed.restore(2, run.save());
  run.advance_to(5), resumed.advance_to(5);
  CHECK(run.save() == resumed.save());
}

TEST_CASE("harmonics that the grid lacks are taken up, or warned of") {
  const auto late = [](const Event& e) {
    return exp(-e.R * e.R) * (1 + pow(e.R, 3) * e.Y(3, 0) * gaussian(e.t, 30, 2));
  };
  const Grid grid{.radial = 16, .lmax = 1, .axisymmetric = true, .inner_radius = 0};
  BasicEvolution<> run(interpret(driven), grid, quiet({.integrator = Integrator::implicit}));
  run.prescribe(rho, late);
  CHECK(run.warnings().empty());
  run.advance_to(32);
  REQUIRE(run.warnings().size() == 1);
  CHECK(says(run.warnings()[0], "lmax = 3"));

  BasicEvolution<> narrow(interpret(driven), grid, quiet());
  narrow.prescribe(rho, by_sphere);
  REQUIRE(narrow.warnings().size() == 1);
  CHECK(says(narrow.warnings()[0], "not axisymmetric, and lmax = 2"));

  BasicEvolution<> free(interpret(driven), {.axisymmetric = true, .inner_radius = 0},
                        quiet({.tolerance = 1e-3}));
  free.prescribe(rho, late);
  free.advance_to(30);
  CHECK(free.lmax() >= 3);
  CHECK(free.warnings().empty());
}

TEST_CASE("a grid that is too coarse for a prescribed field is warned of") {
  BasicEvolution<> run(interpret(hole), {.radial = 24, .lmax = 0}, quiet());
  run.prescribe(rho, scalar::PointCharge{.worldline = scalar::Geodesic(10), .lmax = 0, .rise = 0});
  run.advance_to(5);
  REQUIRE(run.warnings().size() == 1);
  CHECK(says(run.warnings()[0], "does not resolve prescribed field rho"));
}

TEST_CASE("what cannot be done with a time or a prescribed field is refused") {
  CHECK(objection_to(good(u, sin(T) / (R * R * R * R))).empty());
  CHECK(objection_to(good(u, sin(u) * u * u * exp(cos(T)) / R)).empty());
  CHECK(says(objection_to(good(u, sin(T) / (R * R))), "oscillates"));
  CHECK(says(objection_to(good(u, sin(T) / (R * R * R))), "no expansion at scri"));
  CHECK(says(objection_to(good(u, sin(T - R) / (R * R))), "falls off like R^-2"));
  CHECK(says(objection_to(good(u, R * rho)), "falls off like R^-2"));
  CHECK(says(objection_to(good(u, d_T(rho))), "differentiated"));
  CHECK(says(objection_to(good(u, u / rho)), "singular"));
  CHECK(says(objection_to(good(u, Prescribed<"u">{})), "evolved field has this name"));
  CHECK(says(objection_to(good(u, box(u) + sin(T) * d_T(d_T(u)) == 0)), "not hyperbolic"));
  const auto expanding = [](Scope& s) { return Metric{.Rc = s(R), .E = 2 + s(sin(T))}; };
  CHECK(says(objection(Composed(expanding, Hyperboloidal{}, good(u))), "holds the time"));
  CHECK(says(objection(Composed(Minkowski{}, Tilted{Hyperboloidal{}, sin(T)}, good(u))), "map:"));
  CHECK_THROWS_WITH(host::Equations<>(interpret(timed)), Contains("time T"));

  BasicEvolution<> run(interpret(driven), whole(0, 16), quiet());
  CHECK_THROWS_WITH(run.step(), Contains("rho has not been given"));
  CHECK_THROWS_WITH(run.evaluate(rho), Contains("rho has not been given"));
  CHECK_THROWS_WITH(run.prescribe(Prescribed<"other">{}, pointwise), Contains("no prescribed"));
  CHECK_THROWS_WITH(run.prescribe(rho, [](const Event& e) { return 1 / (1 + e.R * e.R); }),
                    Contains("more slowly than R^-3"));
  CHECK_THROWS_WITH(run.prescribe(rho, [](const Coordinates&, Modes<double>& m) { m(0, 0) = NAN; }),
                    Contains("not finite"));
}

TEST_CASE("a report names the time, the functions and the prescribed fields") {
  CHECK(says(describe(timed), "cos(3 T / 2)"));
  CHECK(says(describe(timed, Format::latex), "\\textrm{cos}"));
  CHECK(says(describe(driven), "rho: prescribed; G[rho] = W^3 rho"));
}

TEST_CASE("numbers have a decimal point in any locale") {
  struct Comma : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale(), new Comma));
  const std::string text =
      detail::sentence(0.75) + describe(timed, Format::text, {{"strength", 0.75}});
  std::locale::global(before);
  CHECK(text.starts_with("0.75"));
  CHECK(says(text, "strength = 0.75"));
}

TEST_CASE("a geodesic keeps its norm, its energy and its angular momentum") {
  for (const auto& [p, e] : {std::pair{6.0, 0.0}, {4.0, 0.0}, {7.2, 0.5}, {20.0, 0.9}}) {
    constexpr double M = 2, h = 1e-3;
    const scalar::Geodesic orbit(p, e, M);
    CHECK(orbit(0).R == doctest::Approx(p * M / (1 + e)));
    for (const double time : {-70.0, 0.0, 31.0, 1234.5}) {
      const scalar::Particle at = orbit(time), before = orbit(time - h), after = orbit(time + h);
      const double dR = (after.R - before.R) / (2 * h), dphi = (after.phi - before.phi) / (2 * h);
      const double H = 2 * M / at.R;
      const auto is = [](double x) { return doctest::Approx(x).epsilon(1e-7); };
      CHECK(std::pow(at.u_T, -2) ==
            is(1 - dR * dR - std::pow(at.R * dphi, 2) - H * std::pow(1 + dR, 2)));
      CHECK(orbit.energy() == is(at.u_T * (1 - H * (1 + dR))));
      CHECK(p * M / std::sqrt(p - 3 - e * e) == is(at.u_T * at.R * at.R * dphi));
    }
  }
  CHECK_THROWS_WITH(scalar::Geodesic(6.5, 0.3), Contains("p > 6 + 2 e"));
}

TEST_CASE("a point charge at rest has Coulomb's multipoles") {
  const scalar::Particle place{.R = 3, .theta = 0.7, .phi = 2};
  BasicEvolution<> run(interpret(driven),
                       {.radial = 80, .lmax = 3, .inner_radius = 0, .interfaces = {1.5, 4.5}},
                       quiet({.integrator = Integrator::implicit}));
  run.prescribe(rho, scalar::PointCharge{.worldline = [&](double) { return place; },
                                         .lmax = 3,
                                         .width = 0.15,
                                         .charge = 2,
                                         .rise = 8});
  run.advance_to(24);
  const Modes<double> field = run.at_radius(u, 8);
  for (int l = 0; l <= 3; ++l) {
    for (int m = -l; m <= l; ++m) {
      const double Y = harmonic(0, l, m, place.theta, place.phi).real();
      CHECK(std::abs(field.mode(l, m) - 2 * 4 * pi / (2 * l + 1) * Y * std::pow(3.0 / 8, l) / 8) <
            1e-5);
    }
  }
}

// The mean over one period, after the start has rung down.
scalar::Flux mean_flux(const scalar::Geodesic& orbit, Grid grid, double step, int samples) {
  grid.inner_radius = 1.9, grid.alpha = 0;
  BasicEvolution<> run(interpret(hole), grid,
                       quiet({.time_step = step, .integrator = Integrator::implicit}));
  run.prescribe(rho, scalar::PointCharge{.worldline = orbit, .lmax = grid.lmax});
  scalar::Flux mean;
  for (int k = 0; k < samples; ++k) {
    run.advance_to(240 + k * orbit.period() / samples);
    const scalar::Flux now = scalar::flux(run, u);
    mean.scri += now.scri / samples, mean.horizon += now.horizon / samples;
  }
  CHECK(run.warnings().empty());
  return mean;
}

TEST_CASE("a circular orbit radiates the published flux") {
  // From the self-force of Warburton and Barack, arXiv:1003.1860.
  for (const auto& [r, lmax, published] :
       {std::tuple{6.0, 8, 2.5519997e-4}, {10.0, 6, 3.1376652e-5}}) {
    const Grid grid{.radial = 48, .lmax = lmax, .interfaces = {r / 2, r, 2 * r}};
    CHECK(std::abs(mean_flux(scalar::Geodesic(r), grid, 8, 1).total() / published - 1) < 1e-3);
  }
}

TEST_CASE("an eccentric orbit radiates what the frequency domain gives") {
  // From eccentric_flux.py.
  const Grid grid{.radial = 96, .lmax = 2, .interfaces = {3, 5, 8, 13, 22}};
  const scalar::Flux mean = mean_flux(scalar::Geodesic(7.2, 0.5), grid, 4, 64);
  CHECK(std::abs(mean.scri / 1.422157e-4 - 1) < 3e-4);
  CHECK(std::abs(mean.horizon / 1.174832e-5 - 1) < 3e-3);
}

}  // namespace
}  // namespace scriplus::testing::sources
