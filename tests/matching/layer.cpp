// The layer, against exact exteriors, against the independent host, and with a host's mistakes.
#include <doctest/doctest.h>

#include <numbers>

#include "larger.hpp"
#include "matching/joined.hpp"
#include "matching/layer_gauge.hpp"
#include "matching/solutions.hpp"
#include "scriplus/spectral/harmonics.hpp"
#include "scriplus/systems/einstein/initial_data/kerr_schild_pulses.hpp"

namespace layer_tests {

using namespace solutions;
using doctest::Approx, doctest::Contains;
using scriplus::Grid, scriplus::Settings, scriplus::einstein::HostSphere,
    scriplus::einstein::KerrSchildPulses;
using std::numbers::pi;
using Data = CartesianHost::Data;
using Values = std::vector<HarmonicVariables>;

const Settings quiet{.threads = 1, .on_warning = [](const std::string&) {}};
const Grid axial{.radial = 24, .lmax = 2, .axisymmetric = true};

// Points on a spiral, or on one meridian: neither is a grid that the layer could know.
HostSphere sphere(double radius, HostGauge gauge, int count = 9, bool axisymmetric = true) {
  HostSphere host{.radius = radius, .gauge = std::move(gauge)};
  for (int k = 0; k < count; ++k) {
    const double z = axisymmetric ? std::cos(pi * k / (count - 1)) : 1 - (2 * k + 1.0) / count;
    const double phi = axisymmetric ? 0.7 : 2.399963229728653 * k, sine = std::sqrt(1 - z * z);
    host.directions.push_back({sine * std::cos(phi), sine * std::sin(phi), z});
  }
  return host;
}

Values on(const HostSphere& host, const Data& data) {
  Values values;
  for (const auto& [x, y, z] : host.directions)
    values.push_back(data(host.radius * x, host.radius * y, host.radius * z));
  return values;
}

double distance(const Values& a, const Values& b) {
  double largest = 0;
  for (std::size_t k = 0; k < a.size(); ++k) {
    scriplus::detail::layer::for_entries(
        [&](double x, double y) { largest = scriplus::testing::larger(largest, std::abs(x - y)); },
        a[k], b[k]);
  }
  return largest;
}

// A hole in the coordinates that `from` takes to Kerr-Schild ones. `from` also gives its Jacobian.
struct Chart {
  ComplexEvent event;
  Metric jacobian;  // [a][b] is d_a of coordinate b
};
Data pulled_back(const KerrSchild& hole, const std::invocable<ComplexEvent> auto& from) {
  return solution_of([=](const ComplexEvent& event) {
    const Chart chart = from(event);
    const Metric g = hole.metric(chart.event);
    return four([&](int a) {
      return four([&](int b) {
        return sum4(
            [&](int c, int d) { return chart.jacobian[a][c] * chart.jacobian[b][d] * g[c][d]; });
      });
    });
  })(0);
}

// Harmonic coordinates that cross the horizon, in which x + i y = (r - M + i a) sin e^(i phi).
Data harmonic_kerr(double a) {
  return pulled_back({1, a}, [a](const ComplexEvent& x) {
    const auto [r, Sigma, l] = KerrSchild{1, a}.congruence(x[1], x[2], x[3]);
    const Complex ring = r * r + a * a;
    const ComplexEvent dr{0, r * x[1] / Sigma, r * x[2] / Sigma, ring * x[3] / (r * Sigma)};
    const Complex inner = r + std::sqrt(1 - a * a);
    Chart chart{{x[0] + 2.0 * std::log(inner), x[1] + l[1], x[2] + l[2], x[3] + l[3]}, {}};
    for (int b = 0; b < 4; ++b) {
      const auto unit = [b](int c) { return b == c ? 1.0 : 0.0; };
      chart.jacobian[b] = {
          unit(0) + 2.0 * dr[b] / inner,
          unit(1) + (r * unit(1) + a * unit(2) + (x[1] - 2.0 * r * l[1]) * dr[b]) / ring,
          unit(2) + (r * unit(2) - a * unit(1) + (x[2] - 2.0 * r * l[2]) * dr[b]) / ring,
          unit(3) + (unit(3) - l[3] * dr[b]) / r};
    }
    return chart;
  });
}

// With its axis turned about x, and its centre moved.
Data tilted_kerr(const KerrSchild& hole, double angle, const std::array<double, 3>& centre) {
  return pulled_back(hole, [=](const ComplexEvent& x) {
    const double c = std::cos(angle), s = std::sin(angle);
    const Complex y = x[2] - centre[1], z = x[3] - centre[2];
    return Chart{{x[0], x[1] - centre[0], c * y - s * z, s * y + c * z},
                 {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, c, s}, {0, 0, -s, c}}}};
  });
}

