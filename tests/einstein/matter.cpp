// Matter on a hole: its equations from one stress tensor, its data, and what it carries off.
#include <doctest/doctest.h>

#include <memory>

#include "larger.hpp"
#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/scalar.hpp"
#include "scriplus/systems/einstein/scri/radiation.hpp"

namespace scriplus::einstein::matter {

using testing::larger;

// A complex scalar u + i v with the potential coupling (u^2 + v^2)^2, and twice the usual weight.
constexpr Field<"u"> u;
constexpr Field<"v"> v;
constexpr double coupling = 300;
constexpr auto modulus = u * u + v * v;

constexpr auto stress = [](Scope& scope, const FourByFour<Expr>& g) {
  const Four<Expr> du = scope.gradient(scope(u)), dv = scope.gradient(scope(v));
  const Expr lagrangian =
      scope.frame().dot(du, du) + scope.frame().dot(dv, dv) + scope(coupling * modulus * modulus);
  FourByFour<Expr> T_ab;
  for (int a = 0; a < 4; ++a) {
    for (int b = 0; b < 4; ++b)
      T_ab[a][b] = 2 * (du[a] * du[b] + dv[a] * dv[b]) - g[a][b] * lagrangian;
  }
  return T_ab;
};

// The gauge is no constant, so that the system is traced at run time.
std::unique_ptr<System> complex_scalar(const Gauge auto& gauge) {
  return std::make_unique<System>(with_matter(gauge, stress, good(u, 2 * coupling * modulus * u),
                                              good(v, 2 * coupling * modulus * v)));
}

Dual bump(const Event& e) {
  const Dual y = 9 * e.x * e.x;
  return y * y * exp(2 - 2 * y) * e.x;
}

MatterData turning_phase(long double potential) {
  const auto part = [](long double phase) {
    return [=](const Event& e) {
      return 0.01 * bump(e) * (1 + std::cos(e.theta)) * cos(0.4 * e.t + phase);
    };
  };
  return {{{u, part(0.3)}, {v, part(1.5)}}, [=](const MatterPoint& at) {
            const auto half =
                MatterDensities::of_scalar(at.fields[0]) + MatterDensities::of_scalar(at.fields[1]);
            const long double square =
                std::norm(std::complex(at.fields[0].value, at.fields[1].value));
            return half + half + MatterDensities{potential * square * square};
          }};
}

// Whether Einstein's constraints hold, as the evolution's own equations see it.
double violation(BlackHole<>& hole) {
  return larger(larger(hole.largest(Z_psi, 1), hole.largest(Z_psib, 1)), hole.largest(Z_A, 1));
}

double distance(const Modes<double>& a, const Modes<double>& b) {
  return std::sqrt(detail::Bondi<double>::sum(1, a, -1, b).squared_norm());
}

Settings with_spin(double spin, double power = 5) {
  return {.parameters = {{"spin", spin}, {"p", power}, {"q", power}}, .threads = 1};
}

const Grid two_shells{
    .radial = 40, .lmax = 6, .axisymmetric = true, .inner_radius = 1.8, .subdomains = 2};

TEST_CASE("every gauge takes the flux of matter from its stress, as the square of its rate") {
  const auto check = [](const std::unique_ptr<System>& system) {
    BasicEvolution<> run(interpret(*system),
                         {.radial = 8, .lmax = 2, .axisymmetric = true, .inner_radius = 1.6},
                         {.time_step = 1, .threads = 1, .integrator = Integrator::runge_kutta});
    run.set(u, [](const Event& e) { return 0.1 * e.x * e.x * e.Y(1, 0); });
    run.set(v, [](const Event& e) { return 0.1 * e.x * (1 + e.t); });
    CHECK(run.largest(R * R * matter_flux) == doctest::Approx(0.02).epsilon(1e-4));
    CHECK(run.largest(R * R * (matter_flux - 2 * (d_T(u) * d_T(u) + d_T(v) * d_T(v)))) < 1e-15);
  };
  check(complex_scalar(SettlingGauge{}));
  check(complex_scalar(PaperGauge{}));
  check(complex_scalar(KerrGauge{}));
}

TEST_CASE("a user's matter gets solved data, and has the right curvature") {
  const auto system = complex_scalar(SettlingGauge{});
  const Settings settings{.time_step = 0.01, .threads = 1, .integrator = Integrator::runge_kutta};
  BlackHole<> hole(interpret(*system), two_shells, Waves{.matter = turning_phase(coupling)},
                   settings);
  BlackHole<> wrong(interpret(*system), two_shells, Waves{.matter = turning_phase(0)}, settings);
  MESSAGE("the constraints are violated by ", violation(hole), ", and without the potential by ",
          violation(wrong));
  CHECK(violation(hole) < violation(wrong) / 1e4);
  CHECK(std::abs(hole.bondi_mass() - 1) < 1e-9);

  // The self-dual formula is blind to the Ricci tensor, and the other must subtract it.
  const auto compare = [&]<int k>() {
    const auto exact = hole.at_radius(Psi<k>, 4.5);
    const auto of_sphere =
        term<2 - k>([](Scope& scope) { return detail::sphere_curvatures(scope)[k]; });
    CHECK(distance(hole.at_radius(Psi<k, Matter::none>, 4.5), exact) <
          1e-3 * distance(hole.at_radius(of_sphere, 4.5), exact));
  };
  compare.operator()<1>(), compare.operator()<2>(), compare.operator()<3>();
}

TEST_CASE("matter that the equations lack is refused") {
  const Waves scalar{.matter = scalar_data(bump)};
  CHECK_THROWS_WITH_AS(BlackHole<>(ringdown::settling_gauge(), two_shells, scalar),
                       doctest::Contains("those of vacuum"), std::invalid_argument);
  CHECK_THROWS_WITH_AS(BlackHole<>(ringdown::scalar_gauge(), two_shells,
                                   Waves{.matter = turning_phase(0)}, with_spin(0)),
                       doctest::Contains("no matter field u"), std::invalid_argument);
}

TEST_SUITE("long") {
  TEST_CASE("matter with spin, in a lump to one side, gets solved data on Kerr") {
    static constexpr Field<"w", 1> w;
    const auto of_components = [](Scope& scope, const FourByFour<Expr>& g) {
      FourByFour<Expr> T_ab;
      for (int c = 0; c < 2; ++c) {
        const Four<Expr> d = scope.gradient(scope(w)[c]);
        for (int a = 0; a < 4; ++a) {
          for (int b = 0; b < 4; ++b)
            T_ab[a][b] += d[a] * d[b] - g[a][b] * scope.frame().dot(d, d) / 2;
        }
      }
      return T_ab;
    };
    const auto system =
        std::make_unique<System>(with_matter(BlendedKerrGauge{}, of_components, good(w)));
    const auto violated = [&](long double sense) {
      const Profile lump = [](const Event& e) {
        return 0.01 * bump(e) *
               (cos(e.t + 3 * e.x) * e.Z(1, 1, 1) + e.Z(1, 2, 0) * std::complex(0.5L, 1.0L));
      };
      const auto densities = [=](const MatterPoint& at) {
        auto sum =
            MatterDensities::of_scalar(at.fields[0]) + MatterDensities::of_scalar(at.fields[1]);
        return sum.momentum[2] *= sense, sum;
      };
      BlackHole<> hole(interpret(*system),
                       {.radial = 40, .lmax = 10, .inner_radius = 1.7, .subdomains = 2},
                       Waves{.matter = {{{w, lump}}, densities}},
                       {.time_step = 0.01, .threads = 1, .integrator = Integrator::runge_kutta});
      return violation(hole);
    };
    CHECK(violated(1) < violated(-1) / 1000);
  }

  TEST_CASE("the news that a scalar causes do not depend on p, if its data are solved") {
    const Profile dipole = [](const Event& e) {
      return 0.01 * gaussian(e.x, 0.3, 0.06) / e.R * e.Y(1, 0);
    };
    const auto news = [&](double power, bool is_solved) {
      BlackHole<> hole(ringdown::scalar_gauge(),
                       {.radial = 64, .lmax = 4, .axisymmetric = true, .inner_radius = 1.8},
                       Waves{.matter = is_solved ? scalar_data(dipole) : MatterData{}},
                       with_spin(0, power));
      if (!is_solved) hole.set(chi, dipole);
      hole.advance_to(20);
      CHECK(hole.warnings().empty() == is_solved);
      return hole.news()(2, 0).real();
    };
    const double solved = news(3, true) / news(7, true) - 1,
                 unsolved = news(3, false) / news(7, false) - 1;
    MESSAGE("the news differ by ", solved, ", and for unsolved data by ", unsolved);
    CHECK(std::abs(solved) < 1e-5);
    CHECK(std::abs(unsolved) > 1e-2);
  }

  TEST_CASE("a user's matter takes energy and momentum with it") {
    const auto system = complex_scalar(SettlingGauge{});
    BlackHole<> hole(interpret(*system), two_shells, Waves{.matter = turning_phase(coupling)},
                     {.threads = 1});
    Radiation<> radiation(hole);
    radiation.advance_to(10);
    const Flux<double>& gone = radiation.total();
    const double counted = 2 * (hole.radiated(u) + hole.radiated(v)) + hole.radiated_energy();
    const double errors[] = {gone.energy / counted - 1, (1 - hole.bondi_mass()) / gone.energy - 1,
                             (1 - hole.charges().energy) / gone.energy - 1,
                             hole.charges().momentum[2] / gone.momentum[2] + 1};
    for (const double error : errors) CHECK(std::abs(error) < 1e-4);

    // At scri, minus Psi2 exceeds the mass aspect by 2 pi / 3 times the rate of each squared field.
    const auto mean = [](const Modes<double>& f) {
      return f.mode(0, 0) / std::sqrt(4 * std::numbers::pi);
    };
    const double rate = mean(hole.at_radius(2 * R * R * modulus, HUGE_VAL, 1));
    const double excess = -mean(hole.weyl(2)) - hole.bondi_mass();
    CHECK(std::abs(excess / (2 * std::numbers::pi / 3 * rate) - 1) < 1e-3);
  }

  TEST_CASE("a scalar that turns about a tilted axis takes its angular momentum with it") {
    const auto turning = [](const Event& e) {
      return 0.01 * bump(e) *
             (cos(0.3 * e.t) * e.Y(1, 1) + sin(0.3 * e.t) * (e.Y(1, -1) + 2 * e.Y(1, 0)) +
              0.5 * e.Y(1, -1));
    };
    Settings settings = with_spin(0);
    settings.courant = 0.35;
    BlackHole<> hole(ringdown::scalar_gauge(),
                     {.radial = 40, .lmax = 3, .inner_radius = 1.8, .subdomains = 2},
                     Waves{.matter = scalar_data(turning)}, settings);
    Radiation<> radiation(hole);
    radiation.advance_to(10);
    for (int axis = 0; axis < 3; ++axis) {
      const double gone = radiation.total().angular_momentum[axis];
      CHECK(std::abs(hole.charges().angular_momentum[axis] / gone + 1) < 1e-4);
    }
  }
}

}  // namespace scriplus::einstein::matter
