#include <doctest/doctest.h>

#include <memory>

#include "larger.hpp"
#include "ringdown/gauges.hpp"
#include "scriplus/equations/maps.hpp"
#include "scriplus/systems/einstein/scri/radiation.hpp"

namespace weyl_and_bondi_tests {
namespace {

using namespace scriplus;
using namespace scriplus::einstein;
using Number = std::complex<double>;
using Spherical = Modes<double>;
using Algebra = detail::Bondi<double>;
constexpr double pi = std::numbers::pi;

template <Matter matter>
auto scalars_on_grid(BasicEvolution<>& run) {
  return [values = std::array{run.evaluate(Psi<0, matter>), run.evaluate(Psi<1, matter>),
                              run.evaluate(Psi<2, matter>), run.evaluate(Psi<3, matter>),
                              run.evaluate(Psi<4, matter>)}](int k, int point, int i) {
    return Number(values[k](0, point, i), values[k].shape()[0] == 2 ? values[k](1, point, i) : 0);
  };
}

double distance(const Spherical& f, const Spherical& g) {
  return std::sqrt(Algebra::sum(1, f, -1, g).squared_norm() / g.squared_norm());
}

double length(const std::array<double, 3>& v) { return std::hypot(v[0], v[1], v[2]); }

// No symmetry is left, and two profiles make the wave turn about every axis.
std::vector<Pulse> lopsided_wave() {
  const auto later = [](long double x) { return 1500 * std::pow(x, 8) * std::pow(1 - x, 4); };
  return {{.l = 2, .m = 2, .amplitude = 0.02},
          {.l = 2, .m = 0, .amplitude = 0.015},
          {.l = 2, .m = -2, .amplitude = 0.02, .profile = later},
          {.l = 2, .m = 1, .amplitude = 0.01, .profile = later},
          {.l = 2, .m = -1, .amplitude = -0.015, .profile = later},
          {.l = 2, .m = 1, .parity = Parity::odd, .amplitude = 0.02},
          {.l = 3, .m = 1, .amplitude = 0.01},
          {.l = 3, .m = -2, .amplitude = 0.01}};
}

}  // namespace

TEST_CASE("the Weyl scalars of a charged hole leave out its Ricci tensor") {
  const auto charged = [](Scope& scope) -> Metric {
    const Expr f = 1 - 2 / scope.radius() + 0.25 / (scope.radius() * scope.radius());
    return {.Rc = scope.radius(), .C_plus = f / (2 - f)};
  };
  const auto system = std::make_unique<System>(compose(charged, slices, good(Field<"u">{})));
  BasicEvolution<> run(interpret(*system), {.radial = 8, .lmax = 2, .inner_radius = 1.5});
  const auto psi = scalars_on_grid<Matter::any>(run);
  for (int i = 0; i < run.radii(); ++i) {
    const double r = run.radius(i);
    for (int k = 0; k <= 4; ++k) {
      CHECK(std::abs(r * r * r * psi(k, 3, i) - (k == 2 ? 0.25 / r - 1 : 0)) < 1e-12);
    }
  }
}

TEST_CASE("Kerr has its two curvature invariants, and its angular momentum with the right sign") {
  for (const double a : {0.7, -0.5, 0.99}) {
    BlackHole<> hole(
        ringdown::kerr_gauge(),
        {.radial = 40, .lmax = 6, .axisymmetric = true, .inner_radius = excision_radius_for(a)}, {},
        {.parameters = {{"spin", a}}, .threads = 1});
    const auto check = [&](const auto& psi) {
      double error = 0;
      for (int i = 0; i < hole.radii(); ++i) {
        for (int point = 0; point < hole.points(); ++point) {
          const Number kinnersley =
              -std::pow(Number(hole.radius(i), -a * std::cos(hole.theta(point))), -3);
          const auto p = [&](int k) { return psi(k, point, i) / kinnersley; };
          const Number quadratic = p(0) * p(4) - 4.0 * p(1) * p(3) + 3.0 * p(2) * p(2);
          const Number cubic = p(0) * (p(2) * p(4) - p(3) * p(3)) -
                               p(1) * (p(1) * p(4) - 2.0 * p(2) * p(3)) - p(2) * p(2) * p(2);
          // The curvature is what is left of terms that are R^2 larger.
          const double cancelled = hole.radius(i) * hole.radius(i);
          error = testing::larger(
              {error, std::abs(quadratic - 3.0) / cancelled, std::abs(cubic + 1.0) / cancelled});
        }
      }
      CHECK(error < 1e-13);
    };
    check(scalars_on_grid<Matter::any>(hole));
    check(scalars_on_grid<Matter::none>(hole));

    const Charges<double> charges = hole.charges();
    CHECK(std::abs(charges.energy - 1) < 1e-9);
    CHECK(std::abs(charges.angular_momentum[2] - a) < 1e-9);
    CHECK(length(charges.momentum) < 1e-9);
    CHECK_THROWS_AS(hole.weyl(5), std::invalid_argument);
  }
}

TEST_CASE("a grid with a node at scri has the Weyl scalars and the charges of one without") {
  const auto evolved = [](Scheme scheme) {
    Grid grid{.radial = 28, .lmax = 4, .axisymmetric = true};
    grid.inner_radius = excision_radius_for(0.3), grid.scheme = scheme;
    BlackHole<> hole(ringdown::kerr_gauge(), grid, {{.l = 2, .m = 0}},
                     {.parameters = {{"spin", 0.3}}, .courant = 0.5, .threads = 1});
    hole.advance_to(5);
    return hole;
  };
  BlackHole<> gauss = evolved(Scheme::gauss), lobatto = evolved(Scheme::lobatto);
  for (int k = 0; k <= 4; ++k) {
    for (const double radius : {HUGE_VAL, 20.0}) {
      CAPTURE(k);
      CAPTURE(radius);
      const Number expected = gauss.weyl(k, radius)(2, 0);
      CHECK(std::abs(lobatto.weyl(k, radius)(2, 0) / expected - 1.0) < (k < 2 ? 1e-4 : 1e-6));
    }
  }
  const Charges<double> charges = lobatto.charges();
  CHECK(std::abs(charges.energy - gauss.bondi_mass()) < 1e-6);
  CHECK(std::abs(charges.angular_momentum[2] - 0.3) < 1e-6);
}

TEST_CASE("the rates of the strain hold the terms at interfaces") {
  Grid grid{.radial = 24, .lmax = 3, .inner_radius = excision_radius};
  grid.subdomains = 2;
  BlackHole<> hole(ringdown::settling_gauge(), grid, {{.l = 2, .m = 2}}, {.threads = 1});
  hole.advance_to(3);
  for (int order = 1; order <= 2; ++order) {
    // That of an expression follows from whole right-hand sides.
    CHECK(distance(hole.rate_at_scri(J, order), hole.at_radius(R * J, HUGE_VAL, order)) < 1e-7);
  }
}

TEST_CASE("multipoles are on the standard harmonics") {
  const double theta = 0.8, phi = 2.1, c = std::cos(theta), s = std::sin(theta);
  const auto Y = [&](int spin, int l, int m) {
    Multipoles<double> field(spin, 3);
    field(l, m) = {0.6, 0.8};
    CHECK(distance(Multipoles<double>::of(field.on_real_harmonics()), field) < 1e-15);
    return field.value(theta, phi) / Number(0.6, 0.8) * std::polar(1.0, -m * phi);
  };
  CHECK(std::abs(Y(-2, 2, 2) - std::sqrt(5 / (64 * pi)) * (1 + c) * (1 + c)) < 1e-14);
  CHECK(std::abs(Y(-2, 2, -1) - std::sqrt(5 / (16 * pi)) * s * (1 - c)) < 1e-14);
  CHECK(std::abs(Y(2, 2, 2) - std::sqrt(5 / (64 * pi)) * (1 - c) * (1 - c)) < 1e-14);
  CHECK(std::abs(Y(0, 1, 1) + std::sqrt(3 / (8 * pi)) * s) < 1e-14);
  CHECK(std::abs(Y(1, 1, 0) - std::sqrt(3 / (8 * pi)) * s) < 1e-14);
  CHECK(std::abs(Y(-1, 1, 0) + std::sqrt(3 / (8 * pi)) * s) < 1e-14);
}

TEST_CASE(
    "the wave of a binary that turns about +z carries m / omega, and leaves a positive h_20") {
  const BlackHole<> hole(ringdown::settling_gauge(),
                         {.radial = 8, .lmax = 4, .inner_radius = excision_radius}, {});
  const double omega = 0.3;
  Multipoles<double> h(-2, 4), news(-2, 4);
  h(2, 2) = h(2, -2) = 1;
  news(2, 2) = {0, -omega}, news(2, -2) = {0, omega};
  const Flux<double> flux =
      Algebra(hole.collocation()).flux(h.on_real_harmonics(), news.on_real_harmonics());
  CHECK(flux.energy == doctest::Approx(omega * omega / (8 * pi)).epsilon(1e-13));
  CHECK(flux.angular_momentum[2] == doctest::Approx(2 / omega * flux.energy).epsilon(1e-13));
  // The l = 2 part of the quadrupole pattern (1 + 6 cos^2 + cos^4).
  CHECK(flux.memory(2, 0).real() ==
        doctest::Approx(4 * std::sqrt(30 * pi) / 21 * flux.energy).epsilon(1e-13));
}

TEST_CASE("a nonlinear wave without symmetry obeys the Bianchi identities and the balance laws") {
  BlackHole<> hole(ringdown::settling_gauge(),
                   {.radial = 32, .lmax = 6, .inner_radius = excision_radius}, lopsided_wave(),
                   {.courant = 0.25, .threads = 1});
  CHECK(length(hole.charges().momentum) < 1e-8);
  CHECK(length(hole.charges().angular_momentum) < 1e-7);
  Radiation<> radiation(hole);
  radiation.advance_to(7);

  // Five samples give time derivatives at the middle one. The last entries are h and the news.
  constexpr double dt = 1.0 / 32;
  std::vector<std::vector<Spherical>> samples;
  for (int step = 1; step <= 5; ++step) {
    radiation.advance_to(7 + step * dt);
    std::vector<Spherical>& now = samples.emplace_back();
    for (int k = 0; k <= 4; ++k) now.push_back(hole.weyl(k).on_real_harmonics());
    now.push_back(hole.strain().on_real_harmonics());
    now.push_back(hole.news().on_real_harmonics());
  }
  const auto rate = [&](int k) {
    return Algebra::sum(2 / (3 * dt), Algebra::sum(1, samples[3][k], -1, samples[1][k]),
                        -1 / (12 * dt), Algebra::sum(1, samples[4][k], -1, samples[0][k]));
  };
  const std::vector<Spherical>& psi = samples[2];
  const Spherical &h = psi[5], &news = psi[6];
  const auto times = [](double factor, const Spherical& f) {
    return Algebra::sum(factor, f, 0, f);
  };
  CHECK(distance(rate(5), news) < 1e-6);
  CHECK(distance(psi[4], times(-1, rate(6))) < 1e-6);
  CHECK(distance(psi[3], times(-0.5, Algebra::eth(news))) < 1e-6);
  const Algebra algebra(hole.collocation());
  for (int k = 0; k <= 2; ++k) {
    const Spherical linear = times(0.5, Algebra::eth(psi[k + 1]));
    const Spherical quadratic =
        times((3 - k) / 4.0, algebra.product(Algebra::conjugate(h), psi[k + 2]));
    const double error = distance(rate(k), Algebra::sum(1, linear, 1, quadratic));
    CHECK(error < 1e-3);
    CHECK(error < 0.2 * distance(rate(k), linear));  // so the quadratic term is seen
  }

  // h = h+ - i hx, where h+ stretches the metric along theta.
  const Number shear = hole.at_scri(J).value(0.7, 1.9);
  CHECK(std::abs(hole.strain().value(0.7, 1.9) - std::conj(shear)) < 1e-14);
  CHECK(hole.frame_error() < 1e-7);

  // In the volume, the two forms of the scalars differ by the Ricci tensor alone.
  CHECK(distance(hole.at_radius(Psi<1>, 4), hole.at_radius(Psi<1, Matter::none>, 4)) < 1e-3);
  CHECK(distance(hole.at_radius(Psi<2>, 4), hole.at_radius(Psi<2, Matter::none>, 4)) < 1e-5);
  CHECK(distance(hole.at_radius(Psi<3>, 4), hole.at_radius(Psi<3, Matter::none>, 4)) < 1e-3);

  // The flux of momentum points where most of the energy goes.
  std::array<double, 3> thrust{};
  const Multipoles<double> present = hole.news();
  for (int point = 0; point < hole.points(); ++point) {
    const double theta = hole.theta(point), phi = hole.phi(point);
    const double power = hole.solid_angle(point) * std::norm(present.value(theta, phi)) / (16 * pi);
    thrust[0] += power * std::sin(theta) * std::cos(phi);
    thrust[1] += power * std::sin(theta) * std::sin(phi);
    thrust[2] += power * std::cos(theta);
  }
  const Charges<double> final = hole.charges();
  const Flux<double>& lost = radiation.total();
  CHECK(std::abs(lost.energy / hole.radiated_energy() - 1) < 1e-4);
  CHECK(std::abs(final.energy + lost.energy - 1) < 1e-3 * lost.energy);
  for (int axis = 0; axis < 3; ++axis) {
    CAPTURE(axis);
    CHECK(std::abs(hole.flux().momentum[axis] - thrust[axis]) < 1e-10 * length(thrust));
    const double P = lost.momentum[axis], L = lost.angular_momentum[axis];
    CHECK(std::abs(final.momentum[axis] + P) < 0.01 * std::abs(P));
    CHECK(std::abs(final.angular_momentum[axis] + L) < 0.01 * std::abs(L));
  }

  hole.step();
  CHECK_THROWS_AS(radiation.advance_to(8), std::invalid_argument);
}

}  // namespace weyl_and_bondi_tests