Data isotropic_hole() {
  return solution_of([](const ComplexEvent& x) {
    const Complex u = 0.5 / std::sqrt(x[1] * x[1] + x[2] * x[2] + x[3] * x[3]);
    const Complex lapse = (1.0 - u) / (1.0 + u), factor = (1.0 + u) * (1.0 + u);
    return four([&](int a) {
      return four([&](int b) {
        return a != b ? Complex() : a == 0 ? -lapse * lapse : factor * factor;
      });
    });
  })(0);
}

// The source in which these data are stationary.
HostGauge gauge_of(const Data& data) {
  return {.given = [data](double x, double y, double z) {
    Four<double> H = scriplus::detail::layer::gauge_constraint(data(x, y, z), 0, {}, {});
    for (double& component : H) component = -component;
    return H;
  }};
}

// The layer must find the hole, and then hold still beside a host that does.
void check_exterior(const HostSphere& host, const Data& data, Grid grid, double mass,
                    const std::array<double, 3>& spin, double bound) {
  const Values values = on(host, data);
  MatchedLayer layer(layer_equations(), host, values, grid, quiet);
  CHECK(std::abs(layer.mass() / mass - 1) < 1e-11);
  for (int i = 0; i < 3; ++i) CHECK(std::abs(layer.spin()[i] - spin[i]) < 1e-9);
  CHECK(layer.first_violation() < bound);
  const int steps = grid.axisymmetric ? 40 : 4;
  for (int k = 1; k <= steps; ++k) layer.advance(host.time + k * mass * layer.time_step(), values);
  CHECK(layer.time() == Approx(host.time / mass + steps * layer.time_step()));
  CHECK(distance(layer.foretell(mass * layer.time()), values) < bound);
  CHECK(std::abs(layer.bondi_mass() - 1) < 1e-9 + 100 * bound);  // a second derivative at scri
  CHECK(std::sqrt(layer.strain().squared_norm()) < 10 * bound);
  for (const std::string& warning : layer.warnings()) FAIL_CHECK(warning);
}

TEST_CASE("the layer continues Schwarzschild and Kerr exactly") {
  const Grid spinning{.radial = 40, .lmax = 8, .axisymmetric = true};
  SUBCASE("of any mass, from any time") {
    const KerrSchild hole{2.5, 0};
    HostSphere host = sphere(20, hole.gauge());
    host.time = -7;
    check_exterior(host, hole, axial, 2.5, {}, 1e-11);
  }
  SUBCASE("far from a light hole") {
    const KerrSchild hole{0.5, 0.2};
    check_exterior(sphere(300, hole.gauge()), hole, {.radial = 24, .lmax = 4, .axisymmetric = true},
                   0.5, {0, 0, 0.4}, 1e-9);
  }
  SUBCASE("with more angular momentum than a hole could have, as a wide binary") {
    const KerrSchild hole{1, -1.1};
    check_exterior(sphere(40, hole.gauge(), 14), hole, spinning, 1, {0, 0, -1.1}, 1e-9);
  }
  SUBCASE("in harmonic coordinates") {
    check_exterior(sphere(15, {}, 14), harmonic_kerr(0.6), spinning, 1, {0, 0, 0.6}, 1e-9);
  }
  SUBCASE("in isotropic coordinates") {
    check_exterior(sphere(12, gauge_of(isotropic_hole())), isotropic_hole(),
                   {.radial = 40, .lmax = 0, .axisymmetric = true}, 1, {}, 1e-9);
  }
  SUBCASE("with a tilted spin, off the centre") {
    const Data data = tilted_kerr({1, 0.5}, 0.4, {0.05, -0.1, 0.02});
    check_exterior(sphere(30, gauge_of(data), 90, false), data, {.radial = 24, .lmax = 4}, 1,
                   {0, 0.5 * std::sin(0.4), 0.5 * std::cos(0.4)}, 1e-7);
  }
}

