// Metrics go into a run and come out of it, against exact solutions.
#include <doctest/doctest.h>

#include <ctime>
#include <random>

#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"
#include "scriplus/systems/einstein/centre_gauge.hpp"
#include "scriplus/systems/einstein/collapse/spherical_data.hpp"
#include "scriplus/systems/einstein/metric/set_metric.hpp"
#include "scriplus/systems/einstein/metric/slice_metric.hpp"

namespace scriplus::einstein::metrics {

using Tensor = FourByFour<Dual>;
using Vector = std::array<long double, 3>;

Tensor tensor_of(const auto& entry) {
  Tensor g;
  for (int k = 0; k < 16; ++k) g[k / 4][k % 4] = entry(k / 4, k % 4);
  return g;
}
double eta(int a, int b) { return a != b ? 0 : a == 0 ? -1 : 1; }

// A hole in ingoing Kerr-Schild coordinates, whose time may be changed by a multiple of log R.
struct Hole {
  Vector centre{};
  long double mass = 1, spin = 0, logarithm = 0, speed = 0;

  Tensor operator()(Dual T, Dual x, Dual y, Dual z) const {
    const Dual R2 = x * x + y * y + z * z;
    const Four<Dual> dT{1, -logarithm * x / R2, -logarithm * y / R2, -logarithm * z / R2};
    const long double gamma = 1 / std::sqrt(1 - speed * speed), a = spin;
    x -= centre[0], y -= centre[1], z = gamma * (z - centre[2] - speed * T);
    const Dual half = (x * x + y * y + z * z - a * a) / 2;
    const Dual r = sqrt(half + sqrt(half * half + a * a * z * z));
    const Dual along_T = gamma * (1 - speed * z / r);
    const Four<Dual> in_space{0, (r * x + a * y) / (r * r + a * a),
                              (r * y - a * x) / (r * r + a * a), gamma * (z / r - speed)};
    const auto l = [&](int k) { return along_T * dT[k] + in_space[k]; };
    const Dual f = 2 * mass * r / (r * r + a * a * z * z / (r * r));
    return tensor_of(
        [&](int j, int k) { return (j == k && j > 0 ? 1 : 0) - dT[j] * dT[k] + f * l(j) * l(k); });
  }
};

// The metric of docs/kerr.md, with a / M = 0.7 and the default blend.
Tensor blended_kerr(Dual, Dual x, Dual y, Dual z) {
  const long double a = 0.7, b = 3;
  const Dual R = sqrt(x * x + y * y + z * z), sin2 = (x * x + y * y) / (R * R);
  const Dual Sigma = R * R + a * a * (1 - sin2), twist = a / (R * R + a * a + b * b);
  const Four<Dual> dT{1}, dR{0, x / R, y / R, z / R}, w{0, -y / (R * R), x / (R * R), 0};
  const auto n = [&](int k) { return dR[k] - a * (w[k] + sin2 * twist * dR[k]); };
  return tensor_of([&](int j, int k) {
    const Dual sphere = (eta(j, k) + dT[j] * dT[k] - dR[j] * dR[k]) / (R * R) +
                        twist * (w[j] * dR[k] + dR[j] * w[k] + sin2 * twist * dR[j] * dR[k]);
    return n(j) * n(k) - dT[j] * dT[k] + Sigma * sphere +
           2 * R / Sigma * (dT[j] + n(j)) * (dT[k] + n(k));
  });
}

// Teukolsky's linear wave with l = 2 (Phys. Rev. D 26, 745), for a trace-free tensor S.
struct Quadrupole {
  long double amplitude, middle, width;
  std::array<Vector, 3> S;

  // Of the Gaussian profile.
  [[nodiscard]] Dual derivative(int n, Dual time) const {
    const Dual y = (time - middle) / width;
    Dual before = 0, now = amplitude * exp(-y * y);
    for (int k = 0; k < n; ++k)
      before = std::exchange(now, -2 * (y * now + k * before / width) / width);
    return now;
  }

