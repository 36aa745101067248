// Evolutions of good, bad and ugly fields against exact solutions.
#include <algorithm>

#include "gbu/flat_space.hpp"

namespace scriplus::testing::exact_solutions_tests {
namespace {

using model::b, model::f, model::g, model::u;
using model::OutgoingWave, model::RationalWave, model::UglyForm;

const double Y00 = 1 / std::sqrt(4 * std::numbers::pi);

Composed outside(const auto&... equations) {
  return Composed(Minkowski{}, Hyperboloidal{}, equations...);
}

// From 14 to 28 radii the error must fall faster than any low order could make it.
void check_convergence(const System& system, Grid grid, auto field, const Profile& exact,
                       double bound) {
  grid.radial = 14;
  const double coarse = error_of(system, grid, field, exact);
  grid.radial = 28;
  const double fine = error_of(system, grid, field, exact, 2, {.courant = 0.5});
  MESSAGE("error with 14 and 28 radii: ", coarse, ", ", fine);
  CHECK(fine < bound);
  CHECK(fine < coarse / 1000);
}

TEST_CASE("a good field converges to an outgoing wave in 3D") {
  const OutgoingWave wave{.l = 2, .m = -1, .pulse = {.centre = 2, .width = 2}};
  check_convergence(outside(good(g)), {.lmax = 2}, g, gbu::Separable(wave), 1e-9);
}

TEST_CASE("each ugly form converges to its exact solution") {
  const Grid grid{.lmax = 2, .axisymmetric = true};
  for (const double p : {1, 3}) {
    const auto wave = [p](UglyForm form) { return RationalWave{.l = 2, .p = p, .form = form}; };
    check_convergence(outside(ugly(u, p)), grid, u, wave(UglyForm::time), 1e-9);
    check_convergence(outside(ugly(u, p, box_p(p, u) == 0)), grid, u, wave(UglyForm::null), 1e-9);
    check_convergence(outside(ugly(u, p, box(u) == p / (R * R) * psib(R * u))), grid, u,
                      wave(UglyForm::rescaled), 1e-9);
  }
  // The forms do differ.
  const RationalWave other{.l = 2, .p = 3, .form = UglyForm::null};
  CHECK(error_of(outside(ugly<3>(u)), {.radial = 12, .lmax = 2}, u, other) > 1e-3);
}

TEST_CASE("covectors and tensors converge to exact solutions of both parities") {
  const auto both_parities = [](RationalWave wave) {
    return [wave](const Event& e) {
      return wave.radial(e) *
             (std::complex<long double>(0.6, 0.8) * e.Z(wave.spin, wave.l, wave.m));
    };
  };
  constexpr Field<"v", 1> v;
  constexpr Field<"h", 2> h;
  check_convergence(outside(good(v)), {.lmax = 1}, v, both_parities({1, 1, 1}), 1e-9);
  check_convergence(outside(good(h)), {.lmax = 2}, h, both_parities({2, -1, 2}), 1e-9);
  check_convergence(outside(ugly<1>(h)), {.lmax = 3, .axisymmetric = true}, h,
                    both_parities({3, 0, 2, 1}), 1e-9);
}

TEST_CASE("a wave passes through a regular origin in 3D") {
  const auto waves = [](const Event& e) {
    return RationalWave{.l = 0}(e) + RationalWave{.l = 1, .m = -1}(e) +
           RationalWave{.l = 2, .m = 1}(e);
  };
  const Composed smooth(Minkowski{}, RegularOrigin{.width = 3}, good(g));
  check_convergence(smooth, {.lmax = 2, .inner_radius = 0}, g, waves, 1e-9);

  const RationalWave odd{.l = 3};
  Grid grid{.radial = 64, .lmax = 3, .axisymmetric = true, .inner_radius = 0, .interfaces = {4}};
  const double layer = error_of(Composed(Minkowski{}, Layer{}, good(g)), grid, g, odd, 10);
  grid = {.radial = 100, .lmax = 3, .axisymmetric = true, .inner_radius = 0};
  grid.scheme = Scheme::finite_difference, grid.interfaces = {4};
  const double differences = error_of(smooth, grid, g, odd);
  MESSAGE("error with a layer: ", layer, ", with finite differences outside: ", differences);
  CHECK(layer < 1e-8);
  CHECK(differences < 1e-7);
}

// The same event, as seen from a centre this far up the z axis.
Event displaced(Event e, long double offset) {
  const Dual excess = offset * (offset - 2 * e.R * std::cos(e.theta));
  const Dual distance = sqrt(e.R * e.R + excess);
  e.retarded = e.retarded - excess / (distance + e.R);
  e.R = distance;
  return e;
}

TEST_CASE("the bad field's finite part and logarithm converge to the exact ones") {
  const model::Pulse pulse{.centre = 4.5};
  const auto system = outside(good(g), bad(b, d_T(g) * d_T(g)));
  const auto errors = [&](int radial, int lmax, long double offset) {
    BasicEvolution<> run = run_of(system, {.radial = radial, .lmax = lmax, .axisymmetric = true});
    const auto exact = [=](const Event& e) { return model::BadWave{pulse}(displaced(e, offset)); };
    impose(run, g, [=](const Event& event) {
      const Event e = displaced(event, offset);
      return pulse.derivative(0, e.retarded) / e.R;
    });
    impose(run, b, exact);
    const double volume = error_until(5, run, b, exact);

    // The finite part is taken from the solution itself, far out.
    constexpr double theta = 1;
    const long double U = run.time() + offset * std::cos(theta);
    const long double eta = -pulse.energy(U).value / 2;
    Event far;
    far.R = 1e12L, far.retarded = U;
    const long double B = 1e12L * model::BadWave{pulse}(far).value - eta * std::log(1e12L);
    const std::array<double, 3> result{
        volume, static_cast<double>(std::abs(run.at_scri(b).value(theta, 0).real() - B)),
        static_cast<double>(std::abs(run.at_scri(logarithm(b)).value(theta, 0).real() - eta))};
    MESSAGE(radial, " radii, lmax ", lmax, ": errors of R b, B and eta ", result[0], ", ",
            result[1], ", ", result[2]);
    return result;
  };
  SUBCASE("spherical") {
    const auto coarse = errors(12, 0, 0), fine = errors(24, 0, 0);
    for (int k = 0; k < 3; ++k) {
      CHECK(fine[k] < 1e-5);
      CHECK(fine[k] < coarse[k] / 16);
    }
  }
  SUBCASE("off centre, where the finite part holds x log x") {
    const auto coarse = errors(12, 5, 0.05), fine = errors(24, 5, 0.05);
    CHECK(fine[0] < coarse[0] / 3);
    CHECK(fine[1] < coarse[1] / 3);
    CHECK(fine[1] < 1e-3);
    CHECK(fine[2] < 1e-5);
  }
}

TEST_CASE("a bad field may start with a logarithm") {
  const model::BadWave exact{{.centre = 0}};
  BasicEvolution<> run =
      run_of(outside(good(g), bad(b, d_T(g) * d_T(g))), {.radial = 24, .lmax = 0});
  impose(run, g, [&](const Event& e) { return exact.pulse.derivative(0, e.retarded) / e.R; });
  impose(run, logarithm(b),
         [&](const Event& e) { return -exact.pulse.energy(e.retarded) / (2 * e.R); });
  impose(run, b, exact);
  CHECK(error_until(2, run, b, exact) < 1e-5);
  const auto eta = static_cast<double>(-exact.pulse.energy(2).value / 2);
  CHECK(std::abs(run.at_scri(logarithm(b)).mode(0, 0) * Y00 - eta) < 1e-6);
  CHECK(std::abs(run.at_scri(b).mode(0, 0) * Y00 - eta * std::log(2)) < 1e-5);
}

TEST_CASE("the driver removes the bad field's logarithm") {
  static constexpr System system = model::driven_equations(Minkowski{}, Hyperboloidal{});
  static_assert(first_logarithm<system>(b) > 0);
  const auto driver = [](const Event& e) { return -early.energy(e.retarded) / e.R; };
  const auto exact = [&](const Event& e) { return driver(e) / (2 * model::p.value()); };
  BasicEvolution<> run = run_of(system, {.radial = 24, .lmax = 0});
  impose(run, g, [](const Event& e) { return early.derivative(0, e.retarded) / e.R; });
  impose(run, f, driver);
  impose(run, b, exact);
  const double error = error_until(4, run, b, exact);
  MESSAGE("error of R b: ", error);
  CHECK(error < 1e-9);
  CHECK(run.at_scri(b).mode(0, 0) * Y00 ==
        doctest::Approx(-early.energy(4).value / 6).epsilon(1e-9));
}

// With radii in geometric progression, a difference removes one power of 1/R. What the powers up to
// the fifth leave behind is the first logarithm, and it falls off like the power beside it.
template <int p>
void check_first_logarithm() {
  static constexpr System system =
      compose(Minkowski{}, Hyperboloidal{}, good(g), ugly<p>(u, g / (R * R)));
  BasicEvolution<> run =
      run_of(system, {.radial = 80, .lmax = 0, .interfaces = {3, 9, 27, 81}, .alpha = 3},
             {.integrator = Integrator::exponential});
  impose(run, g, OutgoingWave{.pulse = {.centre = 5}});
  run.advance_to(6);

  const double ratio = std::pow(2, 1.0 / 3);
  std::vector<double> values;
  for (int k = 0; k < 8; ++k) {
    values.push_back(run.at_radius(R * u, 20 * std::pow(ratio, k)).mode(0, 0));
  }
  for (int power = 0; power <= 5; ++power, values.pop_back()) {
    for (std::size_t k = 0; k + 1 < values.size(); ++k) {
      values[k] = values[k + 1] - std::pow(ratio, -power) * values[k];
    }
  }
  const double order = std::log(values[0] / values[1]) / std::log(ratio);
  MESSAGE("p = ", p, ": the first logarithm is at order ", order);
  CHECK(std::abs(order - first_logarithm<system>(u)) < 0.15);
}

TEST_CASE("the first logarithm enters where the compiler says") {
  check_first_logarithm<1>();
  check_first_logarithm<2>();
  check_first_logarithm<3>();
}

}  // namespace
}  // namespace scriplus::testing::exact_solutions_tests