TEST_CASE("a host may hand over the harmonics of its components") {
  const KerrSchild hole{1.5, 0};
  constexpr int degree = 3;
  // These points make a rule that is exact up to degree 7.
  Values modes((degree + 1) * (degree + 1));
  const double nodes[] = {0.3399810435848563, 0.8611363115940526},
               weights[] = {0.6521451548625461, 0.3478548451374538};
  for (int k = 0; k < 32; ++k) {
    const double theta = std::acos((k % 2 == 0 ? 1 : -1) * nodes[k / 2 % 2]),
                 phi = (k - k % 4) * pi / 16;
    const HarmonicVariables v = hole(12 * std::sin(theta) * std::cos(phi),
                                     12 * std::sin(theta) * std::sin(phi), 12 * std::cos(theta));
    for (int l = 0; l <= degree; ++l) {
      for (int m = -l; m <= l; ++m) {
        const auto Y = static_cast<double>(scriplus::Event{{}, theta, phi}.Y(l, m));
        scriplus::detail::layer::for_entries(
            [&](double x, double& sum) { sum += weights[k / 2 % 2] * pi / 4 * Y * x; }, v,
            modes[l * l + l + m]);
      }
    }
  }
  MatchedLayer layer(layer_equations(), {.radius = 12, .degree = degree, .gauge = hole.gauge()},
                     modes, {.radial = 16, .lmax = 2}, quiet);
  CHECK(layer.mass() == Approx(1.5).epsilon(1e-12));
  CHECK(distance(layer.foretell(0), modes) < 1e-12);
}

TEST_CASE("the layer's stable step does not depend on the steps that it takes itself") {
  const KerrSchild hole{2, 0};
  const HostSphere host = sphere(20, hole.gauge());
  const auto limit = [&](double courant, double time_step) {
    Settings settings = quiet;
    settings.courant = courant, settings.time_step = time_step;
    const Grid grid{.radial = 12, .lmax = 0, .axisymmetric = true};
    return MatchedLayer(layer_equations(), host, on(host, hole), grid, settings).stable_step();
  };
  CHECK(limit(0.3, 0) == Approx(limit(1, 0.01)).epsilon(1e-12));
}

TEST_CASE("a host's mistakes are named") {
  const KerrSchild hole{1, 0.3};
  const HostSphere host = sphere(10, hole.gauge());
  const Grid grid{.radial = 16, .lmax = 6, .axisymmetric = true};
  const auto build = [&](const HostSphere& with, const Values& values, const Grid& on_grid) {
    const MatchedLayer layer(layer_equations(), with, values, on_grid, quiet);
  };
  const auto changed = [&](const std::invocable<HarmonicVariables&> auto& change) {
    Values values = on(host, hole);
    std::ranges::for_each(values, change);
    build(host, values, grid);
  };
  const auto negate = [](HarmonicVariables::Tensor& tensor) {
    for (int k = 0; k < 16; ++k) tensor[k / 4][k % 4] *= -1;
  };
  const auto in_gauge = [&](HostGauge gauge) {
    build(sphere(10, std::move(gauge)), on(host, hole), grid);
  };
  using V = HarmonicVariables;

  CHECK_THROWS_WITH(changed([&](V& v) { negate(v.Pi); }), Contains("Pi has the opposite sign"));
  CHECK_THROWS_WITH(changed([](V& v) { v.Pi = {}; }), Contains("Pi is d_t g_ab"));
  CHECK_THROWS_WITH(changed([&](V& v) { std::ranges::for_each(v.Phi, negate); }),
                    Contains("Phi has the opposite sign"));
  CHECK_THROWS_WITH(changed([&](V& v) { negate(v.g); }), Contains("signature (-, +, +, +)"));
  CHECK_THROWS_WITH(changed([](V& v) { v.Phi[1][2][0] = 0; }),
                    Contains("Phi[i][a][b] is not symmetric"));
  CHECK_THROWS_WITH(changed([](V& v) { v.Pi[0][0] = NAN; }), Contains("not finite"));
  CHECK_THROWS_WITH(in_gauge({}), Contains("check the stated gauge source"));
  CHECK_THROWS_WITH(in_gauge(KerrSchild{-1, 0.3}.gauge()),
                    Contains("gauge source has the opposite sign"));
  CHECK_THROWS_WITH(in_gauge({hole.gauge().given, {.lapse = 1, .shift = 1}}),
                    Contains("without its damped part"));
  CHECK_THROWS_WITH(in_gauge({{}, {.lapse = 1, .exponent = 3}}), Contains("exponent of 0, 2 or 4"));
  CHECK_THROWS_WITH(build(host, on(host, harmonic_kerr(0.3)), grid),
                    Contains("without its given part"));

  const HostSphere harmonic = sphere(10, {});
  Values values = on(harmonic, harmonic_kerr(0));
  CHECK_THROWS_WITH(build(sphere(11, {}), values, grid), Contains("check the radius"));
  std::ranges::rotate(values, values.begin() + 1);
  CHECK_THROWS_WITH(build(harmonic, values, grid), Contains("the directions"));
  values.pop_back();
  CHECK_THROWS_WITH(build(harmonic, values, grid), Contains("give 9, one for each direction"));
  CHECK_THROWS_WITH(build(host, on(host, hole), {.lmax = 4}),
                    Contains("do not determine the harmonics"));
  CHECK_THROWS_WITH(build(harmonic, on(harmonic, KerrSchild{0, 0}), grid),
                    Contains("holds the mass"));

  MatchedLayer layer(layer_equations(), host, on(host, hole), grid, quiet);
  CHECK_THROWS_WITH(layer.advance(0.01, on(host, KerrSchild{1.002, 0.3})),
                    Contains("hand over Pi_ab = -n^c d_c g_ab"));
  layer.advance(0.01, on(host, hole));
  CHECK_THROWS_WITH(layer.advance(0.01, on(host, hole)), Contains("once and in order"));
  CHECK_THROWS_WITH(static_cast<scriplus::BasicEvolution<>&>(layer).advance_to(5),
                    Contains("cannot go ahead of its host"));
}

