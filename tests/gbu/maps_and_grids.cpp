// The signal at scri depends on neither map nor grid; every scheme is stable and balances energy.
#include "gbu/eigenvalues.hpp"
#include "gbu/flat_space.hpp"
#include "larger.hpp"

namespace scriplus::testing::maps_and_grids_tests {
namespace {

using model::g, model::u;

constexpr model::OutgoingWave wave{.l = 2, .pulse = early};
const Grid spectral{.radial = 40, .lmax = 2, .axisymmetric = true};

// The largest error of R g at scri, at one angle, where the retarded time is t + delay.
double signal_error(const Map auto& map, const Grid& grid, double delay = 0,
                    double courant = 0.25) {
  constexpr double theta = 0.4;
  BasicEvolution<> run = run_of(Composed(Minkowski{}, map, good(g)), grid, {.courant = courant});
  impose(run, g, gbu::Separable(wave));
  const long double Y = harmonic(0, 2, 0, theta, 0.0).real();
  long double largest = 0;
  for (auto& now : run.until(3 - delay, {.every = 0.25})) {
    const long double exact = Y * early.derivative(2, now.time() + delay).value;
    largest = larger(largest, std::abs(now.at_scri(g).value(theta, 0).real() - exact));
  }
  return static_cast<double>(largest);
}

// A user's own map.
struct Logarithmic {
  constexpr Slicing operator()(Scope&, const Expr& x) const {
    return {.radius = 1 / log(1 + x), .delay = x * exp(-x / 4)};
  }
};

// The compiler can check each map too.
constexpr System centred =
    compose(Minkowski{}, Tilted{RegularOrigin{.width = 3}, 0.1 * n_z* R / weight}, good(g));
constexpr System layered = compose(Schwarzschild{}, Areal{Layer{.mass = 1}}, good(g));
static_assert(well_posed<centred> && well_posed<layered>);

TEST_CASE("a tilted slice may pass through the origin") {
  const Grid grid{.radial = 24, .lmax = 8, .axisymmetric = true, .inner_radius = 0};
  CHECK(error_of(centred, grid, g, model::RationalWave{.l = 1}) < 1e-8);
}

TEST_CASE("every map gives the same signal at scri") {
  const auto check = [](const std::string& name, double error) {
    MESSAGE(name, ": ", error);
    CHECK(error < 1e-9);
  };
  for (const double n : {1.25, 1.5, 2.0}) {
    check("n = " + std::to_string(n), signal_error(Hyperboloidal{.n = n}, spectral));
  }
  check("a user's map", signal_error(Logarithmic{}, spectral));

  Grid grid = spectral;
  grid.radial = 48, grid.subdomains = 3;
  check("three subdomains", signal_error(Hyperboloidal{}, grid));

  grid = spectral, grid.radial = 64, grid.interfaces = {2};
  check("a layer", signal_error(Layer{.edge = 2, .thickness = 2}, grid, -4));

  grid = spectral, grid.lmax = 12;
  check("a height that depends on angle at scri",
        signal_error(Tilted{Hyperboloidal{}, 0.2 * n_z}, grid, 0.2 * std::cos(0.4)));
}

TEST_CASE("a height may depend on both angles") {
  const model::OutgoingWave dipole{.l = 1, .m = 1, .pulse = {.centre = 1, .width = 2}};
  const Composed system(Minkowski{},
                        Tilted{Hyperboloidal{.n = 1.5}, 0.1 * n_x + 0.1 * n_y * n_z / R}, good(g));
  const double coarse = error_of(system, {.radial = 24, .lmax = 4}, g, dipole, 1);
  const double fine = error_of(system, {.radial = 24, .lmax = 9}, g, dipole, 1);
  MESSAGE("error with lmax 4 and 9: ", coarse, ", ", fine);
  CHECK(fine < 1e-9);
  CHECK(fine < coarse / 100);
}

// The eigenvalues alone would allow a step at which round-off grows to 1e3 before it leaves.
TEST_CASE("the library's step is safe on a fine grid with inflow") {
  const Composed system(Minkowski{}, Hyperboloidal{}, good(g));
  CHECK(error_of(system, {.radial = 96, .lmax = 0}, g, model::OutgoingWave{.pulse = early}) <
        1e-11);
}

TEST_CASE("inflow data keep the steps of fourth order") {
  const Composed system(Minkowski{}, Hyperboloidal{}, good(g));
  const auto error = [&](int radial) {  // the step goes like 1 / radial^2
    return error_of(system, {.radial = radial, .lmax = 0}, g, model::OutgoingWave{.pulse = early});
  };
  CHECK(std::log2(error(20) / error(40)) / 2 > 3.8);
}

TEST_CASE("Gauss and Lobatto grids converge spectrally at scri") {
  for (const Scheme scheme : {Scheme::gauss, Scheme::lobatto}) {
    Grid grid{.radial = 8, .lmax = 2, .axisymmetric = true, .scheme = scheme};
    const double coarse = signal_error(Hyperboloidal{}, grid, 0, 0.03);
    grid.radial = 16;
    const double fine = signal_error(Hyperboloidal{}, grid, 0, 0.03);
    MESSAGE("error with 8 and 16 radii: ", coarse, ", ", fine);
    CHECK(fine < 1e-9);
    CHECK(fine < 1e-5 * coarse);
  }
}

TEST_CASE("finite differences converge at their design order") {
  for (const int order : {2, 4, 6}) {
    for (const double n : {1.25, 1.5, 2.0}) {
      Grid grid{.radial = 129, .lmax = 2, .axisymmetric = true, .order = order};
      grid.scheme = Scheme::finite_difference;
      const double coarse = signal_error(Hyperboloidal{.n = n}, grid, 0, 0.5);
      grid.radial = 257;
      const double fine = signal_error(Hyperboloidal{.n = n}, grid, 0, 0.5);
      const int design = order / 2 + 1;  // one more than that of the rows at the ends
      MESSAGE("order ", order, ", n = ", n, ": error ", fine, ", rate ", std::log2(coarse / fine));
      CHECK(std::log2(coarse / fine) > design - 0.2);
    }
  }
}

// The largest real part of an eigenvalue of a linear system of one scalar, over all l of the grid.
double growth(BasicEvolution<> run) {
  double largest = -HUGE_VAL;
  for (const auto& spectrum : spectra(run)) {
    for (const std::complex<double> value : spectrum) largest = larger(largest, value.real());
  }
  return largest;
}

Composed with_p(const Map auto& map, double p) {
  return p == 0 ? Composed(Minkowski{}, map, good(u)) : Composed(Minkowski{}, map, ugly(u, p));
}

TEST_CASE("no mode grows with a node on scri, for p up to 7") {
  for (const int p : {0, 1, 2, 3, 5, 7}) {
    const auto system = with_p(Hyperboloidal{}, p);
    for (const int order : {0, 2, 4, 6}) {
      Grid grid{.radial = 20, .lmax = 4, .axisymmetric = true, .scheme = Scheme::lobatto};
      if (order > 0) grid.scheme = Scheme::finite_difference, grid.order = order;
      CAPTURE(p);
      CAPTURE(order);
      CHECK(growth(run_of(system, grid, {.time_step = 1})) < 1e-9);
    }
  }
}

TEST_CASE("no mode grows at the origin, for l up to 8") {
  for (const int p : {0, 3}) {
    for (const int radial : {16, 32}) {
      Grid grid{.radial = radial, .lmax = 8, .axisymmetric = true, .inner_radius = 0};
      CAPTURE(p);
      CAPTURE(radial);
      CHECK(growth(run_of(with_p(RegularOrigin{}, p), grid, {.time_step = 1})) < 1e-9);
      grid.interfaces = {4};
      CHECK(growth(run_of(with_p(Layer{}, p), grid, {.time_step = 1})) < 1e-9);
    }
  }
}

TEST_CASE("finite differences close the energy balance of the good equation to round-off") {
  const Composed system(Minkowski{}, Hyperboloidal{}, good(g));
  for (const int order : {2, 4, 6}) {
    for (const double damping : {0, 1}) {
      const Grid grid{.radial = 25, .lmax = 2, .scheme = Scheme::finite_difference, .order = order};
      BasicEvolution<> run = run_of(system, grid, {.parameters = {{"damping", damping}}});
      impose(run, g, model::OutgoingWave{.l = 2, .m = 1, .pulse = {.centre = 1, .width = 0.4}});
      for (auto& now : run.until(1, {.every = 0.5})) {
        const EnergyBalance<double> e = now.energy(g);
        const double defect = e.rate - (e.inner_flux - e.scri_flux + e.bulk + e.numerical);
        CAPTURE(order);
        CAPTURE(damping);
        CHECK(e.energy > 1);
        CHECK(std::abs(defect) < 1e-14 * e.energy);
        if (damping == 0) CHECK(std::abs(e.bulk) < 1e-14 * e.energy);
      }
    }
  }
}

TEST_CASE("the energy that a pulse brings in and radiates is the exact one") {
  const model::Pulse pulse{.centre = 6};
  BasicEvolution<> run =
      run_of(Composed(Minkowski{}, Hyperboloidal{}, good(g)), {.radial = 48, .lmax = 0});
  impose(run, g, model::OutgoingWave{.pulse = pulse});
  for (auto& now : run.until(12, {.every = 1.5})) {
    const double radiated = static_cast<double>(pulse.energy(now.time()).value);
    CHECK(std::abs(now.radiated(g) - radiated) < 1e-8);
    CHECK(std::abs(now.energy(g).energy + now.radiated(g) - now.entered(g)) < 1e-8);
  }
}

TEST_CASE("the areal radius and R give the same signal where they differ") {
  // Flat space again, with a radial coordinate whose origin is elsewhere.
  constexpr double offset = 0.5;
  const auto shifted = [](Scope& scope) { return Metric{.Rc = scope.radius() + offset}; };
  const auto in_R = [](Event e) {
    e.R = e.R + offset;
    return wave(e);
  };
  const Settings fine{.courant = 0.5};
  BasicEvolution<> plain = run_of(Composed(shifted, Hyperboloidal{}, good(g)), spectral, fine);
  BasicEvolution<> areal =
      run_of(Composed(shifted, Areal{Hyperboloidal{}}, good(g)), spectral, fine);
  impose(plain, g, in_R);
  impose(areal, g, wave);
  for (auto& now : plain.until(3, {.every = 0.5})) {
    areal.advance_to(now.time());
    const auto exact = static_cast<double>(early.derivative(2, now.time()).value);
    CHECK(std::abs(now.at_scri(g).mode(2, 0) - exact) < 1e-8);
    CHECK(std::abs(areal.at_scri(g).mode(2, 0) - exact) < 1e-8);
  }
  // Each grid ends where its own radius is 1.
  CHECK(plain.largest(1 / Rc) == doctest::Approx(1 / (1 + offset)).epsilon(0.01));
  CHECK(areal.largest(1 / Rc) == doctest::Approx(1).epsilon(0.01));
}

}  // namespace
}  // namespace scriplus::testing::maps_and_grids_tests
