// Equations written in the small namespace, beside a host's own names.
#include <doctest/doctest.h>

#include <functional>

#include "equations/systems.hpp"
#include "scriplus/notation.hpp"

namespace notation_tests {
namespace {

// The host's names and the directive stand in one namespace, so that a clash would be ambiguous.
namespace host {
using real = double;
struct Complex {
  real re, im;
};
struct Grid {
  int points;
};
constexpr real R = 2, T = 3;
constexpr int D = 4;
}  // namespace host

using namespace host;
using namespace scriplus::notation;
using scriplus::testing::holds;
using scriplus::testing::made;

constexpr Field<"u"> u;
constexpr Field<"v", 1> v;
constexpr Parameter a{"a", 0.7};

// Sigma times the wave operator of Kerr, in Kerr-Schild coordinates and with M = 1.
constexpr auto separated_box(auto f) {
  const auto r = radius;
  const auto d_r = [=](auto x) { return d_R(x) - a / (r * r + a * a) * d_phi(x); };
  return -(r * r + a * a * n_z * n_z + 2 * r) * d_T(d_T(f)) + 4 * r * d_r(d_T(f)) + 2 * d_T(f) +
         d_r((r * r - 2 * r + a * a) * d_r(f)) + 2 * a * d_r(d_phi(f)) +
         sphere_ethbar(sphere_eth(f));
}

// What composing on Kerr objects to, if the term is added to the wave equation.
std::string with(const auto& added) {
  const auto system =
      made(Kerr{1, a}, Hyperboloidal{.mass = 1, .lead = 0}, good(u, separated_box(u) + added == 0));
  return scriplus::objection(*system, {}, 1.6);
}

// Terms of one type, so that the equation is compiled once.
using Added = scriplus::Term<0, std::function<scriplus::Complex(scriplus::Scope&)>>;
Added erased(const auto& x) {
  return {[x](scriplus::Scope& scope) { return x.write(scope); }};
}

void refuses(const auto& added, std::string_view reason) {
  const std::string found = with(erased(added));
  CHECK_MESSAGE(holds(found, reason), "wanted '", reason, "', found '", found, "'");
}

}  // namespace

TEST_CASE("a host keeps its own R, D, T, real, Complex and Grid") {
  const Complex z{R, T};
  const Grid grid{D};
  CHECK(real(grid.points) * z.re * z.im == 24);
  const auto system = made(Schwarzschild{1}, Hyperboloidal{.mass = 1, .lead = 0},
                           good(v, R * u * gradient(u) / (Rc * Rc)),
                           good(u, (real_part(v * conj(v)) + T * imag_part(v * conj(gradient(u)))) /
                                       sqrt(radius * radius + D)));
  CHECK(scriplus::objection(*system, {}, 1.8) == "");
}

TEST_CASE("second derivatives that cancel only by identities among roots are accepted") {
  CHECK(with(erased(Nothing<0>{})) == "");
  const auto sine = sqrt(1 - n_z * n_z);
  CHECK(with(erased((sine * sine + n_z * n_z - 1) * d_T(d_T(u)))) == "");
  CHECK(with(erased((pow(radius, 1.5) - radius * sqrt(radius)) * d_R(d_R(u)))) == "");
  refuses(-separated_box(u) + (sine * sine + n_z * n_z - 1) * d_T(d_T(u)), "no wave operator");
}

TEST_CASE("a second derivative that is left over is refused by name, however small or local") {
  const auto uu = psi(psi(u));
  refuses(1e-6 * radius * uu, "psi(psi(u)) is left over, with the coefficient 3e-6 at R = 3");
  refuses(-0.5 * psib(psib(u)), "psib(psib(u)) is left over, with the coefficient -0.5 at R = 3");
  refuses(1e-6 * u * u * uu, "a coefficient that holds the fields");
  refuses(1e-6 * uu * uu, "a coefficient that holds the fields");
  refuses((a - 0.7) * uu, "not zero for other values of parameter a");
  refuses(1e-30 * uu, "psi(psi(u)) is left over");
  refuses(exp(-1e6 * (radius - 77) * (radius - 77)) * uu, "not shown to vanish everywhere");
  // These vanish for one sign of a root, but the other occurs too.
  refuses((sqrt(a * a) - a) * uu, "psi(psi(u)) is left over");
  refuses((sqrt(n_z * n_z) - n_z) * uu, "psi(psi(u)) is left over");
  refuses((sqrt((radius - 100) * (radius - 100)) + radius - 100) * uu, "psi(psi(u)) is left over");
}

}  // namespace notation_tests