// The host and the layer, with the host's own variables at the head of y.
struct Pair {
  HostGauge gauge;
  CartesianHost host;
  Grid grid;
  Settings settings;
  std::optional<MatchedLayer> layer{};
  std::vector<double> y = host.state();
  double time = 0;

  Pair(const Data& data, HostGauge given, Shell shell, int radial, Settings chosen = quiet)
      : gauge(std::move(given)),
        host(shell, gauge, data),
        grid{.radial = radial, .lmax = shell.lmax, .axisymmetric = true},
        settings(std::move(chosen)),
        radius_(shell.edges.back()) {
    layer.emplace(layer_equations(), joint(), host.on_outer_sphere(y), grid, settings);
  }
  [[nodiscard]] HostSphere joint() const {
    return {.radius = radius_, .directions = host.directions(), .gauge = gauge};
  }

  Complex strain_after(int steps, double dt, bool together) {
    y.resize(host.state().size());
    for (const double x : together ? layer->variables() : std::vector<double>()) y.push_back(x);
    RungeKutta stepper;
    for (int k = 0; k < steps; ++k, time += dt)
      (together ? step_together : step_apart)(host, *layer, stepper, time, time + dt, y);
    layer->catch_up();
    return layer->strain()(2, 0);
  }

 private:
  double radius_;
};

const Shell small{.edges = {1.7, 3.6, 7}, .radial = 16, .lmax = 2, .axisymmetric = true};

TEST_CASE(
    "the layer gives the same strain in the host's steps, in shorter ones and in longer ones") {
  const KerrSchildPulses data({{.m = 0, .amplitude = 1e-3}}, 0, {.reach = 7});
  const HostGauge gauge = KerrSchild{}.gauge();
  scriplus::einstein::LayeredSpacetime whole(
      layer_equations(), {.radius = 7, .gauge = gauge}, data,
      {.radial = 60, .lmax = 2, .axisymmetric = true, .inner_radius = 1.7, .interfaces = {3.6}},
      quiet);
  whole.advance_to(16);
  const Complex right = whole.strain()(2, 0);
  REQUIRE(std::abs(right) > 1e-4);

  const Complex together = Pair(data, gauge, small, 18).strain_after(500, 0.032, true);
  CHECK(std::abs(together / right - 1.0) < 1e-3);
  Settings shorter = quiet;
  shorter.time_step = 0.016;
  CHECK(std::abs(Pair(data, gauge, small, 18, shorter).strain_after(500, 0.032, false) / together -
                 1.0) < 1e-5);
  Pair longer(data, gauge, small, 18);
  int steps = 0;
  longer.layer->observe([&](auto&) { ++steps; });
  CHECK(std::abs(longer.strain_after(1000, 0.016, false) / together - 1.0) < 1e-5);
  CHECK(steps <= 500);
}

TEST_CASE("a saved layer goes on bit for bit") {
  const KerrSchildPulses data({{.m = 0, .amplitude = 1e-2}}, 0, {.reach = 7});
  for (const bool together : {true, false}) {
    Pair straight(data, KerrSchild{}.gauge(), small, 12),
        resumed(data, KerrSchild{}.gauge(), small, 12);
    straight.strain_after(60, 0.03, together), resumed.strain_after(60, 0.03, together);
    std::vector<double> saved = resumed.layer->save();
    resumed.layer.emplace(layer_equations(), resumed.joint(), saved, resumed.grid, quiet);
    CHECK(straight.strain_after(20, 0.03, together) == resumed.strain_after(20, 0.03, together));
    CHECK(straight.y == resumed.y);
    CHECK(straight.layer->save() == resumed.layer->save());

    const auto restore = [&](const Grid& grid) {
      const MatchedLayer layer(layer_equations(), resumed.joint(), saved, grid, quiet);
    };
    CHECK_THROWS_WITH(restore(axial), Contains("another system or grid"));
    saved[1] = 2;
    CHECK_THROWS_WITH(restore(resumed.grid), Contains("format version 2"));
  }
}