  Tensor operator()(Dual T, Dual x, Dual y, Dual z) const {
    const Dual r = sqrt(x * x + y * y + z * z);
    std::array<Dual, 5> F;
    for (int k = 0; k < 5 && !(r < 0.2); ++k)
      F[k] = (derivative(k, T - r) - (k % 2 == 0 ? 1 : -1) * derivative(k, T + r)) * pow(r, k - 5);
    // Near the origin, by their series, without the terms that cancel in A, B and C.
    for (int n = 5; n < 20 && r < 0.2; n += 2) {
      const Dual term = 2 * derivative(n, T) * pow(r, n - 5);
      for (int k = 0; k < 5; ++k) F[k] += (k % 2 == 0 ? -term : term) / std::tgamma(n - k + 1.0L);
    }
    const Dual A = 3 * F[2] + 9 * F[1] + 9 * F[0], B = -(F[3] + 3 * F[2] + 6 * F[1] + 6 * F[0]);
    const Dual C = (F[4] + 2 * F[3] + 9 * F[2] + 21 * F[1] + 21 * F[0]) / 4;
    const std::array n{x / r, y / r, z / r};
    std::array<Dual, 3> v;
    for (int k = 0; k < 9; ++k) v[k / 3] += S[k / 3][k % 3] * n[k % 3];
    const Dual f = v[0] * n[0] + v[1] * n[1] + v[2] * n[2];
    for (int i = 0; i < 3; ++i) v[i] -= f * n[i];
    return tensor_of([&](int a, int b) -> Dual {
      if (a == 0 || b == 0) return eta(a, b);
      const int i = a - 1, j = b - 1;
      const Dual radial = f * (3 * n[i] * n[j] - eta(a, b)) / 2, mixed = n[i] * v[j] + v[i] * n[j];
      return eta(a, b) + A * radial + B * mixed + (2 * C - A) * (S[i][j] - radial - mixed);
    });
  }
};

const Grid around_hole{.radial = 24, .lmax = 8, .axisymmetric = true, .inner_radius = 1.7};
const Hole displaced{.centre = {0, 0, 0.1}};

Settings quiet(std::map<std::string, double> parameters = {}) {
  return {.parameters = std::move(parameters), .threads = 1, .on_warning = [](const auto&) {}};
}

const System& with_centre() {
  static const auto system = std::make_unique<System>(equations(
      centre::BlendedGauge{}, WithScalar<centre::BlendedAddition>{}, centre::slices, good(chi)));
  return *system;
}

double distance(const BasicEvolution<>& a, const BasicEvolution<>& b) {
  std::vector<double> errors(a.state().size());
  for (std::size_t k = 0; k < errors.size(); ++k)
    errors[k] = std::abs(a.state().data()[k] - b.state().data()[k]);
  return detail::largest_or_nan(errors);
}
long double distance(const CartesianMetric<>& a, const CartesianMetric<>& b) {
  std::vector<long double> errors;
  for (int k = 0; k < 64; ++k) {
    const int c = k / 16, i = k / 4 % 4, j = k % 4;
    errors.insert(errors.end(),
                  {std::abs(a.g[i][j] - b.g[i][j]), std::abs(a.dg[c][i][j] - b.dg[c][i][j])});
  }
  return detail::largest_or_nan(errors);
}
long double distance(const AdmVariables& a, const AdmVariables& b) {
  std::vector<long double> errors{std::abs(a.lapse - b.lapse)};
  for (int k = 0; k < 9; ++k) {
    const int i = k / 3, j = k % 3;
    errors.insert(errors.end(),
                  {std::abs(a.shift[i] - b.shift[i]), std::abs(a.metric[i][j] - b.metric[i][j]),
                   std::abs(a.curvature[i][j] - b.curvature[i][j])});
  }
  return detail::largest_or_nan(errors);
}

bool warns_of(const BasicEvolution<>& run, const std::string& words) {
  return std::ranges::any_of(run.warnings(), [&](const std::string& text) {
    return text.find(words) != std::string::npos;
  });
}

// The largest change of the Bondi mass, and the largest norm of the strain.
std::array<double, 2> drift(Spacetime<>& run, double end, double mass = 1) {
  std::vector<double> masses, strains;
  for (auto& now : run.until(end)) {
    masses.push_back(std::abs(run.bondi_mass() - mass));
    strains.push_back(std::sqrt(now.at_scri(J).squared_norm()));
  }
  return {detail::largest_or_nan(masses), detail::largest_or_nan(strains)};
}

TEST_CASE("a displaced hole keeps its mass and does not radiate") {
  Settings settings = quiet();
  settings.tolerance = 1e-6;
  Spacetime<> run(ringdown::settling_gauge(), {.axisymmetric = true}, settings);
  const MetricReport report = set_metric(run, with_derivatives(displaced));
  CHECK(std::max(report.hamiltonian, report.momentum) < 1e-8);
  CHECK(report.gauge_correction > 0.01);
  CHECK(run.gauge_constraint() < 1e-8);
  const auto [mass, strain] = drift(run, 4);
  CHECK(mass < 1e-7);
  CHECK(strain < 1e-8);
  CHECK(run.warnings().empty());
}

TEST_CASE("a displaced hole stays calm for long, in any direction" * doctest::test_suite("long")) {
  for (const bool on_axis : {true, false}) {
    Spacetime<> run(ringdown::settling_gauge(),
                    {.radial = 28, .lmax = 8, .axisymmetric = on_axis, .inner_radius = 1.7},
                    quiet());
    const MetricReport report = set_metric(
        run, with_derivatives(on_axis ? displaced : Hole{.centre = {0.048, 0.064, 0.06}}));
    const auto [mass, strain] = drift(run, on_axis ? 100 : 50);
    MESSAGE("displaced hole, axisymmetric ", on_axis, ": constraints ",
            std::max(report.hamiltonian, report.momentum), ", mass ", mass, ", strain ", strain);
    CHECK(mass < 1e-6);
    CHECK(strain < 1e-6);
    CHECK(run.warnings().empty());
  }
}

TEST_CASE("a lighter hole gets the driver that its ingoing light needs" *
          doctest::test_suite("long")) {
  Settings settings = quiet();
  settings.tolerance = 1e-8;
  Spacetime<> run(ringdown::settling_gauge(), {.radial = 32, .lmax = 0, .inner_radius = 1.6},
                  settings);
  set_metric(run, with_derivatives(Hole{.mass = 0.9, .logarithm = 0.4}));
  CHECK(run.largest(R * F1) > 0.1);
  CHECK(drift(run, 3, 0.9)[0] < 1e-7);
  CHECK(run.warnings().empty());
}

TEST_CASE("Kerr in the library's coordinates has no fields, and comes out as it went in") {
  Spacetime<> run(ringdown::kerr_gauge(), {.radial = 16, .lmax = 3, .inner_radius = 1.55},
                  quiet({{"spin", 0.7}}));
  const auto kerr = with_derivatives(blended_kerr);
  const MetricReport report = set_metric(run, kerr);
  CHECK(report.size < 1e-13);
  CHECK(std::max(report.hamiltonian, report.momentum) < 1e-13);
  const SliceMetric slice(run);
  long double error = 0;
  for (const auto& [x, y, z] : {Vector{1, -1.5, 0.7}, {0, 0, -1.55}, {-30, 4, 2}})
    error += distance(slice(x, y, z), kerr(0, x, y, z));
  MESSAGE("Kerr: fields ", report.size, ", metric ", error);
  CHECK(error < 1e-13);
  CHECK(run.warnings().empty());
}

TEST_CASE("Kerr in Cartesian Kerr-Schild coordinates has its mass and its spin" *
          doctest::test_suite("long")) {
  Spacetime<> run(ringdown::settling_gauge(),
                  {.radial = 24, .lmax = 14, .axisymmetric = true, .inner_radius = 1.7}, quiet());
  const MetricReport report = set_metric(run, with_derivatives(Hole{.spin = 0.5}));
  CHECK(report.hamiltonian < 1e-5);
  CHECK(std::abs(run.bondi_mass() - 1) < 1e-9);
  CHECK(std::abs(run.charges().angular_momentum[2] - 0.5) < 1e-7);
  CHECK(run.warnings().empty());
}

TEST_CASE("the metric and its ADM variables are right between the nodes and on the axis") {
  const Hole hole{.centre = {0.048, 0.064, 0.06}};
  Spacetime<> run(ringdown::settling_gauge(), {.radial = 14, .lmax = 7, .inner_radius = 1.7},
                  quiet());
  set_metric(run, with_derivatives(hole), {.keep_rates = true});
  CHECK(warns_of(run, "violate the gauge constraint"));
  const SliceMetric slice(run);
  // The same hole with t = T - R - 4 log R as its time.
  const auto on_slices = with_derivatives([&](Dual, Dual x, Dual y, Dual z) {
    const Dual R = sqrt(x * x + y * y + z * z), slope = (1 + 4 / R) / R;
    const Four<Dual> h{0, slope * x, slope * y, slope * z};
    const Tensor g = hole(0, x, y, z);
    return tensor_of([&](int a, int b) {
      return g[a][b] + h[a] * g[0][b] + g[a][0] * h[b] + h[a] * h[b] * g[0][0];
    });
  });
  for (const auto& [x, y, z] : {Vector{1, -1.5, 0.7}, {0, 0, 2}, {0, 0, -3}, {-9, 4, 2}}) {
    const long double R = std::hypot(x, y, z);
    CHECK(std::abs(slice.time(x, y, z) - R - 4 * std::log(R)) < 1e-15);
    CHECK(distance(slice(x, y, z), with_derivatives(hole)(0, x, y, z)) < 1e-7);
    CHECK(distance(slice.adm(x, y, z), adm_at_constant_time(on_slices(0, x, y, z))) < 1e-6);

    const Vector d{x - hole.centre[0], y - hole.centre[1], z - hole.centre[2]};
    const long double r = std::hypot(d[0], d[1], d[2]);
    AdmVariables exact{.lapse = 1 / std::sqrt(1 + 2 / r)};
    for (int k = 0; k < 9; ++k) {
      const int i = k / 3, j = k % 3;
      const long double delta = i == j ? 1 : 0, nn = d[i] * d[j] / (r * r);
      exact.shift[i] = 2 / (r + 2) * d[i] / r, exact.metric[i][j] = delta + 2 / r * nn;
      exact.curvature[i][j] = 2 * exact.lapse / (r * r) * (delta - (2 + 1 / r) * nn);
    }
    CHECK(distance(adm_at_constant_time(slice(x, y, z)), exact) < 1e-7);
  }
  CHECK_THROWS_WITH(slice(1, 1, 0), doctest::Contains("at least 1.7"));
  CHECK_THROWS_WITH(slice(HUGE_VAL, 1, 0), doctest::Contains("off the slice"));
}

TEST_CASE("a slice gives Schwarzschild's metric along a line, at a measured cost" *
          doctest::test_suite("long")) {
  for (const int lmax : {4, 8}) {
    Spacetime<> run(ringdown::settling_gauge(), {.radial = 32, .lmax = lmax, .inner_radius = 1.7},
                    quiet());
    const SliceMetric slice(run);
    constexpr int points = 10'000;
    long double error = 0;
    const std::clock_t start = std::clock();
    for (int k = 0; k < points; ++k) {
      const long double x = 2 + k / 100.0L;
      error += std::abs(slice(x, 1, 2).g[0][0] + 1 - 2 / std::sqrt(x * x + 5));
    }
    MESSAGE("microseconds for a point at lmax ", lmax, ": ",
            1e6 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / points);
    CHECK(error < 1e-15 * points);
  }
}

TEST_CASE("a round trip returns a state of noise, in each gauge and on each kind of grid") {
  std::mt19937 generator;
  std::uniform_real_distribution<> noise(-1e-6, 1e-6);
  const auto check = [&](Compiled<double> equations, const Grid& grid) {
    Spacetime<> run(equations, grid, quiet()), copy(equations, grid, quiet());
    Planes<double> any = run.state();
    for (std::size_t k = 0; k < any.size(); ++k) {
      if (static_cast<int>(k % any.shape()[2]) < run.radii()) any.data()[k] = noise(generator);
    }
    const auto variables = detail::metric::ask(run, detail::metric::variables_of);
    for (const auto& [field, role, shape] : variables) {
      for (int k = 0; k < shape.planes * run.modes(); ++k) {
        const int plane = shape.first + k / run.modes(), mode = k % run.modes();
        if (run.degree(mode) < std::abs(shape.spin) || field >= 8) continue;  // 8 is matter
        std::copy_n(&any(plane, mode, 0), run.radii(), &run.state()(plane, mode, 0));
      }
    }
    set_metric(copy, SliceMetric(run), {.keep_rates = true});
    CHECK(run.largest(R * J) > 1e-7);
    MESSAGE("round trip of noise: ", distance(run, copy));
    CHECK(distance(run, copy) < 1e-12);
  };
  check(ringdown::paper_gauge(), {.radial = 10, .lmax = 3, .inner_radius = 1.6});
  check(ringdown::kerr_gauge(), {.radial = 10, .lmax = 2, .inner_radius = 1.6});
  check(interpret(with_centre()), {.radial = 10, .lmax = 2, .inner_radius = 0});
  for (const Scheme scheme : {Scheme::lobatto, Scheme::finite_difference}) {
    check(ringdown::settling_gauge(), {.radial = scheme == Scheme::lobatto ? 16 : 48,
                                       .lmax = 2,
                                       .axisymmetric = true,
                                       .inner_radius = 1.6,
                                       .scheme = scheme,
                                       .subdomains = 2});
  }
}

TEST_CASE("a state that has radiated comes back, and goes on alike without its driver") {
  const Grid grid{.radial = 28, .lmax = 6, .axisymmetric = true, .inner_radius = 1.8};
  BlackHole<> hole(ringdown::settling_gauge(), grid, {{.l = 2, .m = 0, .amplitude = 0.03}},
                   quiet());
  hole.advance_to(18);
  const SliceMetric slice(hole);
  Spacetime<> copy(ringdown::settling_gauge(), grid, quiet());
  set_metric(copy, slice, {.keep_rates = true});
  MESSAGE("round trip after radiation: ", distance(hole, copy));
  CHECK(distance(hole, copy) < 1e-14);

  set_metric(copy, [&](long double x, long double y, long double z) {
    const CartesianMetric<> point = slice(x, y, z);
    return CartesianMetric<>{point.g, point.dg};
  });
  const double driver = hole.at_scri(F1).mode(2, 0);
  CHECK(std::abs(driver) > 5e-4);
  CHECK(std::abs(copy.at_scri(F1).mode(2, 0) - driver) < 1e-3 * std::abs(driver));
  hole.advance_to(24), copy.advance_to(6);
  CHECK(std::abs(copy.strain()(2, 0) - hole.strain()(2, 0)) < 1e-6);
  CHECK(std::abs(copy.bondi_mass() - hole.bondi_mass()) < 1e-7);
  CHECK(copy.warnings().empty());
}

auto in_double(const Hole& hole) {
  return [hole](double T, double x, double y, double z) {
    const CartesianMetric<> exact = with_derivatives(hole)(T, x, y, z);
    CartesianMetric<double> point;
    for (int k = 0; k < 64; ++k) {
      const int c = k / 16, a = k / 4 % 4, b = k % 4;
      point.g[a][b] = static_cast<double>(exact.g[a][b]);
      point.dg[c][a][b] = static_cast<double>(exact.dg[c][a][b]);
    }
    return point;
  };
}

TEST_CASE("a metric in double gives nearly the same state" * doctest::test_suite("long")) {
  Spacetime<> wide(ringdown::settling_gauge(), around_hole, quiet()),
      narrow(ringdown::settling_gauge(), around_hole, quiet());
  set_metric(wide, with_derivatives(displaced));
  set_metric(narrow, in_double(displaced));
  MESSAGE("double, with a node at R = ", wide.radius(0), ": ", distance(wide, narrow));
  CHECK(distance(wide, narrow) < 1e-16 * wide.radius(0) * wide.radius(0));

  Settings settings = quiet();
  settings.tolerance = 1e-8;
  Spacetime<> bare(ringdown::settling_gauge(), {.axisymmetric = true}, settings);
  CHECK(set_metric(bare, in_double(Hole{})).size < 1e-13);
  CHECK(bare.radii() < 32);
  CHECK(bare.warnings().empty());
}

TEST_CASE("a wave on flat space comes out right at a regular origin") {
  const Quadrupole wave{1e-8, 6, 2, {{{1, 0.5, 0.3}, {0.5, -3, 0}, {0.3, 0, 2}}}};
  Spacetime<> run(interpret(with_centre()),
                  {.radial = 80, .lmax = 2, .inner_radius = 0, .interfaces = {2.5, 5, 9}},
                  quiet({{"mass", 0}, {"width", 4}}));
  const MetricReport report = set_metric(run, with_derivatives(wave), {.keep_rates = true});
  CHECK(report.hamiltonian < 1e-2 * report.curvature);
  const SliceMetric slice(run);
  CHECK(slice.inner_radius() == 0);

  CartesianMetric<> at_origin;
  const Dual profile = -0.4L * wave.derivative(5, Dual(4, 1, 0));
  for (int k = 0; k < 16; ++k) {
    const int a = k / 4, b = k % 4;
    const long double S = a * b == 0 ? 0 : wave.S[a - 1][b - 1];
    at_origin.g[a][b] = eta(a, b) + S * profile.value, at_origin.dg[0][a][b] = S * profile.d_t;
  }
  const long double size = 3 * std::abs(profile.value);
  for (const long double R : {0.0L, 1e-300L, 1e-7L}) {
    const long double error = distance(slice(0.6L * R, 0, -0.8L * R), at_origin) / size;
    if (R == 0) MESSAGE("at the origin: ", error);
    CHECK(error < 1e-5);
    // The slice is a hyperboloid of radius 4.
    CHECK(std::abs(slice.adm(R, 0, 0).curvature[1][1] + 0.25) < 1e-7);
  }
  for (const auto& [x, y, z] : {Vector{0, 0, 0.3}, {1, 2, -1}, {-20, 3, 5}})
    CHECK(distance(slice(x, y, z), with_derivatives(wave)(slice.time(x, y, z), x, y, z)) <
          1e-5 * size);
}

TEST_CASE("a wave from a metric crosses the origin, and has its exact strain" *
          doctest::test_suite("long")) {
  const Quadrupole wave{1e-7, 9, 2, {{{-1, 0, 0}, {0, -1, 0}, {0, 0, 2}}}};
  Spacetime<> run(
      interpret(with_centre()),
      {.radial = 96, .lmax = 2, .axisymmetric = true, .inner_radius = 0, .interfaces = {3, 6, 10}},
      quiet({{"mass", 0}, {"width", 4}, {"core", 4}}));
  set_metric(run, with_derivatives(wave));
  const auto exact = [&](double t) {
    return static_cast<double>(std::sqrt(1.2 * std::numbers::pi) * wave.derivative(4, t).value);
  };
  std::vector<double> errors;
  for (auto& now : run.until(12))
    errors.push_back(std::abs(run.strain()(2, 0) - exact(now.time())) / exact(9));
  MESSAGE("Teukolsky wave: ", detail::largest_or_nan(errors));
  CHECK(detail::largest_or_nan(errors) < 1e-6);
  CHECK(run.warnings().empty());
}

TEST_CASE("matter stays as it is, and counts in the constraints") {
  const ShellData shell({.hole_mass = 0, .amplitude = 0.02, .radius = 5, .width = 1});
  Spacetime<> run(interpret(with_centre()),
                  {.radial = 160, .lmax = 0, .inner_radius = 0, .subdomains = 4},
                  quiet({{"mass", shell.bondi_mass()}}));
  shell.set(run);
  const SliceMetric slice(run);
  const Planes<double> before = run.state();
  const MetricReport solved = set_metric(run, slice, {.keep_rates = true});
  CHECK(std::max(solved.hamiltonian, solved.momentum) < 1e-6);
  CHECK(std::ranges::equal(before, run.state(),
                           [](double a, double b) { return std::abs(a - b) < 1e-13; }));
  CHECK(run.warnings().empty());

  run.set(chi, [](const Event&) { return 0; });
  CHECK(set_metric(run, slice).hamiltonian > 1e-3);
  CHECK(warns_of(run, "Hamiltonian constraint"));
}

TEST_CASE("a metric goes onto slices that depend on direction" * doctest::test_suite("long")) {
  const auto system = std::make_unique<System>(
      equations(SettlingGauge{}, UglyAddition{}, Tilted{slices, 0.2 * n_z * n_z}));
  Spacetime<> run(interpret(*system), around_hole, quiet());
  const MetricReport report = set_metric(run, with_derivatives(displaced));
  CHECK(std::max(report.hamiltonian, report.momentum) < 1e-5);
  CHECK(run.gauge_constraint() < 1e-5);
  CHECK(std::abs(SliceMetric(run).time(0, 0, 2) - 2.2 - 4 * std::log(2)) < 1e-14);
  CHECK(run.warnings().empty());
}

TEST_CASE(
    "a metric that does not suit the run is refused with its field, its fall-off and the cure") {
  Spacetime<> run(ringdown::settling_gauge(),
                  {.radial = 12, .lmax = 2, .axisymmetric = true, .inner_radius = 1.7}, quiet());
  const auto refused = [&](const auto& metric, const char* words) {
    CHECK_THROWS_WITH_AS(set_metric(run, with_derivatives(metric)), doctest::Contains(words),
                         std::invalid_argument);
  };
  // Schwarzschild plus a function of the two indices, the normal and R.
  const auto changed = [](auto change) {
    return [change](Dual T, Dual x, Dual y, Dual z) {
      const Dual R = sqrt(x * x + y * y + z * z);
      const Tensor g = Hole{}(T, x, y, z);
      return tensor_of([&](int a, int b) {
        return g[a][b] + change(a, b, Four<Dual>{0, x / R, y / R, z / R}, R, g);
      });
    };
  };
  refused(Hole{.mass = 0.9}, "field C+ falls off like R^-1, but must fall off like R^-2");
  refused(Hole{.mass = 0.9}, "mass is 0.9 and the slices are for a mass of 1");
  refused(Hole{.speed = 0.01}, "rest frame");
  refused(changed([](int a, int b, auto n, Dual R, auto g) {
            return (a + b == 0 ? 2 / R : 2 / (R - 2) * n[a] * n[b]) + eta(a, b) - g[a][b];
          }),
          "Kerr-Schild ones; take T + 2 log R as the time");
  refused(changed([](int a, int b, auto n, Dual R, auto) {
            return a * b == 0 ? 0 : 0.01 / sqrt(R) * (eta(a, b) - n[a] * n[b]);
          }),
          "field rho falls off like R^-0.5,");
  refused(changed([](int a, int b, auto n, Dual R, auto) {
            return a * b == 0 ? 0 : 0.01 * log(R) / R * (eta(a, b) - n[a] * n[b]);
          }),
          "no logarithm");
  refused(changed([](int a, int b, auto n, Dual R, auto g) {  // with T + 0.1 cos^2 as its time
            const auto d = [&](int k) { return 0.2 * n[3] * ((k == 3 ? 1 : 0) - n[3] * n[k]) / R; };
            return d(a) * g[0][b] + g[a][0] * d(b) + d(a) * d(b) * g[0][0];
          }),
          "time derivative of field E that falls off like R^0");
  refused(changed([](int a, int b, auto, Dual R, auto) {
            return a + b == 0 ? -3 * gaussian(R, 6, 2) : 0;
          }),
          "not spacelike");
  refused(changed([](int a, int b, auto, Dual, auto g) { return -2 * g[a][b]; }), "signature");
  refused(changed([](int a, int b, auto, Dual R, auto) { return a < b ? 1 / R : 0; }),
          "not symmetric");
  refused(changed([](int, int, auto, Dual R, auto) { return 0 * sqrt(500 - R); }), "not finite");
  refused(Hole{.centre = {0, 0, 0.6}}, "not outflow");
  CHECK(std::ranges::all_of(run.state(), [](double x) { return x == 0; }));

  const auto wave = std::make_unique<System>(compose(Minkowski{}, Hyperboloidal{}, good(chi)));
  BasicEvolution<> other(interpret(*wave), {.radial = 8, .lmax = 0}, quiet());
  CHECK_THROWS_WITH(set_metric(other, with_derivatives(displaced)),
                    doctest::Contains("einstein::equations"));
}

TEST_CASE("a metric that the run holds poorly gets a warning") {
  const auto warns = [](Compiled<double> equations, int radial, const auto& metric,
                        const char* words) {
    Spacetime<> run(equations,
                    {.radial = radial, .lmax = 5, .axisymmetric = true, .inner_radius = 1.7},
                    quiet());
    set_metric(run, metric);
    CHECK_MESSAGE(warns_of(run, words), words);
  };
  const auto settling = ringdown::settling_gauge();
  warns(settling, 16, with_derivatives(Hole{.centre = {0.1, 0, 0}}), "leave axisymmetry");
  warns(settling, 4, with_derivatives(displaced), "more radial points");
  warns(settling, 16, with_derivatives(Hole{.centre = {0, 0, 0.1}, .mass = 1.00002}),
        "mass is 1.00002");
  warns(ringdown::paper_gauge(), 16, with_derivatives(displaced), "use the settling gauge");
  warns(settling, 16, with_derivatives([](Dual T, Dual x, Dual y, Dual z) {  // Rc = R + 0.1
          const Dual R = sqrt(x * x + y * y + z * z), scale = 1 + 0.1 / R;
          const Four<Dual> n{0, x / R, y / R, z / R};
          const Tensor g = Hole{}(T, scale * x, scale * y, scale * z);
          return tensor_of([&](int a, int b) {
            return g[a][b] + (a * b == 0 ? 0 : (scale * scale - 1) * (eta(a, b) - n[a] * n[b]));
          });
        }),
        "not Bondi's");
  // Rates alone, which neither belong to the values nor solve the constraints.
  const auto shaken = [](long double T, long double x, long double y, long double z) {
    CartesianMetric<> point = with_derivatives(Hole{})(T, x, y, z);
    for (int i = 1; i < 4; ++i) point.dg[0][i][i] += std::pow(x * x + y * y + z * z, -4);
    return point;
  };
  warns(settling, 16, shaken, "check dg");
  warns(settling, 16, shaken, "Hamiltonian constraint");
}

TEST_CASE("a tolerance does not chase the noise of a metric" * doctest::test_suite("long")) {
  Settings settings = quiet();
  settings.tolerance = 1e-8;
  Spacetime<> run(ringdown::settling_gauge(), {.lmax = 6, .axisymmetric = true}, settings);
  std::mt19937 generator;
  const auto noisy = [&](long double T, long double x, long double y, long double z) {
    CartesianMetric<> point = with_derivatives(displaced)(T, x, y, z);
    point.g[0][0] += std::uniform_real_distribution<>(-1e-13, 1e-13)(generator);
    return point;
  };
  CHECK_THROWS_WITH(set_metric(run, noisy), doctest::Contains("below the metric's noise"));
}

}  // namespace scriplus::einstein::metrics