TEST_CASE("the layer solves the constraints beyond a wave that lies across the sphere") {
  const auto across = [](long double y) { return std::exp(-std::pow((1.7L / y - 8) / 2, 2)); };
  const HostSphere host = sphere(10, KerrSchild{}.gauge());
  const auto violation = [&](double amplitude) {
    const KerrSchildPulses data({{.m = 0, .amplitude = amplitude, .profile = across}}, 0,
                                {.reach = 21, .accuracy = 1e-8});
    MatchedLayer layer(layer_equations(), host, on(host, data),
                       {.radial = 24, .lmax = 4, .axisymmetric = true}, quiet);
    CHECK(distance(layer.foretell(0), on(host, data)) < amplitude / 1000);
    CHECK(layer.gauge_constraint() < amplitude / 1000);
    CHECK(scriplus::detail::metric::violation_of_constraints<double>(layer).hamiltonian * 1000 <
          3 * layer.first_violation());
    return std::pair{layer.first_violation(), layer.warnings()};
  };
  // What remains is of second order: the energy of the part of the wave that the layer makes up.
  CHECK(violation(1e-4).first < 1e-8);
  const auto [strong, warnings] = violation(1e-2);
  CHECK(strong > 1e-6);
  REQUIRE(!warnings.empty());
  CHECK(warnings.back().find("violates the constraints by") != std::string::npos);
}

TEST_CASE("the layer joins a host in the damped harmonic gauge") {
  for (const int exponent : {0, 2, 4}) {
    CAPTURE(exponent);
    const KerrSchild hole{2, 0};
    const double strength = exponent == 0 ? 0.01 : 0.2;
    const HostGauge gauge{
        hole.gauge().given,
        {.lapse = strength, .shift = strength / 2, .exponent = exponent, .width = 25}};
    const Data data = [&](double x, double y, double z) {
      return in_damped_gauge(hole(x, y, z), gauge.damped, std::hypot(x, y, z));
    };
    Pair pair(data, gauge, {.edges = {3.4, 8, 20}, .radial = 16, .lmax = 2, .axisymmetric = true},
              32);
    const Values first = pair.host.on_outer_sphere(pair.y);
    pair.strain_after(400, 0.08, false);
    const double moved = distance(pair.host.on_outer_sphere(pair.y), first);
    CHECK(moved > 1e-4);
    CHECK(pair.host.constraints(pair.y).gauge < moved / 1000);
    CHECK(std::abs(pair.layer->bondi_mass() - 1) < moved / 100);
  }
}

TEST_CASE("the layer warns of a later wave in harmonics that it lacks") {
  const KerrSchild hole;
  const HostSphere host = sphere(10, hole.gauge());
  Values values = on(host, hole);
  MatchedLayer layer(layer_equations(), host, values, axial, quiet);
  layer.advance(0.01, values);
  CHECK(layer.warnings().empty());
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k].g[0][0] += 1e-8 * std::pow(host.directions[k][2], 4);
  layer.advance(0.02, values);
  REQUIRE(layer.warnings().size() == 1);
  CHECK(layer.warnings()[0].find("raise lmax, or leave axisymmetry") != std::string::npos);
}

TEST_CASE("the layer warns of a host that ignores it") {
  const KerrSchildPulses data({{.m = 0, .amplitude = 0.05}}, 0, {.reach = 7});
  Pair pair(data, KerrSchild{}.gauge(), small, 16);
  RungeKutta stepper;
  for (int k = 0; k < 500; ++k) {
    stepper.step(0.03 * k, 0.03, pair.y,
                 [&](double, auto u, auto rate) { pair.host.rate(u, {}, rate); });
    pair.host.filter(pair.y);
    pair.layer->advance(0.03 * (k + 1), pair.host.on_outer_sphere(pair.y));
  }
  const auto& warnings = pair.layer->warnings();
  CHECK(std::ranges::any_of(warnings, [](const std::string& text) {
    return text.find("differ on the sphere") != std::string::npos;
  }));
}

}  // namespace layer_tests
